import { performance } from "node:perf_hooks";

// Bound now, so that a host's fake timers do not stop the deadlines.
const sinceThreadStart = performance.now.bind(performance);

function measureOrigin(): number {
  // The thread may lose the core between the two readings, which only ever makes a sample smaller.
  const samples = Array.from({ length: 5 }, () => Number(process.hrtime.bigint()) / 1e6 - sinceThreadStart());
  return Math.max(...samples);
}

const origin = measureOrigin();

/** Milliseconds on a monotonic clock that all threads and processes of a machine share. */
export function now(): number {
  return sinceThreadStart() + origin;
}
