import type { BenchResult, Figures } from "./result.js";
import { duration, figure, size } from "./units.js";

export function titleOf({ component, operation, concurrency, rate, seconds }: BenchResult): string {
  const load = rate === undefined ? `${concurrency} in flight` : `${figure(rate)} calls a second`;
  return `${component}.${operation}: ${load}, for ${figure(seconds)} s`;
}

function cells({ calls, callsPerSecond, bytesPerSecond, latency, errors }: Figures): string[] {
  const latencies = [latency.p50, latency.p99, latency.max].map((ms) => (calls === 0 ? "-" : duration(ms)));
  return [figure(callsPerSecond), size(bytesPerSecond), ...latencies, String(errors)];
}

/** The first `names` columns are text, and the rest figures. */
export function alignColumns(rows: readonly (readonly string[])[], names: number): string[] {
  const width = (column: number) => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  const pad = (cell: string, column: number) =>
    column < names ? cell.padEnd(width(column)) : cell.padStart(width(column));
  return rows.map((row) => row.map(pad).join("  ").trimEnd());
}

export function formatTable(result: BenchResult): string {
  const { wires, errorsByKind, unsent } = result;
  const slowest =
    wires.length > 1 ? wires.reduce((most, wire) => (wire.ownMs > most.ownMs ? wire : most)) : undefined;
  const rows = [
    ["", "calls/s", "bytes/s", "p50", "p99", "max", "errors", "own time", ""],
    ["whole call", ...cells(result)],
    ...wires.map((wire) => [
      `${wire.source} -> ${wire.target}`,
      ...cells(wire),
      duration(wire.ownMs),
      wire === slowest ? "<- slowest" : "",
    ]),
  ];
  const lines = alignColumns(rows, 1);
  const notes = Object.entries(errorsByKind).map(
    ([kind, count]) => `${count} calls failed with ${kind}, and are not counted as throughput.`,
  );
  if (unsent > 0)
    notes.push(`${unsent} calls were due but could not be started: the rate is more than it can take.`);
  return [titleOf(result), "", ...lines, ...(notes.length > 0 ? ["", ...notes] : [])].join("\n");
}
