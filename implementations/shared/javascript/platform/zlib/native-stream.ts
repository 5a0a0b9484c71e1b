// One of Node's compressors or decompressors, run in short steps on this thread. Node's public API is either
// asynchronous or all at once, so this drives its handle, as the packages tar and pngjs do. The handle asserts on a
// wrong argument, which ends the process, so nothing reaches it unchecked.
import type { ZlibOptions, BrotliOptions } from "node:zlib";
import { atMost, bytesOf, entriesOf, oneOf, settingOf } from "../arguments.js";
import { OPTIONS, type Kind, type Step } from "./contract.js";

const KiB = 1024;
const MiB = KiB * KiB;
/** The most output of a step, which bounds a compressor's time. */
const MOST_ROOM = 64 * KiB;
/** The most input of a step, where much time may pass with no output: in a decompressor, or at deflate's top levels. */
const SLICE = 256 * KiB;
const NO_FLUSH = 0;
const ZLIB_FLUSHES = [0, 1, 2, 3, 4, 5];
const BROTLI_FLUSHES = [0, 1, 2];
const BROTLI = { quality: 1, block: 3, largeWindow: 6, largeWindowToDecode: 1 };
const GZIP_SYSTEM_OFFSET = 9;
const UNIX = 3;

interface Internals {
  readonly _writeState: Uint32Array;
  readonly _handle: {
    close(): void;
    writeSync(
      flush: number,
      input: Buffer,
      from: number,
      size: number,
      output: Buffer,
      to: number,
      room: number,
    ): void;
  };
  destroy(error: Error): void;
}

export const nodeZlib = () => process.getBuiltinModule("node:zlib");

/** Brotli may do all its work in one step. These sizes take it a second or so. */
const mostBrotliInput = (quality: number) => (quality > 9 ? 1 : quality > 6 ? 4 : 16) * MiB;

/** Measured, and rounded up. A larger window costs nothing that the input does not fill. */
function brotliMemory(quality: number, blockBits: number, input: number): number {
  if (quality > 9) return MiB + 20 * input + 160 * Math.min(input, 2 ** Math.max(blockBits, 18));
  return 2 ** (Math.max(quality, 5) + 16) + 6 * input;
}

/** The first bits of a Brotli stream give the size of its window, or that it is 128 KiB at most. */
const brotliWindow = (first: number) => 2 ** (17 + (first & 1 ? (first >> 1) & 7 : 0));

export class NativeStream {
  private readonly stream: Internals;
  private readonly parameters = new Map<number, number>();
  private readonly dictionarySize: number;
  private readonly slice: number;
  private input: Buffer = Buffer.alloc(0);
  private inputSize = 0;
  private flush = NO_FLUSH;
  private window = 0;
  private received = 0;
  private produced = 0;
  private error: Error | undefined;

  constructor(
    private readonly kind: Kind,
    given: unknown,
  ) {
    const options = Object.fromEntries(
      entriesOf(given)
        .filter(([name]) => OPTIONS.includes(name))
        .map(([name, value]) => [
          name,
          name === "dictionary" || name === "params" ? value : settingOf(value),
        ]),
    ) as ZlibOptions & BrotliOptions;
    this.dictionarySize = options.dictionary === undefined ? 0 : bytesOf(options.dictionary).length;
    const isBrotli = kind.startsWith("Brotli");
    if (isBrotli) this.readParameters(options);
    this.slice = this.isDecoder || (!isBrotli && Number(options.level) > 7) ? SLICE : Infinity;
    this.stream = nodeZlib()[`create${kind}`](options) as unknown as Internals;
    // The handle reports an error through this. Node's own would keep the stream until the guest lets the thread go.
    this.stream.destroy = (error) => (this.error = error);
  }

  /** What the host may hold for this stream, in bytes. */
  get memory(): number {
    const own =
      this.kind === "BrotliCompress"
        ? brotliMemory(this.quality, this.parameters.get(BROTLI.block) ?? 0, this.received)
        : this.kind === "BrotliDecompress"
          ? 3 * MiB + this.window
          : (this.isDecoder ? 64 : 512) * KiB;
    return own + 2 * this.dictionarySize + this.inputSize;
  }

  feed(input: Buffer, flush: unknown): void {
    // The handle takes -0 for a fraction.
    this.flush = Math.abs(oneOf(flush, this.kind.startsWith("Brotli") ? BROTLI_FLUSHES : ZLIB_FLUSHES));
    if (this.received === 0) this.window = brotliWindow(input[0] ?? 0);
    this.input = input;
    this.inputSize = input.length;
    this.received += input.length;
    if (this.kind === "BrotliCompress")
      atMost(
        this.received,
        mostBrotliInput(this.quality),
        `bytes of input to Brotli at quality ${this.quality}`,
      );
  }

  step(wanted: unknown): Step {
    const { stream, input } = this;
    if (!Number.isInteger(wanted) || (wanted as number) < 1)
      throw new TypeError("The room must be a positive integer.");
    const output = Buffer.alloc(Math.min(wanted as number, MOST_ROOM));
    const size = Math.min(input.length, this.slice);
    const isLast = size === input.length;
    stream._handle.writeSync(isLast ? this.flush : NO_FLUSH, input, 0, size, output, 0, output.length);
    if (this.error) throw this.error;
    const [room = 0, unread = 0] = stream._writeState;
    const length = output.length - room;
    // This byte names the operating system.
    const systemAt = GZIP_SYSTEM_OFFSET - this.produced;
    if (this.kind === "Gzip" && systemAt >= 0 && systemAt < length) output[systemAt] = UNIX;
    this.produced += length;
    this.input = input.subarray(size - unread);
    return [output.subarray(0, length), this.input.length, room > 0 && (isLast || unread > 0)];
  }

  close(): void {
    this.stream._handle.close();
  }

  private get isDecoder(): boolean {
    return /Inflate|nzip|Decompress/.test(this.kind);
  }

  private get quality(): number {
    return this.parameters.get(BROTLI.quality) ?? 11;
  }

  /** Refuses what Node might read otherwise than this does, such as "01" for 1. */
  private readParameters({ params }: BrotliOptions): void {
    for (const [key, value] of entriesOf(params)) {
      const number = Number(settingOf(value));
      if (!/^\d$/.test(key) || !(number >= 0 && number < 2 ** 31))
        throw Object.assign(new RangeError(`${key} is not a valid Brotli parameter`), {
          code: "ERR_BROTLI_INVALID_PARAM",
        });
      this.parameters.set(Number(key), Math.trunc(number));
    }
    if (this.parameters.get(this.isDecoder ? BROTLI.largeWindowToDecode : BROTLI.largeWindow))
      throw new RangeError("A sandbox allows Brotli a window of at most 16 MiB, and so no large window.");
  }
}
