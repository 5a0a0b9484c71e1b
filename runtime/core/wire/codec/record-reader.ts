import { MAX_SHAPE_KEYS, type Bytes } from "./format.js";
import { generate, USES_BEFORE_COMPILING } from "./generate.js";
import { setField } from "./values.js";

export interface ValueSource {
  value(depth: number): unknown;
}

type Read = (source: ValueSource, depth: number) => Record<string, unknown>;

const MAX_READERS = 1024;

/** Builds the records of one shape. */
export class RecordReader {
  read: Read;

  constructor(
    readonly keys: readonly string[],
    readonly words: Int32Array,
  ) {
    let uses = 0;
    this.read = (source, depth) => {
      if (++uses === USES_BEFORE_COMPILING) this.read = compile(keys) ?? this.read;
      const record = {};
      for (const key of keys) setField(record, key, source.value(depth));
      return record;
    };
  }
}

function compile(keys: readonly string[]): Read | undefined {
  // Assigning to such a key could run a setter, as `__proto__` does.
  if (keys.some((key) => key in Object.prototype)) return undefined;
  // A constructor gives its objects room for their fields.
  const source = (names: readonly string[]) => `
    function Fields(source, depth) { ${names.map((name) => `this[${name}] = source.value(depth);`).join(" ")} }
    Fields.prototype = Object.prototype;
    return (source, depth) => new Fields(source, depth);`;
  return generate(keys, source) as Read | undefined;
}

/** V8's caches compare property names by identity, which holds only for a string that has been one. */
const asPropertyName = (key: string) => Object.keys({ [key]: 0 })[0] as string;

const readers = new Map<number, RecordReader>();

/** The hash only finds a candidate; the definition is compared in full. Undefined if it is damaged. */
export function readerFor(
  hash: number,
  bytes: Bytes,
  start: number,
  wordCount: number,
): RecordReader | undefined {
  const known = readers.get(hash);
  if (known?.words.length === wordCount) {
    const { words } = known;
    const { view } = bytes;
    let index = 0;
    while (index < wordCount && words[index] === view.getInt32(start + index * 4, true)) index++;
    if (index === wordCount) return known;
  }
  const keys = readKeys(bytes.u8.subarray(start, start + wordCount * 4));
  if (keys === undefined) return undefined;
  const words = new Int32Array(wordCount).map((_, index) => bytes.view.getInt32(start + index * 4, true));
  const reader = new RecordReader(keys, words);
  if (readers.size === MAX_READERS) readers.clear();
  readers.set(hash, reader);
  return reader;
}

function readKeys(definition: Buffer): string[] | undefined {
  const count = definition[0] ?? Infinity;
  if (count > MAX_SHAPE_KEYS) return undefined;
  const keys = [];
  let position = 1;
  while (keys.length < count) {
    const end = position + 1 + (definition[position] ?? Infinity) * 2;
    if (end > definition.length) return undefined;
    keys.push(asPropertyName(definition.toString("utf16le", position + 1, end)));
    position = end;
  }
  return definition.length - position < 4 ? keys : undefined;
}
