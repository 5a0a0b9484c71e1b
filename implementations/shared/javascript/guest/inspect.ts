import { errorText } from "./errors.js";
import { Array, ArrayBuffer, Date, isError, isObject, JSON, kindOf, Map, Number } from "./intrinsics.js";
import { Object, RegExp, Set, String } from "./intrinsics.js";

const MOST_ITEMS = 100;
const MOST_DEPTH = 3;
const MOST_ERROR_DEPTH = 8;

function quote(text: string): string {
  return text.includes("'")
    ? JSON.stringify(text)
    : `'${JSON.stringify(text).slice(1, -1).replaceAll('\\"', '"')}'`;
}

function list<Item>(items: Iterable<Item>, count: number, show: (item: Item) => string): string[] {
  const shown = [];
  for (const item of items) {
    if (shown.length === MOST_ITEMS) return [...shown, `... ${count - MOST_ITEMS} more items`];
    shown.push(show(item));
  }
  return shown;
}

function enclose(prefix: string, open: string, parts: string[], close: string): string {
  return `${prefix}${prefix && " "}${open}${parts.length > 0 ? ` ${parts.join(", ")} ` : ""}${close}`;
}

/** The cause, and an AggregateError's errors. Neither is listed among the fields. */
function innerErrors(error: Error, outer: readonly object[]): string[] {
  const hidden = (key: string): unknown => {
    const property = Object.getOwnPropertyDescriptor(error, key);
    return property?.enumerable ? undefined : property?.value;
  };
  const [cause, errors] = [hidden("cause"), hidden("errors")];
  const lines = Array.isArray(errors)
    ? list(errors, errors.length, (inner) => `Inner error: ${inspect(inner, outer)}`)
    : [];
  return cause === undefined ? lines : [...lines, `Caused by: ${inspect(cause, outer)}`];
}

/** Shows a value on one line, much as Node does. It runs no getter. */
export function inspect(value: unknown, outer: readonly object[] = []): string {
  if (typeof value === "string") return quote(value);
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "function") return value.name ? `[Function: ${value.name}]` : "[Function (anonymous)]";
  if (!isObject(value)) return Object.is(value, -0) ? "-0" : String(value);
  if (outer.includes(value)) return "[Circular]";
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? "Invalid Date" : value.toISOString();
  if (value instanceof RegExp) return String(value);
  const kind = kindOf(value);
  if (outer.length >= (isError(value) ? MOST_ERROR_DEPTH : MOST_DEPTH)) return `[${kind}]`;
  const show = (item: unknown) => inspect(item, [...outer, value]);
  if (Array.isArray(value)) return enclose("", "[", list(value, value.length, show), "]");
  if (value instanceof Set) return enclose(`Set(${value.size})`, "{", list(value, value.size, show), "}");
  if (value instanceof Map) {
    const entries = list(value, value.size, ([key, item]) => `${show(key)} => ${show(item)}`);
    return enclose(`Map(${value.size})`, "{", entries, "}");
  }
  if (ArrayBuffer.isView(value) && typeof value.length === "number") {
    const items = value as unknown as Iterable<unknown>;
    return enclose(`${kind}(${value.length})`, "[", list(items, value.length, show), "]");
  }
  const keys = Object.keys(value);
  const fields = list(keys, keys.length, (key) => {
    const property = Object.getOwnPropertyDescriptor(value, key);
    const shown = property && "value" in property ? show(property.value) : "[Getter]";
    return `${/^[A-Za-z_$][\w$]*$/.test(key) ? key : quote(key)}: ${shown}`;
  });
  if (isError(value)) {
    const head = fields.length > 0 ? enclose(errorText(value), "{", fields, "}") : errorText(value);
    return [head, ...innerErrors(value, [...outer, value])].join("\n");
  }
  const prototype = Object.getPrototypeOf(value) as { constructor?: { name?: string } } | null;
  const name = kind === "Object" ? (prototype?.constructor?.name ?? kind) : kind;
  return enclose(name === "Object" ? "" : name, "{", fields, "}");
}
