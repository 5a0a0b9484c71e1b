import { bytesOf, oneOf, textOf } from "../arguments.js";
import type { Request } from "../contract.js";

const ENCODINGS = ["utf8", "latin1", "base64"] as const;
const LONGEST_LABEL = 1000;
/** The most bytes that an unfinished character can have. */
const LONGEST_REST = 3;
const STREAM = { stream: true };
const NOTHING = Buffer.alloc(0);
// eslint-disable-next-line no-control-regex
const ESCAPES = /\x1b(?:\([BHIJ]|\$[@B])/g;

/** Always as a stream: the shortcut that some versions of Node take otherwise reads windows-1252 as Latin-1. */
function decodeAll(decoder: TextDecoder, bytes: Uint8Array): string {
  return decoder.decode(bytes, STREAM) + decoder.decode();
}

/** The end of `bytes` that a decoder has yet to make text of. After some errors none will do, and it is all of them. */
function unfinished(encoding: string, bytes: Buffer): Buffer {
  const decoder = new TextDecoder(encoding, { ignoreBOM: true });
  const text = decoder.decode(bytes, STREAM);
  if (decoder.decode() === "") return NOTHING;
  // Longest first, as the last bytes of a character may also look like the start of one.
  for (let length = Math.min(LONGEST_REST, bytes.length); length > 0; length--) {
    if (encoding.startsWith("utf-16") && (bytes.length - length) % 2 === 1) continue;
    const rest = bytes.subarray(-length);
    const isHeld = decoder.decode(rest, STREAM) === "";
    decoder.decode();
    if (isHeld && decodeAll(decoder, bytes.subarray(0, -length)) === text) return rest;
  }
  return bytes;
}

/** In ISO-2022-JP, escapes say how to read what follows. This is all from the last row of them. */
function sinceEscape(bytes: Buffer): Buffer {
  const text = bytes.toString("latin1");
  const last = text.lastIndexOf("\x1b");
  const isBackInAscii = text.length > last + 3 && text.startsWith("(B", last + 1);
  if (last < 0 || isBackInAscii) return NOTHING;
  let [start, end] = [0, 0];
  for (const { index } of text.matchAll(ESCAPES)) [start, end] = [index === end ? start : index, index + 3];
  return bytes.subarray(start);
}

export const textRequests: Record<string, Request> = {
  "text.encode": (_, text, encoding) => Buffer.from(textOf(text), oneOf(encoding, ENCODINGS)),
  "text.decode": (_, bytes, encoding) => bytesOf(bytes).toString(oneOf(encoding, ENCODINGS)),
  "decoder.encoding": (_, label) => new TextDecoder(textOf(label, LONGEST_LABEL)).encoding,
  /**
   * The host keeps no decoder for a guest. With the text it gives a context: bytes that put a new decoder in the
   * state in which this one ended. The guest sends them with its next chunk.
   */
  "decoder.decode"(_, label, isFatal, context, chunk, hasMore) {
    const decoder = new TextDecoder(textOf(label, LONGEST_LABEL), {
      fatal: isFatal === true,
      ignoreBOM: true,
    });
    const { encoding } = decoder;
    const [before, bytes] = [bytesOf(context), bytesOf(chunk)];
    if (!hasMore && before.length === 0 && encoding === "utf-8") return [decoder.decode(bytes), NOTHING];
    decoder.decode(before, STREAM);
    if (!hasMore) return [decodeAll(decoder, bytes), NOTHING];
    const text = decoder.decode(bytes, STREAM);
    const all = Buffer.concat([before, bytes]);
    return [text, encoding === "iso-2022-jp" ? sinceEscape(all) : unfinished(encoding, all)];
  },
};
