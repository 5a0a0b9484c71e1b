import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { now } from "../channel/clock.js";

let collect: (() => void) | undefined;
let restsUntil = 0;

function obtain(): () => void {
  const { gc } = globalThis;
  if (gc) return () => gc();
  // Node has no other way to collect at once. The flag counts only for contexts that are made while it is set.
  setFlagsFromString("--expose-gc");
  try {
    return runInNewContext("globalThis.gc ?? (() => {})") as () => void;
  } finally {
    setFlagsFromString("--no-expose-gc");
  }
}

/**
 * A dropped handle weighs too little for V8 to hurry, so thousands could pile up against a limit. This collects
 * now, unless that would take more than the given share of the thread's time. It gives whether it did.
 */
export function collectGarbage(share: number): boolean {
  const startedAt = now();
  if (share < 1 && startedAt < restsUntil) return false;
  (collect ??= obtain())();
  restsUntil = startedAt + (now() - startedAt) / share;
  return true;
}
