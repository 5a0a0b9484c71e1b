import type { Heap } from "./heap.js";
import { ROPE, STRING, TEXT } from "./layout.js";

const KEY_SLOTS = 4096;
const LONGEST_KEPT_KEY = 64;
const DEEPEST_ROPE = 100;

/** By the engine's own hash. V8 sets a property much faster under a string that it has met before. */
const keys = new Array<string>(KEY_SLOTS).fill("");

/** Of a string or a rope, in UTF-16 units. */
export const lengthOf = (heap: Heap, text: number): number => heap.word(text + TEXT.length) & 0x7fffffff;

export function flatText(heap: Heap, text: number): string {
  const start = text + TEXT.units;
  const length = heap.word(text + TEXT.length);
  const { bytes } = heap;
  if (length < 0) return bytes.toString("utf16le", start, start + (length & 0x7fffffff) * 2);
  if (length > 12) return bytes.toString("latin1", start, start + length);
  let short = "";
  for (let index = 0; index < length; index++) short += String.fromCharCode(bytes[start + index] as number);
  return short;
}

/** A rope is a concatenation that the engine has not yet carried out. */
export function ropeText(heap: Heap, rope: number): string {
  let remaining = lengthOf(heap, rope);
  const join = (value: number, depth: number): string => {
    const node = heap.word(value);
    const tag = heap.tag(value);
    if (tag === ROPE && depth < DEEPEST_ROPE) {
      return join(node + TEXT.left, depth + 1) + join(node + TEXT.right, depth + 1);
    }
    remaining -= Math.max(1, lengthOf(heap, node));
    if (tag !== STRING || remaining < -DEEPEST_ROPE) throw new Error("a string is damaged");
    return flatText(heap, node);
  };
  return join(rope + TEXT.left, 0) + join(rope + TEXT.right, 0);
}

export function keyText(heap: Heap, text: number): string {
  const length = heap.word(text + TEXT.length);
  if (length < 0 || length > LONGEST_KEPT_KEY) return flatText(heap, text);
  const slot = heap.word(text + TEXT.hash) & (KEY_SLOTS - 1);
  const known = keys[slot] as string;
  if (known.length === length) {
    const { bytes } = heap;
    let index = 0;
    while (index < length && known.charCodeAt(index) === bytes[text + TEXT.units + index]) index++;
    if (index === length) return known;
  }
  return (keys[slot] = flatText(heap, text));
}
