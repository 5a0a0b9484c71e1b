import type { CountedWire } from "../../core/domain/tally.js";
import { latencyOf, sumCounts, type WireCounts } from "../../core/wire/calls/wire-stats.js";
import { now } from "../../core/wire/channel/clock.js";
import type { WireRow } from "./protocol.js";

/** Two open pages must not shorten each other's intervals to nothing. */
const SHORTEST_INTERVAL_MS = 700;

/** Turns totals into the rate and latency since the last reading. */
export class WireMeter {
  private readings = new Map<string, { readonly counts: WireCounts; readonly row: WireRow }>();
  private readAt = now();

  constructor(private readonly count: () => readonly CountedWire[]) {}

  read(): WireRow[] {
    const elapsed = now() - this.readAt;
    if (elapsed >= SHORTEST_INTERVAL_MS || this.readings.size === 0) {
      this.readAt += elapsed;
      this.readings = new Map(this.count().map((wire) => this.measure(wire, elapsed / 1000)));
    }
    return [...this.readings.values()].map(({ row }) => row);
  }

  private measure({ source, target, counts }: CountedWire, seconds: number) {
    const key = JSON.stringify([source, target]);
    const last = this.readings.get(key);
    const recent = last ? sumCounts(counts, last.counts, -1) : counts;
    const row: WireRow = {
      source,
      target,
      calls: counts.calls,
      errors: counts.errors,
      rate: recent.calls / seconds,
      errorRate: recent.errors / seconds,
      latency: recent.calls > 0 ? latencyOf(recent) : last?.row.latency,
    };
    return [key, { counts, row }] as const;
  }
}
