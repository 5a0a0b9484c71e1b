// What Web IDL gives every interface of the web platform.
import { define } from "../objects.js";

type Class = abstract new (...args: never[]) => unknown;
type Inspect = (value: unknown, options: object) => string;

/** Node's errors have a code, which some packages test. */
export function coded<Thrown extends Error>(error: Thrown, code: string): Thrown {
  define(error, "code", code);
  return error;
}

export const wrongType = (name: string, expected: string) =>
  coded(new TypeError(`The "${name}" argument must be ${expected}.`), "ERR_INVALID_ARG_TYPE");

export const illegalConstructor = () =>
  coded(new TypeError("Illegal constructor"), "ERR_ILLEGAL_CONSTRUCTOR");

/** `count` is how many arguments were given. */
export function need(count: number, ...names: string[]): void {
  if (count >= names.length) return;
  const list = `"${names.join('" and "')}" argument${names.length > 1 ? "s" : ""}`;
  throw coded(new TypeError(`The ${list} must be specified`), "ERR_MISSING_ARGS");
}

/** Unlike `String`, it refuses a symbol. */
export const toText = (value: unknown): string => "".concat(value as string);

export const toUsv = (value: unknown): string => toText(value).toWellFormed();

export const isReference = (value: unknown): value is Record<PropertyKey, unknown> => Object(value) === value;

export const isIterable = (value: unknown): value is Iterable<unknown> =>
  isReference(value) && typeof value[Symbol.iterator] === "function";

export function toDictionary(value: unknown, name = "options"): Record<string, unknown> {
  if (value === undefined || value === null) return {};
  if (!isReference(value)) throw wrongType(name, "of type object");
  return value;
}

/** A view of the same memory, or undefined for what is neither a buffer nor a view of one. */
export function viewOf(value: unknown): Uint8Array | undefined {
  if (ArrayBuffer.isView(value)) return new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
  const isBuffer = value instanceof ArrayBuffer || value instanceof SharedArrayBuffer;
  return isBuffer ? new Uint8Array(value) : undefined;
}

export function concat(chunks: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(chunks.reduce((size, chunk) => size + chunk.length, 0));
  let offset = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, offset);
    offset += chunk.length;
  }
  return bytes;
}

/** Names each class, whatever the bundler calls it, tags it, and makes its members enumerable. */
export function expose(classes: Record<string, Class>): void {
  for (const [name, Class] of Object.entries(classes)) {
    const prototype = Class.prototype as object;
    Object.defineProperty(Class, "name", { value: name });
    Object.defineProperty(prototype, Symbol.toStringTag, { value: name, configurable: true });
    for (const key of Object.getOwnPropertyNames(prototype))
      if (key !== "constructor") Object.defineProperty(prototype, key, { enumerable: true });
  }
}

export function addConstants(Class: Class, constants: Record<string, number>): void {
  for (const [name, value] of Object.entries(constants))
    for (const owner of [Class, Class.prototype])
      Object.defineProperty(owner, name, { value, enumerable: true });
}

export const pick = (owner: object, keys: readonly string[]): Record<string, unknown> =>
  Object.fromEntries(keys.map((key) => [key, Reflect.get(owner, key)]));

/** The state of these classes is private, so this says what a log shows of it: some attributes, or any value. */
export function showAs<Instance extends object>(
  Class: { prototype: Instance },
  shown: readonly string[] | ((instance: Instance) => unknown),
): void {
  function show(this: Instance, depth: number | null, options: object, inspect: Inspect): string {
    const { name } = this.constructor;
    if (depth !== null && depth < 0) return `[${name}]`;
    const state = typeof shown === "function" ? shown(this) : pick(this, shown);
    return `${name} ${inspect(state, { ...options, depth })}`;
  }
  define(Class.prototype, Symbol.for("nodejs.util.inspect.custom"), show, false);
}
