import { define } from "../objects.js";

type Items = Partial<AsyncIterable<unknown> & Iterable<unknown> & ArrayLike<unknown>>;

async function fromAsync(this: unknown, items: Items, map?: unknown, self?: unknown): Promise<unknown[]> {
  if (map !== undefined && typeof map !== "function") throw new TypeError("The mapper is not a function");
  const isIterable = (items[Symbol.asyncIterator] ?? items[Symbol.iterator]) !== undefined;
  const result = new (typeof this === "function" ? (this as ArrayConstructor) : Array)<unknown>();
  let count = 0;
  for await (const item of (isIterable
    ? items
    : Array.prototype.values.call(items)) as AsyncIterable<unknown>) {
    define(result, count, map ? await Reflect.apply(map, self, [item, count]) : item);
    count++;
  }
  result.length = count;
  return result;
}

export const methods = { "Array.fromAsync": fromAsync };
