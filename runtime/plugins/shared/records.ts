export type Fields = Record<string, unknown>;

/** A plain object or an instance of a class, of any realm. Not an array, a date, a map or the like. */
export function isRecord(value: unknown): value is Fields {
  return typeof value === "object" && Object.prototype.toString.call(value) === "[object Object]";
}
