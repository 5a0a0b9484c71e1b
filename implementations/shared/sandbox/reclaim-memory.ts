import { setImmediate as nextTurn } from "node:timers/promises";

/** Lets a restart go first, and a thread that is closing end without it. */
const DELAY_MS = 200;
/** On a busy machine, an engine can outlive one collection. Each try waits twice as long. */
const MOST_TRIES = 5;

let discarded: WeakRef<object>[] = [];
let timer: NodeJS.Timeout | undefined;
let tries = 0;

/**
 * Call it on letting go of an engine, with the buffer of its memory. V8 does not weigh a WebAssembly
 * memory, so dozens of discarded ones could pile up before it next collects garbage.
 */
export function reclaimMemory(buffer: ArrayBufferLike): void {
  discarded.push(new WeakRef(buffer));
  if (tries > 0) clearTimeout(timer);
  if (tries > 0 || timer === undefined) schedule(0);
}

function schedule(triesSoFar: number): void {
  tries = triesSoFar;
  // Where Node has no inspector, V8 collects in its own time.
  timer = setTimeout(() => void reclaim().catch(() => (discarded = [])), DELAY_MS * 2 ** tries).unref();
}

async function reclaim(): Promise<void> {
  timer = undefined;
  await collectGarbage();
  discarded = discarded.filter((each) => each.deref() !== undefined);
  // Another engine may have been discarded meanwhile.
  if (timer as NodeJS.Timeout | undefined) return;
  if (discarded.length > 0 && tries + 1 < MOST_TRIES) schedule(tries + 1);
  else discarded = [];
}

/** An inspector session within the thread needs no flag and opens no port. */
async function collectGarbage(): Promise<void> {
  const { Session } = await import("node:inspector/promises");
  const session = new Session();
  session.connect();
  await session.post("HeapProfiler.collectGarbage");
  // The inspector is still on the stack when it answers.
  await nextTurn();
  session.disconnect();
}
