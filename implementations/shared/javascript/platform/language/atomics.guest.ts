// A sandbox has one thread, so any read and write is atomic.
import { define, kindOf } from "../objects.js";

/** The types say number, but the cells of a BigInt array, and what is done with them, work alike. */
type Cells = Int32Array;

function indexIn(cells: Cells, index: unknown, kinds = /^(Big)?(Int|Uint)\d+Array$/): number {
  if (!ArrayBuffer.isView(cells) || !kinds.test(kindOf(cells)))
    throw new TypeError(`${kindOf(cells)} is not an integer typed array that Atomics can use here.`);
  const place = Math.trunc(index as number) || 0;
  if (place < 0 || place >= cells.length) throw new RangeError("Invalid atomic access index");
  return place;
}

/** The value as a cell of that kind would hold it. */
const fitted = (cells: Cells, value: number) =>
  (cells.constructor as Int32ArrayConstructor).of(value)[0] as number;

const update =
  (change: (old: number, value: number) => number) => (cells: Cells, index: unknown, value: number) => {
    const place = indexIn(cells, index);
    const operand = fitted(cells, value);
    const old = cells[place] as number;
    cells[place] = change(old, operand);
    return old;
  };

const WAITABLE = /^(Int32|BigInt64)Array$/;
const waiters = new Set<{ buffer: unknown; offset: number; wake: (outcome: string) => void }>();
const offsetOf = (cells: Cells, index: unknown) =>
  cells.byteOffset + indexIn(cells, index, WAITABLE) * cells.BYTES_PER_ELEMENT;

/** Undefined if the cell holds another value. */
function timeToWait(cells: Cells, index: unknown, value: number, timeout: unknown): number | undefined {
  const place = indexIn(cells, index, WAITABLE);
  if (!(cells.buffer instanceof SharedArrayBuffer))
    throw new TypeError("The array is not a shared typed array.");
  if (cells[place] !== fitted(cells, value)) return undefined;
  return Number.isNaN(Number(timeout)) ? Infinity : Math.max(0, Number(timeout));
}

const members = {
  add: update((old, value) => old + value),
  sub: update((old, value) => old - value),
  and: update((old, value) => old & value),
  or: update((old, value) => old | value),
  xor: update((old, value) => old ^ value),
  exchange: update((_, value) => value),
  compareExchange: (cells: Cells, index: unknown, expected: number, value: number) =>
    update((old, next) => (old === fitted(cells, expected) ? next : old))(cells, index, value),
  load: (cells: Cells, index: unknown) => cells[indexIn(cells, index)],
  store(cells: Cells, index: unknown, value: number) {
    cells[indexIn(cells, index)] = value;
    return kindOf(cells).startsWith("Big") ? BigInt(value) : Math.trunc(value) || 0;
  },
  isLockFree: (size: unknown) => [1, 2, 4, 8].includes(Number(size)),
  /** No other thread can end the wait, which code uses as a way to sleep. */
  wait(cells: Cells, index: unknown, value: number, timeout: unknown) {
    const time = timeToWait(cells, index, value, timeout);
    if (time === undefined) return "not-equal";
    if (time === Infinity)
      throw new TypeError("A sandbox has one thread, so this wait would never end. Give a timeout.");
    for (const end = performance.now() + time; performance.now() < end;);
    return "timed-out";
  },
  waitAsync(cells: Cells, index: unknown, value: number, timeout: unknown) {
    const time = timeToWait(cells, index, value, timeout);
    if (!time) return { async: false, value: time === 0 ? "timed-out" : "not-equal" };
    const outcome = new Promise((resolve) => {
      const wake = (result: string) => {
        waiters.delete(waiter);
        clearTimeout(timer);
        resolve(result);
      };
      const waiter = { buffer: cells.buffer, offset: offsetOf(cells, index), wake };
      const timer = time === Infinity ? undefined : setTimeout(wake, time, "timed-out");
      waiters.add(waiter);
    });
    return { async: true, value: outcome };
  },
  notify(cells: Cells, index: unknown, count: number | undefined) {
    const place = offsetOf(cells, index);
    const waiting = [...waiters].filter(({ buffer, offset }) => buffer === cells.buffer && offset === place);
    const woken = waiting.slice(0, Math.max(0, count ?? Infinity));
    for (const { wake } of woken) wake("ok");
    return woken.length;
  },
};

export const Atomics = Object.defineProperty({}, Symbol.toStringTag, {
  value: "Atomics",
  configurable: true,
});
for (const [name, member] of Object.entries(members)) define(Atomics, name, member, false);
