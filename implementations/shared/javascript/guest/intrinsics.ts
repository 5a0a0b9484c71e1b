import type { Host } from "../protocol.js";

// A script's functions and its references are globals, and may well be named Map or Error.
export const { Array, ArrayBuffer, Boolean, DataView, Date, Error, JSON, Map, Math, Number, Object } =
  globalThis;
export const { Promise, Proxy, RangeError, Reflect, RegExp, Set, String, Symbol, TypeError } = globalThis;
export const { Uint8Array, WeakMap } = globalThis;
export const global = globalThis as unknown as Record<string, unknown>;

export type Callable = (...args: unknown[]) => unknown;

/** Filled in when the glue is installed. */
export const host = {} as Host;

const { toString } = Object.prototype as { toString: (this: unknown) => string };

export const kindOf = (value: unknown): string => toString.call(value).slice(8, -1);

export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null;

export const isError = (value: unknown): value is Error =>
  value instanceof Error || kindOf(value) === "Error";

/** Sets an own property, whatever the key. */
export function define(target: object, key: PropertyKey, value: unknown, enumerable = true): void {
  Object.defineProperty(target, key, { value, enumerable, writable: true, configurable: true });
}

/** The web's DOMException, as far as its name. */
export function namedError(name: string, message: string): Error {
  const error = new Error(message);
  define(error, "name", name, false);
  return error;
}
