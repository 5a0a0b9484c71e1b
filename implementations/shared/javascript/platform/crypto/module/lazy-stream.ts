// Hashes, ciphers and signers are streams, but few are used as such. So `stream` loads only when one is asked for
// a member that its own class lacks.
import type * as Streams from "node:stream";
import { builtIn } from "../../kit.js";
import { define } from "../../objects.js";

export type Done = (error?: unknown, data?: unknown) => void;

export interface LazyStream {
  push(chunk: unknown): boolean;
}

export function lazyStream(kind: "Transform" | "Writable"): new (options?: unknown) => LazyStream {
  const optionsOf = new WeakMap<object, unknown>();
  function Base(this: object, options: unknown) {
    optionsOf.set(this, options);
  }
  const prototype = Base.prototype as object;

  function link(): object {
    const Stream = (builtIn("stream") as typeof Streams)[kind];
    Object.setPrototypeOf(prototype, Stream.prototype);
    for (const state of ["_readableState", "_writableState"])
      Object.defineProperty(prototype, state, {
        get(this: Record<string, unknown>) {
          if (!optionsOf.has(this)) return undefined;
          const options = { ...(optionsOf.get(this) as object), decodeStrings: false };
          optionsOf.delete(this);
          Reflect.apply(Stream, this, [options]);
          return this[state];
        },
        set(this: object, value: unknown) {
          define(this, state, value);
        },
      });
    return Stream.prototype;
  }

  function get(plain: object, key: string | symbol, receiver: unknown): unknown {
    // `await` and `String` ask any object for these.
    if (key === "then" || key === Symbol.toStringTag || key === Symbol.toPrimitive)
      return Reflect.get(plain, key);
    link();
    return Reflect.get(prototype, key, receiver);
  }

  const has = (_: object, key: string | symbol) => key in link();
  Object.setPrototypeOf(prototype, new Proxy({}, { get, has, getPrototypeOf: link }));
  return Base as unknown as new () => LazyStream;
}

export const Transform = lazyStream("Transform");
