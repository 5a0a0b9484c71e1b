// `process.nextTick`. The host runs ticks before the promise jobs, and again whenever those have run out.
import { current, switchCall } from "./current-call.js";
import { host, TypeError, type Callable } from "./intrinsics.js";

interface Tick {
  readonly callback: Callable;
  readonly args: unknown[];
  readonly call: unknown;
  readonly group: number;
  next?: Tick;
}

let first: Tick | undefined;
let last: Tick | undefined;

export function nextTick(callback: unknown, ...args: unknown[]): void {
  if (typeof callback !== "function") throw new TypeError("The callback must be a function.");
  const tick = { callback: callback as Callable, args, call: current.call, group: host.group() };
  if (first && last) last.next = tick;
  else host.awaitTicks((first = tick).group);
  last = tick;
}

/** Runs ticks until the next is another call's, or one throws. */
export function runTicks(group: number): void {
  const outer = current.call;
  try {
    while (first?.group === group) {
      const { callback, args, call, next } = first;
      first = next;
      if (first === undefined) last = undefined;
      switchCall(call);
      callback(...args);
    }
  } finally {
    switchCall(outer);
    if (first) host.awaitTicks(first.group);
  }
}
