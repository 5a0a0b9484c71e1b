import { sum } from "../../core/domain/sum.js";
import type { CountedWire } from "../../core/domain/tally.js";
import { latencyOf, percentileOf, sumCounts, type Latency } from "../../core/wire/calls/wire-stats.js";
import type { Load, Outcome } from "./load.js";

const PERCENTILES = [10, 25, 50, 75, 90, 99, 99.9, 100];

export interface Figures {
  /** Those that succeeded. */
  readonly calls: number;
  readonly errors: number;
  readonly callsPerSecond: number;
  readonly bytesPerSecond: number;
  readonly latency: Latency;
}

export interface WireFigures extends Figures {
  readonly source: string;
  readonly target: string;
  /** Time on this wire and in its target, less the target's own calls, for each call of the run. */
  readonly ownMs: number;
}

/** What `pienza bench --json` prints, and `--baseline` reads. Latencies are in milliseconds. */
export interface BenchResult extends Figures, Load {
  readonly format: 1;
  readonly component: string;
  readonly operation: string;
  readonly seconds: number;
  readonly unsent: number;
  readonly errorsByKind: Readonly<Record<string, number>>;
  readonly percentiles: readonly { readonly percentile: number; readonly ms: number }[];
  readonly wires: readonly WireFigures[];
}

const callerOf = ({ source }: CountedWire) => source.slice(0, Math.max(0, source.lastIndexOf("/")));

function wireFigures(
  before: readonly CountedWire[],
  after: readonly CountedWire[],
  seconds: number,
): WireFigures[] {
  const crossed = after
    .map((wire) => {
      const earlier = before.find(({ source, target }) => source === wire.source && target === wire.target);
      return { ...wire, counts: earlier ? sumCounts(wire.counts, earlier.counts, -1) : wire.counts };
    })
    .filter(({ counts }) => counts.calls > 0);
  const total = (matches: (wire: CountedWire) => boolean, key: "calls" | "totalMs") =>
    sum(crossed.filter(matches).map(({ counts }) => counts[key]));
  const runCalls = total((wire) => callerOf(wire) === "", "calls");
  return crossed.map(({ source, target, counts }) => {
    const calls = counts.calls - counts.errors;
    const share = counts.calls / total((wire) => wire.target === target, "calls");
    const onwardMs = share * total((wire) => callerOf(wire) === target, "totalMs");
    return {
      source,
      target,
      calls,
      errors: counts.errors,
      callsPerSecond: calls / seconds,
      bytesPerSecond: (counts.bytes * (calls / counts.calls)) / seconds,
      latency: latencyOf(counts),
      ownMs: Math.max(0, counts.totalMs - onwardMs) / Math.max(1, runCalls),
    };
  });
}

export function summarize(
  request: Load & Pick<BenchResult, "component" | "operation">,
  { ms, counts, errors, unsent }: Outcome,
  before: readonly CountedWire[],
  after: readonly CountedWire[],
): BenchResult {
  const seconds = ms / 1000;
  const wires = wireFigures(before, after, seconds);
  return {
    format: 1,
    ...request,
    seconds,
    calls: counts.calls,
    errors: sum(errors.values()),
    errorsByKind: Object.fromEntries(errors),
    unsent,
    callsPerSecond: counts.calls / seconds,
    bytesPerSecond: wires.find(({ source }) => source === "host")?.bytesPerSecond ?? 0,
    latency: latencyOf(counts),
    percentiles: PERCENTILES.map((percentile) => ({
      percentile,
      ms: percentile === 100 ? counts.maxMs : percentileOf(counts, percentile / 100),
    })),
    wires,
  };
}
