// This file is also bundled into sandboxes and classes.

/** A stream of any kind, as its producer's end reads it. */
export interface Source {
  next(): IteratorResult<unknown> | PromiseLike<IteratorResult<unknown>>;
  return?(): unknown;
}

/** Takes a value for which `isStream` holds, or an iterator. */
export function sourceOf(stream: object): Source {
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
