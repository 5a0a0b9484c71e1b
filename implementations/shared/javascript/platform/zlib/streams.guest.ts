// zlib's classes. They are a part of their own, so that its plain functions do not load `stream`.
import { finished, Transform, type TransformCallback } from "node:stream";
import { toBuffer } from "../node/conventions.js";
import { unavailable } from "../node/exports.js";
import type { Codec } from "./codec.js";
import { KINDS, type Kind } from "./contract.js";
import { gather, settingsOf, type Settings } from "./settings.js";

interface State {
  readonly settings: Settings;
  codec: Codec;
  /** Goes on with a chunk whose output filled the reader's buffer. */
  resume?: (() => void) | undefined;
}

interface Zlib extends Transform {
  bytesWritten: number;
  _handle: object | null;
  _writeState: Uint32Array;
}

const states = new WeakMap<object, State>();
/** The empty chunks that stand for a flush, and its kind. */
const flushes = new WeakMap<object, number>();

const stateOf = (stream: Zlib) => states.get(stream) as State;

function pump(stream: Zlib, chunk: Buffer, flush: number, done: TransformCallback): void {
  const state = stateOf(stream);
  const { codec, settings } = state;
  const pieces = codec.run(chunk, flush, settings.chunkSize);
  function proceed(): void {
    while (!stream.destroyed) {
      let next;
      try {
        next = pieces.next();
      } catch (error) {
        done(error as Error);
        return;
      }
      if (next.done) {
        stream.bytesWritten += chunk.length - codec.left;
        // What follows the end of the compressed data is ignored.
        if (codec.left > 0) stream.push(null);
        break;
      }
      if (stream.push(toBuffer(next.value))) continue;
      state.resume = () => queueMicrotask(proceed);
      return;
    }
    done();
  }
  // Node never has output before `write` returns, and programs add their listeners after it.
  queueMicrotask(proceed);
}

const methods: ThisType<Zlib> & Record<string, unknown> = {
  ...unavailable("zlib", "params", "Give the level and the strategy when you create the stream."),

  _transform(chunk: Buffer, _: string, done: TransformCallback) {
    const { flush, finishFlush } = stateOf(this).settings;
    const isLast = this.writableEnded && chunk.length > 0 && this.writableLength === chunk.length;
    pump(this, chunk, flushes.get(chunk) ?? (isLast ? finishFlush : flush), done);
  },

  _flush(done: TransformCallback) {
    pump(this, Buffer.alloc(0), stateOf(this).settings.finishFlush, done);
  },

  /** With this, "finish" does not wait for the output to be read. */
  _final(done: () => void) {
    done();
  },

  _read(size: number) {
    const state = stateOf(this);
    const { resume } = state;
    state.resume = undefined;
    resume?.();
    Transform.prototype._read.call(this, size);
  },

  _destroy(error: Error | null, done: (error: Error | null) => void) {
    stateOf(this).codec.close();
    this._handle = null;
    done(error);
  },

  flush(...args: unknown[]) {
    const done = typeof args.at(-1) === "function" ? (args.pop() as () => void) : undefined;
    if (!this.writableEnded) {
      const marker = Buffer.alloc(0);
      flushes.set(marker, (args[0] as number | undefined) ?? stateOf(this).settings.fullFlush);
      this.write(marker, done);
    } else if (done && this.writableFinished) queueMicrotask(done);
    else if (done) this.once("end", done);
  },

  reset() {
    const state = stateOf(this);
    state.codec.close();
    state.codec = state.settings.open();
  },

  close(done?: () => void) {
    if (done) finished(this, done);
    this.destroy();
  },

  /** Not documented, but packages such as tar and pngjs use it, and the handle. */
  _processChunk(chunk: Buffer, flush: number, done?: TransformCallback) {
    if (!done) return gather(stateOf(this).codec, stateOf(this).settings, chunk, flush);
    pump(this, chunk, flush, done);
    return undefined;
  },
};

const handleOf = (stream: Zlib) => ({
  close: () => stateOf(stream).codec.close(),
  writeSync(
    flush: number,
    input: Buffer,
    from: number,
    size: number,
    output: Buffer,
    to: number,
    room: number,
  ) {
    const { codec } = stateOf(stream);
    let filled = 0;
    for (
      let step = codec.step(room, input.subarray(from, from + size), flush);
      ;
      step = codec.step(room - filled)
    ) {
      output.set(step[0], to + filled);
      filled += step[0].length;
      if (step[2] || filled === room) break;
    }
    stream._writeState.set([room - filled, codec.left]);
  },
});

const shared = Object.assign(Object.create(Transform.prototype) as object, methods);

/** A plain function, as packages call it on objects of their own. */
function classOf(kind: Kind): unknown {
  function Stream(this: Zlib | undefined, options?: object): Zlib {
    if (!(this instanceof Stream)) return Reflect.construct(Stream, [options]) as Zlib;
    const settings = settingsOf(kind, options);
    states.set(this, { settings, codec: settings.open() });
    Reflect.apply(Transform, this, [
      { ...options, flush: undefined, encoding: null, objectMode: false, writableObjectMode: false },
    ]);
    return Object.assign(this, {
      bytesWritten: 0,
      _handle: handleOf(this),
      _writeState: new Uint32Array(2),
      _outBuffer: Buffer.alloc(settings.chunkSize),
      _outOffset: 0,
      _chunkSize: settings.chunkSize,
      _finishFlushFlag: settings.finishFlush,
    });
  }
  Object.defineProperty(Stream, "name", { value: kind });
  Object.setPrototypeOf(Stream.prototype, shared);
  return Object.setPrototypeOf(Stream, Transform);
}

export const classes = Object.fromEntries(KINDS.map((kind) => [kind, classOf(kind)]));
