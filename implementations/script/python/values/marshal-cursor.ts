import { Double } from "../../../../runtime/spi.js";
import { RefusedValue } from "../../../shared/sandbox/refused-value.js";
import { readText } from "./text.js";

/** Up to this size a message is turned into text at once, which is cheaper than string by string. */
const MAX_SLICED_SIZE = 16 * 1024;
const MOST_BIGINT_BITS = 2 ** 30;
const float = new DataView(new ArrayBuffer(8));

export const malformed = () => new RefusedValue("data that Python did not write");

const int32At = (bytes: Buffer, offset: number): number =>
  (bytes[offset] as number) |
  ((bytes[offset + 1] as number) << 8) |
  ((bytes[offset + 2] as number) << 16) |
  ((bytes[offset + 3] as number) << 24);

/** Reads the scalars of a marshalled message, never past its end. */
export class MarshalCursor {
  private position: number;
  private text: string | undefined;

  constructor(
    private readonly bytes: Buffer,
    private readonly start: number,
    private readonly end: number,
  ) {
    this.position = start;
  }

  peek(): number {
    if (this.position >= this.end) throw malformed();
    return this.bytes[this.position] as number;
  }

  /** Returns where the skipped bytes start. */
  private skip(size: number): number {
    const { position } = this;
    if (size > this.end - position) throw malformed();
    this.position = position + size;
    return position;
  }

  byte(): number {
    return this.bytes[this.skip(1)] as number;
  }

  int32(): number {
    return int32At(this.bytes, this.skip(4));
  }

  /** Each of the things counted takes at least a byte. */
  count(): number {
    const count = this.int32();
    if (count < 0 || count > this.end - this.position) throw malformed();
    return count;
  }

  float(): number | Double {
    const start = this.skip(8);
    float.setInt32(0, int32At(this.bytes, start), true);
    float.setInt32(4, int32At(this.bytes, start + 4), true);
    const value = float.getFloat64(0, true);
    return Number.isInteger(value) ? new Double(value) : value;
  }

  /** A signed count of 15-bit digits, least significant first. */
  long(): number | bigint {
    const signedCount = this.int32();
    const count = Math.abs(signedCount);
    const start = this.skip(count * 2);
    const digit = (index: number) => this.bytes.readUInt16LE(start + index * 2) & 0x7fff;
    if (count <= 4) {
      let value = 0;
      for (let index = count - 1; index >= 0; index--) value = value * 0x8000 + digit(index);
      if (value <= Number.MAX_SAFE_INTEGER) return signedCount < 0 ? -value : value;
    }
    if (count * 16 > MOST_BIGINT_BITS)
      throw new RefusedValue("an int too large for JavaScript", "Send it as bytes.");
    const packed = Buffer.alloc(count * 2);
    for (let index = 0, size = 0, bits = 0, pending = 0; index < count; index++) {
      pending |= digit(index) << bits;
      for (bits += 15; bits >= 8; bits -= 8, pending >>= 8) packed[size++] = pending;
      if (bits > 0) packed[size] = pending;
    }
    const magnitude = BigInt(`0x${packed.reverse().toString("hex")}`);
    return signedCount < 0 ? -magnitude : magnitude;
  }

  ascii(length: number): string {
    const from = this.skip(length);
    const { bytes, start, end } = this;
    if (end - start > MAX_SLICED_SIZE) return bytes.toString("latin1", from, from + length);
    this.text ??= bytes.toString("latin1", start, end);
    return this.text.slice(from - start, from - start + length);
  }

  unicode(): string {
    const start = this.skip(this.count());
    const text = readText(this.bytes, start, this.position);
    if (text !== undefined) return text;
    throw new RefusedValue("a str with two surrogates side by side", "Join them into one character.");
  }

  binary(): Uint8Array {
    const start = this.skip(this.count());
    return new Uint8Array(this.bytes.subarray(start, this.position));
  }
}
