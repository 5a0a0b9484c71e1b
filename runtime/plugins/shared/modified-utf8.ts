/** Text as Java stores it: each UTF-16 unit on its own, and zero in two bytes. */
export function encodeModifiedUtf8(text: string): Buffer {
  if (Buffer.byteLength(text) === text.length && !text.includes("\0")) return Buffer.from(text, "latin1");
  const bytes = Buffer.alloc(text.length * 3);
  let at = 0;
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    if (unit > 0 && unit < 0x80) {
      bytes[at++] = unit;
      continue;
    }
    if (unit < 0x800) {
      bytes[at++] = 0xc0 | (unit >> 6);
    } else {
      bytes[at++] = 0xe0 | (unit >> 12);
      bytes[at++] = 0x80 | ((unit >> 6) & 0x3f);
    }
    bytes[at++] = 0x80 | (unit & 0x3f);
  }
  return bytes.subarray(0, at);
}
