import { ask } from "../../kit.js";
import { callBack, inRange } from "../../node/conventions.js";
import { wrongType } from "../../node/errors.js";
import { viewOf } from "../../web/bytes.js";
import { fillRandomly } from "../shared.js";

export function randomBytes(size: unknown, callback?: unknown): Buffer | undefined {
  const bytes = fillRandomly(Buffer.alloc(inRange(size, "size", 0, 2 ** 31 - 1)));
  if (callback === undefined) return bytes;
  callBack(callback, () => [bytes]);
  return undefined;
}

/** The offset and the size count the array's own elements. */
export function randomFillSync(array: unknown, offset: unknown = 0, size?: unknown): unknown {
  const bytes = viewOf(array);
  if (!bytes) throw wrongType("buf", "an instance of ArrayBuffer or ArrayBufferView", array);
  const unit = (array as { BYTES_PER_ELEMENT?: number }).BYTES_PER_ELEMENT ?? 1;
  const count = bytes.length / unit;
  const start = inRange(offset, "offset", 0, count);
  const end = size === undefined ? count : start + inRange(size, "size", 0, count - start);
  fillRandomly(bytes.subarray(start * unit, end * unit));
  return array;
}

export function randomInt(...args: unknown[]): unknown {
  const callback = typeof args.at(-1) === "function" ? args.pop() : undefined;
  const value =
    args[1] === undefined ? ask("crypto.randomInt", 0, args[0]) : ask("crypto.randomInt", args[0], args[1]);
  if (callback === undefined) return value;
  callBack(callback, () => [value]);
  return undefined;
}
