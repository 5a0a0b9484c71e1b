import { setImmediate as nextTurn } from "node:timers/promises";

/** Lets a restart go first, and a thread that is closing end without it. */
const DELAY_MS = 200;

let isPending = false;

/**
 * Call it after letting go of an engine. V8 does not weigh a WebAssembly memory, so dozens of
 * discarded ones could pile up before it next collects garbage.
 */
export function reclaimMemory(): void {
  if (isPending) return;
  isPending = true;
  // Where Node has no inspector, V8 collects in its own time.
  setTimeout(() => void collectGarbage().catch(() => undefined), DELAY_MS).unref();
}

/** An inspector session within the thread needs no flag and opens no port. */
async function collectGarbage(): Promise<void> {
  const { Session } = await import("node:inspector/promises");
  isPending = false;
  const session = new Session();
  session.connect();
  await session.post("HeapProfiler.collectGarbage");
  // The inspector is still on the stack when it answers.
  await nextTurn();
  session.disconnect();
}
