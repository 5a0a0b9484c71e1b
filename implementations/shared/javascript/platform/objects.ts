// For the glue and for parts. The built-ins are taken at once, as a script may give their names to its own functions.
const { defineProperty } = Object;
const StandardError = Error;
const { toString } = Object.prototype as { toString: (this: unknown) => string };

export const kindOf = (value: unknown): string => toString.call(value).slice(8, -1);

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null;

export const isError = (value: unknown): value is Error =>
  value instanceof StandardError || kindOf(value) === "Error";

/** Unlike `String`, it refuses a symbol. */
export const toText = (value: unknown): string => "".concat(value as string);

/** Sets an own property, whatever the key. */
export function define(target: object, key: PropertyKey, value: unknown, enumerable = true): void {
  defineProperty(target, key, { value, enumerable, writable: true, configurable: true });
}
