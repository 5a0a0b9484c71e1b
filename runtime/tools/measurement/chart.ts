import { barChart } from "./bar-chart.js";
import type { BenchResult } from "./result.js";
import { titleOf } from "./table.js";
import { duration, figure } from "./units.js";

export function formatChart(result: BenchResult): string {
  const slowest = Math.max(...result.wires.map(({ ownMs }) => ownMs));
  return barChart(titleOf(result), [
    {
      title: `Latency, at ${figure(result.callsPerSecond)} calls a second with ${result.errors} errors`,
      // The maximum is often a thousand times the median, and would flatten every other bar.
      bars: result.percentiles
        .filter(({ percentile }) => percentile < 100)
        .map(({ percentile, ms }) => ({ label: `p${percentile}`, value: ms, caption: duration(ms) })),
    },
    {
      title: "Where a call spends its time",
      bars: result.wires.map(({ source, target, ownMs }) => ({
        label: `${source} → ${target}`,
        value: ownMs,
        caption: duration(ownMs),
        isHighlighted: ownMs === slowest,
      })),
    },
  ]);
}
