// Converts between Node's streams and the web's.
import {
  Duplex,
  finished,
  Readable,
  Writable,
  type DuplexOptions,
  type ReadableOptions,
  type WritableOptions,
} from "node:stream";
import type * as web from "node:stream/web";
import type { ReadableStream, WritableStream } from "node:stream/web";
import { builtIn } from "../kit.js";
import { aborted } from "./errors.js";

const classes = () => builtIn("stream/web") as typeof web;

function failureOf(error: NodeJS.ErrnoException): Error {
  return error.code === "ERR_STREAM_PREMATURE_CLOSE" ? aborted(error) : error;
}

function readableToWeb(
  source: Readable,
  { strategy }: { strategy?: web.QueuingStrategy } = {},
): ReadableStream {
  let isCancelled = false;
  return new (classes().ReadableStream)(
    {
      start(controller) {
        source.pause().on("data", (chunk: unknown) => {
          if (isCancelled) return;
          controller.enqueue(
            Buffer.isBuffer(chunk) && !source.readableObjectMode ? new Uint8Array(chunk) : chunk,
          );
          if ((controller.desiredSize ?? 0) <= 0) source.pause();
        });
        finished(source, { writable: false }, (error) => {
          if (error) controller.error(failureOf(error));
          else if (!isCancelled) controller.close();
        });
      },
      pull: () => void source.resume(),
      cancel(reason: Error) {
        isCancelled = true;
        source.destroy(reason);
      },
    },
    strategy ?? {
      highWaterMark: source.readableHighWaterMark,
      ...(source.readableObjectMode ? {} : { size: sizeOf }),
    },
  );
}

const sizeOf = (chunk: { length: number }) => chunk.length;

function writableToWeb(sink: Writable): WritableStream {
  let closed: Promise<void>;
  let onDrain = () => {};
  return new (classes().WritableStream)(
    {
      start(controller) {
        sink.on("drain", () => onDrain());
        closed = new Promise((resolve, reject) =>
          finished(sink, { readable: false }, (error) => (error ? reject(failureOf(error)) : resolve())),
        );
        closed.catch((error: unknown) => controller.error(error)).finally(() => onDrain());
      },
      write: (chunk) => (sink.write(chunk) ? undefined : new Promise((resolve) => (onDrain = resolve))),
      close() {
        sink.end();
        return closed;
      },
      abort: (reason: Error) => void sink.destroy(reason),
    },
    { highWaterMark: sink.writableHighWaterMark },
  );
}

/** The options of a stream that reads from `readable`, writes to `writable`, or both. */
function optionsFor(readable?: ReadableStream, writable?: WritableStream): DuplexOptions {
  const reader = readable?.getReader();
  const writer = writable?.getWriter();
  let isClosed = false;
  return {
    construct(done) {
      for (const side of [reader, writer])
        side?.closed.catch((error: unknown) => this.destroy(error as Error));
      done();
    },
    read() {
      reader?.read().then(
        ({ done, value }) => this.push(done ? null : value),
        (error: unknown) => this.destroy(error as Error),
      );
    },
    write: (chunk, _, done) => void writer?.write(chunk).then(() => done(), done),
    final(done) {
      isClosed = true;
      writer?.close().then(() => done(), done);
    },
    destroy(error, done) {
      const ends = [
        reader?.cancel(error),
        isClosed ? undefined : error ? writer?.abort(error) : writer?.close(),
      ];
      void Promise.allSettled(ends.filter((end) => end !== undefined)).then(() =>
        process.nextTick(done, error),
      );
    },
  };
}

export const toWeb = {
  Readable: readableToWeb,
  Writable: writableToWeb,
  Duplex: (duplex: Duplex) => ({ readable: readableToWeb(duplex), writable: writableToWeb(duplex) }),
};

export const fromWeb = {
  Readable: (source: ReadableStream, options?: object) =>
    new Readable({ ...options, ...(optionsFor(source) as ReadableOptions) }),
  Writable: (sink: WritableStream, options?: object) =>
    new Writable({ ...options, ...(optionsFor(undefined, sink) as WritableOptions) }),
  Duplex: ({ readable, writable }: web.ReadableWritablePair, options?: object) =>
    new Duplex({ allowHalfOpen: false, ...options, ...optionsFor(readable, writable) }),
};
