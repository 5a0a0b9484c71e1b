import { Buffer } from "node:buffer";
import { encodingOf } from "./encodings.js";
import { wrongType } from "./errors.js";

interface Decoder {
  encoding: BufferEncoding;
  /** The start of a character whose other bytes have not come yet. */
  [REST]: Buffer;
}

const REST = Symbol("rest");
const NOTHING = Buffer.alloc(0);

/** How many bytes at the end must wait for more. */
function unfinished(bytes: Buffer, encoding: BufferEncoding): number {
  const { length } = bytes;
  if (encoding.startsWith("base64")) return length % 3;
  if (encoding === "utf16le") {
    const odd = length % 2;
    return ((bytes[length - odd - 1] ?? 0) & 0xfc) === 0xd8 ? odd + 2 : odd;
  }
  for (let back = 1; encoding === "utf8" && back <= 3 && back <= length; back++) {
    const byte = bytes[length - back] as number;
    if (byte < 0x80 || byte >= 0xf8) break;
    if (byte >= 0xc0) return back < (byte >= 0xf0 ? 4 : byte >= 0xe0 ? 3 : 2) ? back : 0;
  }
  return 0;
}

/** Not a class, as iconv-lite and others call it on objects of their own. */
function StringDecoder(this: Decoder, encoding?: unknown): void {
  this.encoding = encoding ? encodingOf(encoding) : "utf8";
  this[REST] = NOTHING;
}

function write(this: Decoder, chunk: unknown): string {
  if (typeof chunk === "string") return chunk;
  if (!ArrayBuffer.isView(chunk))
    throw wrongType("buf", "an instance of Buffer, TypedArray, or DataView", chunk);
  const added = Buffer.from(chunk.buffer, chunk.byteOffset, chunk.byteLength);
  const bytes = this[REST].length > 0 ? Buffer.concat([this[REST], added]) : added;
  const end = bytes.length - unfinished(bytes, this.encoding);
  this[REST] = end < bytes.length ? Buffer.from(bytes.subarray(end)) : NOTHING;
  return bytes.toString(this.encoding, 0, end);
}

function end(this: Decoder, chunk?: unknown): string {
  const text = (chunk === undefined ? "" : write.call(this, chunk)) + this[REST].toString(this.encoding);
  this[REST] = NOTHING;
  return text;
}

Object.assign(StringDecoder.prototype as object, { write, end });

export const stringDecoder = { StringDecoder };
