// What Web IDL gives every interface of the web platform.
import { define, toText } from "../objects.js";

type Class = abstract new (...args: never[]) => unknown;
export type Inspect = (value: unknown, options: object) => string;

export const INSPECT = Symbol.for("nodejs.util.inspect.custom");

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

export const toUsv = (value: unknown): string => toText(value).toWellFormed();

export function toByteString(value: unknown): string {
  const text = toText(value);
  const index = text.search(/[^\0-\xff]/);
  if (index < 0) return text;
  throw new TypeError(
    `Cannot convert argument to a ByteString because the character at index ${index} has a value of ${text.charCodeAt(index)} which is greater than 255.`,
  );
}

export const isReference = (value: unknown): value is Record<PropertyKey, unknown> => Object(value) === value;

export const isIterable = (value: unknown): value is Iterable<unknown> =>
  isReference(value) && typeof value[Symbol.iterator] === "function";

export function toDictionary(value: unknown, name = "options"): Record<string, unknown> {
  if (value === undefined || value === null) return {};
  if (!isReference(value)) throw wrongType(name, "of type object");
  return value;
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

/** Adds attributes that can only be read. `stateOf` gives an object that has each. */
export function addAttributes<Instance extends object, State>(
  { prototype }: { prototype: Instance },
  names: readonly (keyof State)[],
  stateOf: (instance: Instance) => State,
): void {
  for (const name of names) {
    Object.defineProperty(prototype, name, {
      configurable: true,
      get(this: Instance) {
        return stateOf(this)[name];
      },
    });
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
  define(Class.prototype, INSPECT, show, false);
}
