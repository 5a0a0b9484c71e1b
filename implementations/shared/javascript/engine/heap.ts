import { FIRST_PAGES, MOST_PAGES, PAGE_SIZE } from "./binary.js";
import * as layout from "./layout.js";
import type { ValueAddress } from "./layout.js";

const float = new Float64Array(1);
const floatWords = new Int32Array(float.buffer);

/** One instance's memory, which cannot grow past its cap. */
export class Heap {
  readonly memory: WebAssembly.Memory;
  bytes: Buffer;
  words: Int32Array;
  /** Whether the cap has turned a request down since this was last cleared. */
  hasRefused = false;
  private readonly mostPages: number;

  constructor(cap: number) {
    this.mostPages = Math.min(MOST_PAGES - 1, Math.floor(cap / PAGE_SIZE));
    this.memory = new WebAssembly.Memory({ initial: FIRST_PAGES, maximum: this.mostPages });
    this.bytes = Buffer.from(this.memory.buffer);
    this.words = new Int32Array(this.memory.buffer);
  }

  grow(size: number): boolean {
    const pages = this.bytes.length / PAGE_SIZE;
    const needed = Math.ceil(size / PAGE_SIZE);
    try {
      this.memory.grow(Math.max(needed, Math.min(this.mostPages, Math.ceil(pages * 1.1))) - pages);
    } catch {
      this.hasRefused = true;
      return false;
    }
    this.bytes = Buffer.from(this.memory.buffer);
    this.words = new Int32Array(this.memory.buffer);
    return true;
  }

  word(address: number): number {
    return this.words[address >>> 2] ?? 0;
  }

  setWord(address: number, value: number): void {
    this.words[address >>> 2] = value;
  }

  tag(value: ValueAddress): number {
    return this.word(value + 4);
  }

  number(value: ValueAddress): number {
    const tag = this.tag(value);
    if (tag === layout.INT) return this.word(value);
    floatWords[0] = this.word(value);
    floatWords[1] = tag + layout.FLOAT_BIAS;
    return float[0] as number;
  }

  /** Writes a value that needs no allocation. False for any other. */
  setImmediate(address: ValueAddress, value: unknown): boolean {
    let payload = 0;
    let tag: number;
    if (typeof value === "number") {
      if ((value | 0) === value && !Object.is(value, -0)) {
        payload = value;
        tag = layout.INT;
      } else if (Number.isNaN(value)) {
        // Other NaNs have the bits of pointers, and would let a caller forge one.
        tag = 0x7ff80000 - layout.FLOAT_BIAS;
      } else {
        float[0] = value;
        payload = floatWords[0] as number;
        tag = (floatWords[1] as number) - layout.FLOAT_BIAS;
      }
    } else if (typeof value === "boolean") {
      payload = value ? 1 : 0;
      tag = layout.BOOL;
    } else if (value === null) tag = layout.NULL;
    else if (value === undefined) tag = layout.UNDEFINED;
    else return false;
    this.setWord(address, payload);
    this.setWord(address + 4, tag);
    return true;
  }
}
