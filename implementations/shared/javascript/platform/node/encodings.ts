import { coded } from "./errors.js";

/** Each of Buffer's encodings, by every name that it has. */
const ENCODINGS = new Map<string, BufferEncoding>([
  ["utf8", "utf8"],
  ["utf-8", "utf8"],
  ["utf16le", "utf16le"],
  ["utf-16le", "utf16le"],
  ["ucs2", "utf16le"],
  ["ucs-2", "utf16le"],
  ["latin1", "latin1"],
  ["binary", "latin1"],
  ["ascii", "ascii"],
  ["base64", "base64"],
  ["base64url", "base64url"],
  ["hex", "hex"],
]);

export const findEncoding = (name: unknown): BufferEncoding | undefined =>
  ENCODINGS.get(name as string) ?? ENCODINGS.get(String(name).toLowerCase());

export function encodingOf(name: unknown): BufferEncoding {
  const encoding = findEncoding(name);
  if (encoding === undefined)
    throw coded(TypeError, "ERR_UNKNOWN_ENCODING", `Unknown encoding: ${String(name)}`);
  return encoding;
}
