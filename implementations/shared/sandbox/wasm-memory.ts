const PAGE_SIZE = 65_536;
const MAX_PAGES = 65_536;
const HEADER_SIZE = 8;
const MEMORY_SECTION = 5;
const HAS_MAXIMUM = 1;

/** Reads the unsigned LEB128 numbers that a WebAssembly binary is made of. */
export class Cursor {
  constructor(
    private readonly bytes: Uint8Array,
    public offset: number,
  ) {}

  next(): number {
    for (let value = 0, scale = 1; ; scale *= 128) {
      const byte = this.bytes[this.offset++];
      if (byte === undefined) throw new Error("The WebAssembly binary is cut short. Reinstall its package.");
      value += (byte & 127) * scale;
      if (byte < 128) return value;
    }
  }
}

export const leb128 = (value: number): number[] =>
  value < 128 ? [value] : [(value & 127) | 128, ...leb128(value >>> 7)];

/**
 * A copy of a module whose own memory cannot grow past `bytes`, rounded down to whole pages.
 * A lower maximum that the module already has is kept.
 */
export function withMemoryMaximum(binary: Uint8Array, bytes: number): Uint8Array<ArrayBuffer> {
  const cursor = new Cursor(binary, HEADER_SIZE);
  while (cursor.offset < binary.length) {
    const start = cursor.offset;
    const id = cursor.next();
    const end = cursor.next() + cursor.offset;
    if (id === MEMORY_SECTION) {
      const content = cappedMemory(cursor, bytes);
      const section = Uint8Array.of(MEMORY_SECTION, ...leb128(content.length), ...content);
      const patched = new Uint8Array(start + section.length + binary.length - end);
      patched.set(binary.subarray(0, start));
      patched.set(section, start);
      patched.set(binary.subarray(end), start + section.length);
      return patched;
    }
    cursor.offset = end;
  }
  throw new Error("The WebAssembly module defines no memory of its own, so none can be capped.");
}

function cappedMemory(cursor: Cursor, bytes: number): number[] {
  const count = cursor.next();
  const flags = cursor.next();
  if (count !== 1 || flags > HAS_MAXIMUM) {
    throw new Error("Only a WebAssembly module with one unshared 32-bit memory can be capped.");
  }
  const initial = cursor.next();
  const maximum = Math.min(Math.floor(bytes / PAGE_SIZE), flags === HAS_MAXIMUM ? cursor.next() : MAX_PAGES);
  if (!(maximum >= initial)) {
    throw new RangeError(`The engine starts with ${initial * PAGE_SIZE} bytes of memory. Allow it more.`);
  }
  return [count, HAS_MAXIMUM, ...leb128(initial), ...leb128(maximum)];
}
