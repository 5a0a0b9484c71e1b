import { isUtf8 } from "node:buffer";
import { markedEncoding } from "../marked-encoding.js";
import { Refusal } from "./refusal.js";

const CHARSET = /;\s*charset\s*=\s*"?([^\s";]+)/i;
const XML_ENCODING = /^<\?xml\s[^>]*?encoding\s*=\s*["']([\w.-]+)["']/;

export function mediaTypeOf(contentType = ""): string {
  const end = contentType.indexOf(";");
  return (end < 0 ? contentType : contentType.slice(0, end)).trim().toLowerCase();
}

function charsetOf(bytes: Buffer, contentType: string): string {
  const marked = markedEncoding(bytes);
  if (marked) return marked;
  const first = bytes[0];
  const inXml = first === 0x3c ? XML_ENCODING.exec(bytes.toString("latin1", 0, 200))?.[1] : undefined;
  // A declaration that could be read a byte at a time is not in UTF-16, whatever it says.
  const label = CHARSET.exec(contentType)?.[1] ?? inXml?.replace(/^utf-16.*/i, "utf-8") ?? "utf-8";
  return first === 0 && /^utf-16$/i.test(label) ? "utf-16be" : label.toLowerCase();
}

/** Throws a Refusal: 415 for a charset that is unknown, 400 for bytes that are not in it. */
export function decodeBody(bytes: Buffer, contentType = ""): string {
  const charset = charsetOf(bytes, contentType);
  if (charset === "utf-8" && bytes[0] !== 0xef && isUtf8(bytes)) return bytes.toString();
  try {
    const decoder = new TextDecoder(charset, { fatal: true });
    // Streaming avoids a shortcut in some Node versions that reads windows-1252 as Latin-1.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch (error) {
    if (error instanceof RangeError)
      throw new Refusal(415, `The charset "${charset.slice(0, 40)}" is not supported. Use UTF-8.`);
    throw new Refusal(
      400,
      `The body is not valid ${charset.toUpperCase()}. Declare the charset that it is in.`,
    );
  }
}
