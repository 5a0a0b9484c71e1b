/** Runs on both sides, so that damage that an echo would undo still shows. */
export function spell(value) {
  if (typeof value === "string") return `s${value.split("").map((unit) => unit.charCodeAt(0))}`;
  if (typeof value !== "object" || value === null)
    return `${typeof value} ${Object.is(value, -0) ? "-0" : value}`;
  const kind = Object.prototype.toString.call(value);
  if (value instanceof Date) return kind + value.getTime();
  return `${kind}(${(value[Symbol.iterator] ? [...value] : Object.entries(value)).map(spell)})`;
}
