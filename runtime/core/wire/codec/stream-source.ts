// This file is also bundled into sandboxes and classes.

/** A stream of any kind, as its producer's end reads it. */
export interface Source {
  next(): IteratorResult<unknown> | PromiseLike<IteratorResult<unknown>>;
  return?(): unknown;
}

/** The key of a method of a received stream. It gives the rest of the stream, which its holder can then no longer read. */
export const HAND_OVER = Symbol.for("pienza.handOver");

const opened = new WeakSet<object>();
const ignore = () => undefined;

export const passedOn = (): Error =>
  Object.assign(new Error("This stream has been passed on. A stream has one reader."), { code: "CLOSED" });

/** For a stream that is being given out. Give the result to `sourceOf` when it is first pulled. */
export function claim(stream: object): object {
  const { [HAND_OVER]: handOver, on, pipe } = stream as Record<PropertyKey, unknown>;
  if (typeof handOver === "function") return Reflect.apply(handOver, stream, []) as object;
  // Node would throw an error that comes before the first pull. Its iterator still finds it.
  if (typeof on === "function" && typeof pipe === "function") Reflect.apply(on, stream, ["error", ignore]);
  return stream;
}

/** Takes a value for which `isStream` holds, or an iterator. */
export function sourceOf(stream: object): Source {
  // Two readers would each get some of the items, and never know.
  if (opened.has(stream)) throw passedOn();
  opened.add(stream);
  const { getReader, destroy } = stream as Record<string, unknown>;
  if (typeof getReader === "function") {
    // Its iterator would not cancel while a read waits.
    const reader = (stream as ReadableStream<unknown>).getReader();
    return { next: () => reader.read() as Promise<IteratorResult<unknown>>, return: () => reader.cancel() };
  }
  if (!(Symbol.asyncIterator in stream)) return stream as Source;
  const iterator = (stream as AsyncIterable<unknown>)[Symbol.asyncIterator]();
  if (typeof destroy !== "function") return iterator;
  // The same goes for Node's streams.
  return { next: () => iterator.next(), return: () => void Reflect.apply(destroy, stream, []) };
}
