import { Bytes } from "../codec/format.js";

// Each shared word has a cache line to itself, so that the two threads do not fight over one.
const WRITTEN = 0;
const READ = 32;
const WRITER_WAITS = 64;
const DATA = 384;

const PREFIX = 8;
const SKIP_TO_START = -1;
/** Below this many words a loop beats the call into C++. */
const SMALL_COPY = 48;

const padded = (length: number) => (length + PREFIX + 7) & ~7;

/** `capacity` is a power of two. */
export function allocateRing(capacity: number): SharedArrayBuffer {
  return new SharedArrayBuffer(DATA + capacity);
}

/**
 * The writing end of a single-producer, single-consumer queue of frames. A frame is never split, so
 * it can be decoded where it lies, and it becomes visible only when whole, so a writer that is
 * killed halfway leaves nothing behind. Positions count bytes and wrap at 2^32.
 */
export class RingWriter {
  /** The longest frame that an empty ring takes wherever its position stands. */
  readonly maxFrame: number;
  private readonly bytes: Bytes;
  private readonly capacity: number;
  private written: number;
  private knownRead: number;

  constructor(buffer: SharedArrayBuffer) {
    this.bytes = new Bytes(buffer);
    this.capacity = buffer.byteLength - DATA;
    this.maxFrame = this.capacity / 2 - PREFIX;
    this.written = Atomics.load(this.bytes.i32, WRITTEN);
    this.knownRead = Atomics.load(this.bytes.i32, READ);
  }

  get isEmpty(): boolean {
    return Atomics.load(this.bytes.i32, READ) === this.written;
  }

  /** False when there is no room; the reader then reports when it has made some. */
  write(frame: Bytes, length: number): boolean {
    const size = padded(length);
    let offset = this.written & (this.capacity - 1);
    const skipped = offset + size > this.capacity ? this.capacity - offset : 0;
    if (!this.fits(skipped + size) && !this.fitsAfterAsking(skipped + size)) return false;

    const { i32 } = this.bytes;
    if (skipped > 0) {
      i32[(DATA + offset) >> 2] = SKIP_TO_START;
      offset = 0;
    }
    const word = (DATA + offset) >> 2;
    const words = (length + 3) >> 2;
    i32[word] = length;
    const source = frame.i32;
    if (words > SMALL_COPY) i32.set(source.subarray(0, words), word + 2);
    else for (let index = 0; index < words; index++) i32[word + 2 + index] = source[index] as number;
    this.written = (this.written + skipped + size) | 0;
    Atomics.store(i32, WRITTEN, this.written);
    return true;
  }

  private fits(size: number): boolean {
    return ((this.written - this.knownRead) | 0) + size <= this.capacity;
  }

  private fitsAfterAsking(size: number): boolean {
    const { i32 } = this.bytes;
    this.knownRead = Atomics.load(i32, READ);
    if (this.fits(size)) return true;
    Atomics.store(i32, WRITER_WAITS, 1);
    this.knownRead = Atomics.load(i32, READ);
    return this.fits(size);
  }
}

export class RingReader {
  readonly bytes: Bytes;
  /** Where the frame found by `next` lies in `bytes`. */
  start = 0;
  length = 0;
  private readonly capacity: number;
  private read: number;
  private knownWritten: number;

  constructor(buffer: SharedArrayBuffer) {
    this.bytes = new Bytes(buffer);
    this.capacity = buffer.byteLength - DATA;
    this.read = this.knownWritten = Atomics.load(this.bytes.i32, READ);
  }

  get hasFrame(): boolean {
    if (this.read === this.knownWritten) this.knownWritten = Atomics.load(this.bytes.i32, WRITTEN);
    return this.read !== this.knownWritten;
  }

  next(): boolean {
    if (!this.hasFrame) return false;
    const { i32 } = this.bytes;
    let offset = this.read & (this.capacity - 1);
    if (i32[(DATA + offset) >> 2] === SKIP_TO_START) {
      this.read = (this.read + this.capacity - offset) | 0;
      offset = 0;
    }
    this.length = i32[(DATA + offset) >> 2] as number;
    this.start = DATA + offset + PREFIX;
    return true;
  }

  /** Frees the frame. True if the writer is waiting for room and must be woken. */
  consume(): boolean {
    const { i32 } = this.bytes;
    this.read = (this.read + padded(this.length)) | 0;
    Atomics.store(i32, READ, this.read);
    return Atomics.load(i32, WRITER_WAITS) === 1 && Atomics.exchange(i32, WRITER_WAITS, 0) === 1;
  }
}
