import { messageTooLarge, type MessageLimits } from "../../../../spi.js";
import { decodeText } from "./bytes.js";
import { DamagedStream } from "./model.js";

/** Bytes as they arrive. JRMP has no frames, so only reading a message finds its end. */
export class Input {
  private chunk: Buffer = Buffer.alloc(0);
  private at = 0;
  private left: number;
  private arrival: Promise<boolean> | undefined;
  private readonly chunks: AsyncIterator<Buffer> | Iterator<Buffer>;

  constructor(
    source: AsyncIterable<Buffer> | Iterable<Buffer>,
    readonly limits: MessageLimits,
  ) {
    this.chunks = Symbol.asyncIterator in source ? source[Symbol.asyncIterator]() : source[Symbol.iterator]();
    this.left = limits.messageSize;
  }

  startMessage(): void {
    this.left = this.limits.messageSize;
  }

  spend(size: number): void {
    if (size < 0) throw new DamagedStream("A length is negative.");
    if ((this.left -= size) < 0) throw messageTooLarge(this.limits);
  }

  /** Waits for a byte, and leaves it unread. False once the source has ended. */
  async hasMore(): Promise<boolean> {
    while (this.at === this.chunk.length) if (!(await (this.arrival ??= this.pull()))) return false;
    return true;
  }

  /** Holds only what has arrived, whatever length the peer has announced. */
  async take(size: number): Promise<Buffer> {
    this.spend(size);
    if (this.at + size <= this.chunk.length) return this.chunk.subarray(this.at, (this.at += size));
    const parts = [];
    for (let missing = size; missing > 0;) {
      if (!(await this.hasMore())) throw new DamagedStream("The connection ended before the message did.");
      const part = this.chunk.subarray(this.at, this.at + missing);
      this.at += part.length;
      missing -= part.length;
      parts.push(part);
    }
    return Buffer.concat(parts);
  }

  async byte(): Promise<number> {
    return (await this.take(1)).readUInt8();
  }

  async short(): Promise<number> {
    return (await this.take(2)).readUInt16BE();
  }

  async int(): Promise<number> {
    return (await this.take(4)).readInt32BE();
  }

  async long(): Promise<bigint> {
    return (await this.take(8)).readBigInt64BE();
  }

  async utf(): Promise<string> {
    return decodeText(await this.take(await this.short()));
  }

  /** Drops whatever else arrives. */
  async discard(): Promise<void> {
    while (await this.hasMore()) this.at = this.chunk.length;
  }

  private async pull(): Promise<boolean> {
    const next = await this.chunks.next();
    if (next.done) return false;
    [this.chunk, this.at, this.arrival] = [next.value, 0, undefined];
    return true;
  }
}
