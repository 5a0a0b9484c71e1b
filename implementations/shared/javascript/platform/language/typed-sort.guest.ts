// V8 sorts a typed array with a plain merge sort. See sort.guest.ts for why that matters.
import { realm } from "../kit.js";
import { kindOf } from "../objects.js";

type Compare = (a: number, b: number) => number;

/** Both hold the same items at first. `target` ends up sorted. */
function mergeSort(source: Uint8Array, target: Uint8Array, from: number, to: number, compare: Compare): void {
  const middle = from + ((to - from) >> 1);
  if (middle - from > 1) mergeSort(target, source, from, middle, compare);
  if (to - middle > 1) mergeSort(target, source, middle, to, compare);
  for (let index = from, left = from, right = middle; index < to; index++) {
    const takesRight =
      left >= middle || (right < to && compare(source[left] as number, source[right] as number) > 0);
    target[index] = source[takesRight ? right++ : left++] as number;
  }
}

export function toSorted(this: Uint8Array, compare: Compare): Uint8Array {
  // The type's own class, since a subclass such as Buffer may copy differently.
  const Class = realm[kindOf(this)] as Uint8ArrayConstructor;
  const sorted = new Class(this);
  mergeSort(new Class(this), sorted, 0, sorted.length, compare);
  return sorted;
}

export function sort(this: Uint8Array, compare: Compare): Uint8Array {
  this.set(toSorted.call(this, compare));
  return this;
}
