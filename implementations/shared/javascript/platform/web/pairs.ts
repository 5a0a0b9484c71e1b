// Lists of names and values, as in URLSearchParams, FormData and Headers.
import { define } from "../objects.js";
import { coded, isIterable, isReference, wrongType } from "./idl.js";

export type Pair<Value = string> = readonly [name: string, value: Value];

const ITERATOR = Object.getPrototypeOf(Object.getPrototypeOf([].values())) as object;

export const byName = (a: Pair, b: Pair): number => (a[0] < b[0] ? -1 : a[0] > b[0] ? 1 : 0);

/** The pairs of a constructor's argument, which is a sequence of them or a record. */
export function pairsIn(init: Record<PropertyKey, unknown>): (readonly unknown[])[] {
  if (init[Symbol.iterator] === undefined || init[Symbol.iterator] === null) {
    const keys = Reflect.ownKeys(init).filter(
      (key) => Reflect.getOwnPropertyDescriptor(init, key)?.enumerable,
    );
    return keys.map((key) => [key, init[key]]);
  }
  if (!isIterable(init)) throw coded(new TypeError("The pairs must be iterable"), "ERR_ARG_NOT_ITERABLE");
  return Array.from(init, (item) => {
    const pair = isReference(item) && isIterable(item) ? [...item] : [];
    if (pair.length === 2) return pair;
    throw coded(new TypeError("Each pair must be an iterable [name, value] tuple"), "ERR_INVALID_TUPLE");
  });
}

/** The list with `pair` in the place of the first of its name, and without the others. */
export function withPair<Value>(list: readonly Pair<Value>[], pair: Pair<Value>): Pair<Value>[] {
  const first = list.findIndex(([name]) => name === pair[0]);
  const others = list.filter(([name]) => name !== pair[0]);
  others.splice(first < 0 ? others.length : first, 0, pair);
  return others;
}

/** Adds `entries`, `keys`, `values` and `forEach`. They see changes that are made as they go. */
export function makeIterable<Owner extends object>(
  { prototype }: { prototype: Owner },
  name: string,
  listOf: (owner: Owner) => readonly Pair<unknown>[],
): void {
  class Cursor {
    #index = 0;
    readonly #owner: Owner;
    readonly #select: (pair: Pair<unknown>) => unknown;

    constructor(owner: Owner, select: (pair: Pair<unknown>) => unknown) {
      this.#owner = owner;
      this.#select = select;
    }

    next(): IteratorResult<unknown> {
      const pair = listOf(this.#owner)[this.#index];
      if (pair === undefined) return { value: undefined, done: true };
      this.#index++;
      return { value: this.#select(pair), done: false };
    }
  }
  Object.setPrototypeOf(Cursor.prototype, ITERATOR);
  Object.defineProperty(Cursor.prototype, Symbol.toStringTag, { value: `${name} Iterator` });

  const methods = {
    entries(this: Owner) {
      return new Cursor(this, (pair) => [pair[0], pair[1]]);
    },
    keys(this: Owner) {
      return new Cursor(this, (pair) => pair[0]);
    },
    values(this: Owner) {
      return new Cursor(this, (pair) => pair[1]);
    },
    forEach(this: Owner, callback: unknown, receiver?: unknown) {
      if (typeof callback !== "function") throw wrongType("callback", "of type function");
      for (let index = 0, pair; (pair = listOf(this)[index]); index++)
        callback.call(receiver, pair[1], pair[0], this);
    },
  };
  Object.assign(prototype, methods);
  define(prototype, Symbol.iterator, Reflect.get(methods, "entries"), false);
}

/** For a log. A name that comes twice has a list. */
export function asRecord(list: readonly Pair<unknown>[]): object {
  const values = new Map<string, unknown[]>();
  for (const [name, value] of list) values.set(name, [...(values.get(name) ?? []), value]);
  return Object.fromEntries([...values].map(([name, all]) => [name, all.length > 1 ? all : all[0]]));
}
