/** Python's marshal and pickle both write a lone surrogate as if it were a character, in three bytes. */
import { isUtf8 } from "node:buffer";

/** `target` has room for three bytes a UTF-16 unit. Returns the offset after the text. */
export function writeText(text: string, target: Buffer, start: number): number {
  if (text.length > 32 && text.isWellFormed()) return start + target.write(text, start);
  let offset = start;
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    if (unit < 0x80) {
      target[offset++] = unit;
      continue;
    }
    const point = text.codePointAt(index) as number;
    if (point < 0x800) {
      target[offset++] = 0xc0 | (point >> 6);
    } else {
      if (point < 0x10000) {
        target[offset++] = 0xe0 | (point >> 12);
      } else {
        target[offset++] = 0xf0 | (point >> 18);
        target[offset++] = 0x80 | ((point >> 12) & 63);
        index++;
      }
      target[offset++] = 0x80 | ((point >> 6) & 63);
    }
    target[offset++] = 0x80 | (point & 63);
  }
  return offset;
}

/** Undefined if two separate surrogates stand side by side, since JavaScript would see one character. */
export function readText(source: Buffer, start: number, end: number): string | undefined {
  const text = source.toString("utf8", start, end);
  if (!text.includes("\ufffd") || isUtf8(source.subarray(start, end))) return text;
  const units = Buffer.allocUnsafe((end - start) * 2);
  let size = 0;
  let runStart = start;
  let followsHigh = false;
  const copyRun = (runEnd: number) => {
    if (runEnd > runStart) size += units.write(source.toString("utf8", runStart, runEnd), size, "utf16le");
  };
  for (let offset = start; offset + 2 < end; offset++) {
    if (source[offset] !== 0xed || (source[offset + 1] as number) < 0xa0) continue;
    const unit =
      0xd000 | (((source[offset + 1] as number) & 63) << 6) | ((source[offset + 2] as number) & 63);
    if (followsHigh && offset === runStart && unit >= 0xdc00) return undefined;
    copyRun(offset);
    size = units.writeUInt16LE(unit, size);
    followsHigh = unit < 0xdc00;
    offset += 2;
    runStart = offset + 1;
  }
  copyRun(end);
  return units.toString("utf16le", 0, size);
}
