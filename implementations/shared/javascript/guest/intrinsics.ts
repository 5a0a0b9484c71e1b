import type { Host } from "../protocol.js";

export { define, isError, isObject, kindOf } from "../platform/objects.js";

// A script's functions and its references are globals, and may well be named Map or Error.
export const { Array, ArrayBuffer, Boolean, DataView, Date, Error, JSON, Map, Math, Number, Object } =
  globalThis;
export const { Promise, Proxy, RangeError, Reflect, RegExp, Set, String, Symbol, TypeError } = globalThis;
export const { Uint8Array, WeakMap } = globalThis;
export const global = globalThis as unknown as Record<string, unknown>;

export type Callable = (...args: unknown[]) => unknown;

/** Filled in when the glue is installed. */
export const host = {} as Host;
