const PAGE_SIZE = 65_536;
const MAX_PAGES = 65_536;
const HEADER_SIZE = 8;
const HAS_MAXIMUM = 1;

export const SECTION = {
  custom: 0,
  type: 1,
  import: 2,
  function: 3,
  table: 4,
  memory: 5,
  global: 6,
  export: 7,
  element: 9,
  code: 10,
  data: 11,
  tag: 13,
} as const;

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

/** One part of a binary. Its id and size come between `start` and the content. */
export interface Section {
  readonly id: number;
  readonly start: number;
  readonly contentStart: number;
  readonly end: number;
}

export type Replacement = readonly [section: Section, content: readonly number[]];

export function findSection(binary: Uint8Array, wanted: number): Section | undefined {
  const cursor = new Cursor(binary, HEADER_SIZE);
  while (cursor.offset < binary.length) {
    const start = cursor.offset;
    const id = cursor.next();
    const end = cursor.next() + cursor.offset;
    if (id === wanted) return { id, start, contentStart: cursor.offset, end };
    cursor.offset = end;
  }
  return undefined;
}

/**
 * A copy of a module whose own memory cannot grow past `bytes`, rounded down to whole pages.
 * A lower maximum that the module already has is kept. Other sections can be replaced in the same copy.
 */
export function withMemoryMaximum(
  binary: Uint8Array,
  bytes: number,
  ...others: Replacement[]
): Uint8Array<ArrayBuffer> {
  const memory = findSection(binary, SECTION.memory);
  if (!memory) throw new Error("The WebAssembly module defines no memory of its own, so none can be capped.");
  const capped = cappedMemory(new Cursor(binary, memory.contentStart), bytes);
  return withSections(binary, [[memory, capped], ...others]);
}

/** Gives each of a module's own tables, which have none, a maximum. */
export function cappedTables(binary: Uint8Array, entries: number): Replacement {
  const tables = findSection(binary, SECTION.table);
  if (!tables) throw new Error("The WebAssembly module defines no table of its own, so none can be capped.");
  const cursor = new Cursor(binary, tables.contentStart);
  const capped = Array.from({ length: cursor.next() }, () => {
    const [type, flags, initial] = [cursor.next(), cursor.next(), cursor.next()];
    if (flags !== 0) throw new Error("Only a WebAssembly table with no maximum can be capped.");
    return [type, HAS_MAXIMUM, ...leb128(initial), ...leb128(entries)];
  });
  return [tables, [capped.length, ...capped.flat()]];
}

export function withSections(binary: Uint8Array, replacements: Replacement[]): Uint8Array<ArrayBuffer> {
  const parts: Uint8Array[] = [];
  let offset = 0;
  for (const [{ id, start, end }, content] of replacements.sort(([a], [b]) => a.start - b.start)) {
    parts.push(binary.subarray(offset, start), Uint8Array.from([id, ...leb128(content.length), ...content]));
    offset = end;
  }
  return Buffer.concat([...parts, binary.subarray(offset)]);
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
