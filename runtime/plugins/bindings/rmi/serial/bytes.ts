// The encodings of java.io.DataOutput.
import { encodeModifiedUtf8 } from "../../../shared/modified-utf8.js";
import { DamagedStream, type Primitive } from "./model.js";

export interface PrimitiveFormat {
  readonly size: number;
  read(bytes: Buffer, at: number): Primitive;
  write(bytes: Buffer, value: Primitive): unknown;
}

const format = (size: number, read: PrimitiveFormat["read"], write: PrimitiveFormat["write"]) => ({
  size,
  read,
  write,
});

// prettier-ignore
const FORMATS = new Map<string, PrimitiveFormat>([
  ["Z", format(1, (b, at) => b[at] !== 0, (b, v) => b.writeInt8(Number(v)))],
  ["B", format(1, (b, at) => b.readInt8(at), (b, v) => b.writeInt8(Number(v)))],
  ["C", format(2, (b, at) => String.fromCharCode(b.readUInt16BE(at)), (b, v) => b.writeUInt16BE(String(v).charCodeAt(0)))],
  ["S", format(2, (b, at) => b.readInt16BE(at), (b, v) => b.writeInt16BE(Number(v)))],
  ["I", format(4, (b, at) => b.readInt32BE(at), (b, v) => b.writeInt32BE(Number(v)))],
  ["J", format(8, (b, at) => b.readBigInt64BE(at), (b, v) => b.writeBigInt64BE(BigInt(v)))],
  ["F", format(4, (b, at) => b.readFloatBE(at), (b, v) => b.writeFloatBE(Number(v)))],
  ["D", format(8, (b, at) => b.readDoubleBE(at), (b, v) => b.writeDoubleBE(Number(v)))],
]);

/** Undefined for the descriptor of an object or an array. */
export const primitiveFormat = (descriptor: string): PrimitiveFormat | undefined => FORMATS.get(descriptor);

/** One primitive for each letter of `descriptors`. */
export function pack(descriptors: string, ...values: Primitive[]): Buffer {
  const parts = values.map((value, index) => {
    const found = primitiveFormat(descriptors.charAt(index));
    if (found === undefined) throw new TypeError(`"${descriptors}" does not describe these primitives.`);
    const bytes = Buffer.alloc(found.size);
    found.write(bytes, value);
    return bytes;
  });
  return Buffer.concat(parts);
}

/** Modified UTF-8 as Java reads it: overlong forms pass, and the four-byte forms of plain UTF-8 do not. */
export function decodeText(bytes: Buffer): string {
  if (bytes.every((byte) => byte < 0x80)) return bytes.toString("latin1");
  const units = Buffer.alloc(bytes.length * 2);
  let length = 0;
  for (let at = 0; at < bytes.length;) {
    let unit = bytes[at++] ?? 0;
    if (unit >= 0x80) {
      if (unit < 0xc0 || unit >= 0xf0) throw new DamagedStream("A string is not modified UTF-8.");
      let following = unit < 0xe0 ? 1 : 2;
      for (unit &= following === 1 ? 0x1f : 0x0f; following > 0; following--) {
        const next = bytes[at++] ?? 0;
        if ((next & 0xc0) !== 0x80) throw new DamagedStream("A string is not modified UTF-8.");
        unit = (unit << 6) | (next & 0x3f);
      }
    }
    length = units.writeUInt16LE(unit, length);
  }
  return units.toString("utf16le", 0, length);
}

/** Text after its length, as `writeUTF` has it. */
export function utf(text: string): Buffer {
  const bytes = encodeModifiedUtf8(text);
  const length = Buffer.alloc(2);
  length.writeUInt16BE(bytes.length);
  return Buffer.concat([length, bytes]);
}
