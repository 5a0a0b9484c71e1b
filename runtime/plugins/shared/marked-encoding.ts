/** The encoding that a byte-order mark names, if the bytes start with one. */
export function markedEncoding(bytes: Uint8Array): "utf-8" | "utf-16le" | "utf-16be" | undefined {
  const first = bytes[0];
  if (first === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return "utf-8";
  if (first === 0xff && bytes[1] === 0xfe) return "utf-16le";
  return first === 0xfe && bytes[1] === 0xff ? "utf-16be" : undefined;
}
