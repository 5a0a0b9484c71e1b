const CALLS = 0;
const ERRORS = 1;
const BYTES = 2;
const MAX_MS = 3;
const TOTAL_MS = 4;
const TOTALS = 5;

const STEP_BITS = 3;
const STEPS = 1 << STEP_BITS;
const TICKS_PER_MS = 10_000;
const BUCKETS = (32 - STEP_BITS) * STEPS;

/** Eight buckets to each doubling, from a tenth of a microsecond to some minutes. */
function bucketOf(ms: number): number {
  const ticks = Math.min(ms * TICKS_PER_MS, 0x7fffffff) | 0;
  if (ticks < STEPS) return ticks < 0 ? 0 : ticks;
  const shift = 31 - STEP_BITS - Math.clz32(ticks);
  return shift * STEPS + (ticks >> shift);
}

/** The middle of a bucket, in milliseconds. */
function bucketLatency(bucket: number): number {
  const shift = Math.max(0, (bucket >> STEP_BITS) - 1);
  return ((bucket - shift * STEPS + 0.5) * 2 ** shift) / TICKS_PER_MS;
}

export interface WireCounts {
  readonly calls: number;
  readonly errors: number;
  readonly bytes: number;
  readonly maxMs: number;
  readonly totalMs: number;
  readonly buckets: readonly number[];
}

/** Written by the caller's thread alone, and read by the host without asking it. */
export class WireStats {
  private readonly cells: Float64Array;

  constructor(readonly buffer = new SharedArrayBuffer((TOTALS + BUCKETS) * 8)) {
    this.cells = new Float64Array(buffer);
  }

  record(ms: number, bytes: number, hasFailed: boolean): void {
    const { cells } = this;
    (cells[CALLS] as number)++;
    if (hasFailed) (cells[ERRORS] as number)++;
    (cells[BYTES] as number) += bytes;
    (cells[TOTAL_MS] as number) += ms;
    if (ms > (cells[MAX_MS] as number)) cells[MAX_MS] = ms;
    (cells[TOTALS + bucketOf(ms)] as number)++;
  }

  read(): WireCounts {
    const [calls = 0, errors = 0, bytes = 0, maxMs = 0, totalMs = 0, ...buckets] = this.cells;
    return { calls, errors, bytes, maxMs, totalMs, buckets };
  }
}

/** With `sign` -1, gives what `first` counted since `second` was read. */
export function sumCounts(first: WireCounts, second: WireCounts, sign: 1 | -1 = 1): WireCounts {
  const buckets = first.buckets.map((count, bucket) => count + sign * (second.buckets[bucket] ?? 0));
  const highest = buckets.findLastIndex((count) => count > 0);
  const maxMs = Math.max(first.maxMs, second.maxMs);
  return {
    calls: first.calls + sign * second.calls,
    errors: first.errors + sign * second.errors,
    bytes: first.bytes + sign * second.bytes,
    totalMs: first.totalMs + sign * second.totalMs,
    // A maximum cannot be subtracted, but it cannot lie above the highest bucket in use.
    maxMs: highest < 0 ? 0 : Math.min(maxMs, bucketLatency(highest + 1)),
    buckets,
  };
}

/** In milliseconds. Percentiles are within 7% of the true value. */
export interface Latency {
  readonly mean: number;
  readonly p50: number;
  readonly p99: number;
  readonly max: number;
}

export function percentileOf({ buckets, maxMs }: WireCounts, fraction: number): number {
  let left = buckets.reduce((total, count) => total + count, 0) * fraction;
  return Math.min(
    maxMs,
    bucketLatency(
      Math.max(
        0,
        buckets.findIndex((count) => count > 0 && (left -= count) <= 0),
      ),
    ),
  );
}

export function latencyOf(counts: WireCounts): Latency {
  const mean = counts.calls === 0 ? 0 : counts.totalMs / counts.calls;
  return { mean, p50: percentileOf(counts, 0.5), p99: percentileOf(counts, 0.99), max: counts.maxMs };
}
