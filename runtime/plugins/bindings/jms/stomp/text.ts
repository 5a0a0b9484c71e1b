// ActiveMQ passes the body of a TextMessage on as Java stores it: in modified UTF-8, where NUL takes
// two bytes and each half of a surrogate pair takes three.
import { failure } from "../../../../spi.js";

const utf8 = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

function unitOf(part: string): string {
  if (part.length === 2) return "\0";
  return String.fromCharCode(0xd000 | ((part.charCodeAt(1) & 0x3f) << 6) | (part.charCodeAt(2) & 0x3f));
}

/** Takes plain UTF-8 too. */
export function decodeText(bytes: Uint8Array): string {
  const parts = Buffer.from(bytes)
    .toString("latin1")
    .split(/(\xc0\x80|\xed[\xa0-\xbf][\x80-\xbf])/);
  try {
    return parts
      .map((part, at) => (at % 2 ? unitOf(part) : utf8.decode(Buffer.from(part, "latin1"))))
      .join("");
  } catch {
    throw failure("BAD_VALUE", "The message's text is not UTF-8.");
  }
}
