import { readFileSync } from "node:fs";
import { decodeText } from "../../core/contribution/text.js";
import { messageOf } from "../../core/errors/exceptions.js";
import type { BenchResult } from "./result.js";
import { duration, figure } from "./units.js";

type Request = Pick<BenchResult, "component" | "operation" | "concurrency" | "rate">;
export type Baseline = Request & Pick<BenchResult, "callsPerSecond" | "latency">;

/** Throws, with a remedy, unless the file holds a run that `request` can be compared with. */
export function readBaseline(file: string, request: Request): Baseline {
  const refusal = (reason: string) =>
    new Error(`The baseline ${file} ${reason} Record one with "pienza bench ... --json > ${file}".`);
  let stored;
  try {
    stored = JSON.parse(decodeText(readFileSync(file))) as Partial<BenchResult> | null;
  } catch (error) {
    throw refusal(`cannot be read: ${messageOf(error)}.`);
  }
  const isPositive = (value: unknown) => typeof value === "number" && value > 0;
  if (stored?.format !== 1 || !isPositive(stored.callsPerSecond) || !isPositive(stored.latency?.p50)) {
    throw refusal("is not the result of a successful run.");
  }
  for (const key of ["component", "operation", "concurrency", "rate"] as const) {
    if (stored[key] !== request[key])
      throw refusal(`has ${key} ${stored[key] ?? "unset"}, and this run ${request[key] ?? "unset"}.`);
  }
  return stored as Baseline;
}

/** At a fixed rate the throughput is given, so there the median latency is judged too. `margin` is a percentage. */
export function compare(
  result: BenchResult,
  baseline: Baseline,
  margin: number,
): { isRegression: boolean; verdict: string } {
  const change = (now: number, then: number) => (now / then - 1) * 100;
  const signed = (percent: number) => `${percent < 0 ? "" : "+"}${percent.toFixed(1)}%`;
  const throughput = change(result.callsPerSecond, baseline.callsPerSecond);
  const latency = change(result.latency.p50, baseline.latency.p50);
  const isRegression = throughput < -margin || (result.rate !== undefined && latency > margin);
  const verdict =
    `${isRegression ? "Regression past" : "Within"} the margin of ${margin}%: ` +
    `throughput ${signed(throughput)} (from ${figure(baseline.callsPerSecond)} calls/s), p50 ${signed(latency)} (from ${duration(baseline.latency.p50)}).`;
  return { isRegression, verdict };
}
