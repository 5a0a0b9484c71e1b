import { toText } from "../objects.js";
import { viewOf } from "../web/bytes.js";
import { coded, expose, showAs, wrongType } from "../web/idl.js";
import { Codec, Z_FINISH, Z_NO_FLUSH } from "./codec.js";
import type { Kind } from "./contract.js";

const FORMATS = new Map<string, [compress: Kind, decompress: Kind]>([
  ["gzip", ["Gzip", "Gunzip"]],
  ["deflate", ["Deflate", "Inflate"]],
  ["deflate-raw", ["DeflateRaw", "InflateRaw"]],
  ["brotli", ["BrotliCompress", "BrotliDecompress"]],
]);
const BROTLI_FINISH = 2;
/** Output that may wait for a reader. Programs often write all their input before they read. */
const QUEUED_PIECES = 256;

/** The standard has a TypeError for bad input. Node adds zlib's code. */
const asTypeError = (cause: Error) =>
  coded(new TypeError(cause.message, { cause }), String(Reflect.get(cause, "code")));

/** A TransformStream would put all that a chunk expands to in its queue. This makes a piece for each read. */
class CodecStream {
  readonly #readable: ReadableStream<Uint8Array>;
  readonly #writable: WritableStream;

  constructor(format: unknown, direction: 0 | 1) {
    const kind = FORMATS.get(toText(format))?.[direction];
    if (!kind)
      throw coded(
        new TypeError(`The format must be one of: ${[...FORMATS.keys()].join(", ")}.`),
        "ERR_INVALID_ARG_VALUE",
      );
    const codec = new Codec(kind);
    let output: ReadableStreamDefaultController<Uint8Array>;
    let input: WritableStreamDefaultController;
    let wake: (() => void) | undefined;
    let failure: { reason: unknown } | undefined;

    function fail(reason: unknown): void {
      failure ??= { reason };
      codec.close();
      input.error(reason);
      output.error(reason);
      wake?.();
    }

    async function pump(chunk: unknown, flush: number): Promise<void> {
      try {
        const bytes = typeof chunk === "string" ? chunk : viewOf(chunk);
        if (bytes === undefined) throw wrongType("chunk", "an ArrayBuffer or a view of one");
        for (const piece of codec.run(bytes, flush)) {
          output.enqueue(piece);
          if ((output.desiredSize ?? 0) <= 0) await new Promise<void>((resolve) => (wake = resolve));
          if (failure) break;
        }
      } catch (error) {
        fail(error instanceof Error && "errno" in error ? asTypeError(error) : error);
      }
      if (failure) throw failure.reason;
    }

    this.#readable = new ReadableStream<Uint8Array>(
      { start: (controller) => void (output = controller), pull: () => wake?.(), cancel: fail },
      { highWaterMark: QUEUED_PIECES },
    );
    this.#writable = new WritableStream({
      start(controller) {
        input = controller;
        // `abort` would wait for a write that waits for a reader.
        controller.signal.addEventListener("abort", () => fail(controller.signal.reason));
      },
      write: (chunk) => pump(chunk, Z_NO_FLUSH),
      async close() {
        await pump("", kind.startsWith("Brotli") ? BROTLI_FINISH : Z_FINISH);
        codec.close();
        output.close();
      },
    });
  }

  get readable(): ReadableStream<Uint8Array> {
    return this.#readable;
  }

  get writable(): WritableStream {
    return this.#writable;
  }
}

export class CompressionStream extends CodecStream {
  constructor(format: unknown) {
    super(format, 0);
  }
}

export class DecompressionStream extends CodecStream {
  constructor(format: unknown) {
    super(format, 1);
  }
}

expose({ CodecStream, CompressionStream, DecompressionStream });
showAs(CodecStream, ["readable", "writable"]);
