import { Cursor } from "../../../shared/sandbox/wasm-memory.js";

/** Its message goes on from the file's name. */
export class UnfitModule extends Error {}

const MOST_ITEMS = 200_000;
const NUMBER_TYPES = { first: 0x7b, last: 0x7f };

/** Reads a binary that may have been made to deceive. V8 checks the rest of it afterwards. */
export class ModuleReader extends Cursor {
  constructor(private readonly binary: Uint8Array) {
    super(binary, 0);
  }

  byte(): number {
    const byte = this.binary[this.offset++];
    if (byte === undefined) throw new RangeError();
    return byte;
  }

  peek(): number | undefined {
    return this.binary[this.offset];
  }

  /** Of the bytes that follow. */
  size(): number {
    const size = this.next();
    if (!(size <= this.binary.length - this.offset)) throw new RangeError();
    return size;
  }

  /** Of the items that follow. */
  count(): number {
    const count = this.size();
    if (count > MOST_ITEMS)
      throw new UnfitModule(`has a list of more than ${MOST_ITEMS} functions, types or other items.`);
    return count;
  }

  list<Item>(readItem: () => Item): Item[] {
    return Array.from({ length: this.count() }, readItem);
  }

  text(): string {
    const length = this.count();
    return Buffer.from(this.binary.subarray(this.offset, (this.offset += length))).toString();
  }

  /** A reference could hold on to objects of V8's heap, which the memory cap does not count. */
  valueType(): void {
    const type = this.byte();
    if (type < NUMBER_TYPES.first || type > NUMBER_TYPES.last) throw usesFeature("reference types");
  }
}

export const usesFeature = (feature: string): UnfitModule =>
  new UnfitModule(`uses ${feature}, which a sandbox does not allow.`);
