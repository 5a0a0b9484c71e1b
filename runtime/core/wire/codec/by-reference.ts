// This file is also bundled into sandboxes and classes, so its mark is one that every copy of it shares.

/** A "service" is an SCA service reference. It is called as an object is, and also has `getService`. */
export type HandleKind = "function" | "object" | "service" | "stream";

export const isHandleKind = (kind: unknown): kind is HandleKind =>
  kind === "function" || kind === "object" || kind === "service" || kind === "stream";

/** The key of a `Marked`, on a value that is to cross as a handle. */
export const BY_REFERENCE = Symbol.for("pienza.byReference");

export interface Marked {
  readonly kind: Exclude<HandleKind, "stream">;
  readonly target: object;
}

export const markOf = (value: object): Marked | undefined =>
  (value as { [BY_REFERENCE]?: Marked })[BY_REFERENCE];

/** The one operation of a function's handle. */
export const CALL = "call";

export const BARE_FUNCTION = [
  "a function",
  "Wrap it in byReference() to let the receiver call it, or send plain data instead.",
] as const;

/** Whether a value crosses as a stream. Other iterables, such as a Map, are data. */
export function isStream(value: object): boolean {
  const { next, getReader, pipe, [Symbol.asyncIterator]: iterate } = value as Record<PropertyKey, unknown>;
  if (typeof iterate !== "function") return Object.prototype.toString.call(value) === "[object Generator]";
  return [next, getReader, pipe].some((method) => typeof method === "function");
}

/** An object's own and inherited methods, except Object's and those whose names start with `_`. */
export function methodsOf(target: object): string[] {
  const names = new Set<string>();
  for (
    let owner: unknown = target;
    owner !== null && owner !== Object.prototype && owner !== Function.prototype;
    owner = Object.getPrototypeOf(owner)
  ) {
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(owner))) {
      if (typeof value === "function" && name !== "constructor" && !name.startsWith("_")) names.add(name);
    }
  }
  return [...names];
}

/** Whether it is a reference, or a handle to an object. Only the far end knows its operations. */
export const isServiceProxy = (value: object): boolean =>
  Object.prototype.toString.call(value).startsWith("[object Service ");

export const isOperationName = (name: string): boolean => !(name.startsWith("_") || name in Object.prototype);

type AnyFunction = (...args: never) => unknown;

/** An operation as its caller sees it. */
export type Called<Operation> = Operation extends (...args: infer Args) => infer Result
  ? (...args: { [Index in keyof Args]: Sent<Args[Index]> }) => Promise<Arrived<Awaited<Result>>>
  : never;

/** An object's or a function's operations, each of which gives a promise. */
export type Handle<Target> = Disposable &
  (Target extends AnyFunction
    ? Called<Target>
    : {
        readonly [Name in keyof Target as Target[Name] extends AnyFunction ? Name : never]: Called<
          Target[Name]
        >;
      });

/** `_target` is never there. It lets generated typings give a callback's parameters their types. */
type Offered<Target> = Handle<Target> & { readonly _target?: Target };

/** What may be given for a parameter. Any stream will do for any other. */
type Sent<Parameter> =
  | Parameter
  | (unknown extends Parameter
      ? never
      : Parameter extends Generator<infer Item> | AsyncIterable<infer Item>
        ? Generator<Item> | AsyncIterable<Item>
        : Parameter extends Disposable
          ? never
          : Parameter extends AnyFunction
            ? Handle<Parameter> & { readonly _target?: Parameter | Called<Parameter> }
            : never);

/** A result as its caller gets it. */
export type Arrived<Result> = unknown extends Result
  ? Result
  : Result extends Generator<infer Item> | ReadableStream<infer Item>
    ? AsyncIterable<Item>
    : Result extends Disposable
      ? Result
      : Result extends AnyFunction
        ? Handle<Result>
        : Result;

const PROBES = ["then", "toJSON"];
const DISPOSE = (Symbol as { dispose?: symbol }).dispose ?? Symbol.for("Symbol.dispose");

/**
 * Lets a function or an object cross a wire as a handle, through which the receiver can call it. The result
 * works as that handle would, for where nothing is copied: in a unit test, or with `@AllowsPassByReference`.
 */
export function byReference<Target extends object>(target: Target): Offered<Target> {
  const isFunction = typeof target === "function";
  if (!isFunction && (typeof target !== "object" || (target as unknown) === null))
    throw new TypeError("byReference() takes a function, or an object whose methods are its operations.");
  if (markOf(target)) return target as unknown as Offered<Target>;
  const calling =
    (method: unknown, self?: object) =>
    (...args: unknown[]) =>
      new Promise((resolve) => resolve(Reflect.apply(method as () => unknown, self, args)));
  const get = (plain: object, key: string | symbol): unknown => {
    if (typeof key === "symbol" || PROBES.includes(key) || !isOperationName(key))
      return Reflect.get(plain, key);
    const method: unknown = Reflect.get(target, key);
    return typeof method === "function" ? calling(method, target) : undefined;
  };
  const mark: Marked = { kind: isFunction ? "function" : "object", target };
  return Object.defineProperties(isFunction ? calling(target) : Object.create(new Proxy({}, { get })), {
    [BY_REFERENCE]: { value: mark },
    [DISPOSE]: { value: () => undefined },
  }) as Offered<Target>;
}

/** Ends a handle or a stream that has been received. A handle that was passed on from it goes on. */
export function release(handle: object): void {
  const dispose = (Object(handle) as Record<symbol, unknown>)[DISPOSE];
  if (typeof dispose !== "function")
    throw new TypeError("release() takes a handle or a stream that a call has given.");
  Reflect.apply(dispose, handle, []);
}
