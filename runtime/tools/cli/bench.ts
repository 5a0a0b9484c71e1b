import { writeFileSync } from "node:fs";
import { setTimeout as delay } from "node:timers/promises";
import { wireCountsOf, type SCADomain } from "../../core/domain/sca-domain.js";
import { messageOf } from "../../core/errors/exceptions.js";
import { MIRROR_MS } from "../../core/isolates/process/mirror.js";
import { printable } from "../../core/monitor/printable.js";
import { compare, readBaseline } from "../measurement/baseline.js";
import { formatChart } from "../measurement/chart.js";
import { applyLoad } from "../measurement/load.js";
import { summarize } from "../measurement/result.js";
import { formatTable } from "../measurement/table.js";
import type { BenchFlags } from "./flags.js";
import { parseArgument } from "./json.js";
import { withProgress } from "./progress.js";
import { reportError } from "./report.js";
import { findOperation, type Request } from "./request.js";
import { startDomain } from "./start.js";
import { FAILURE, print, SUCCESS, USAGE, warn } from "./terminal.js";

const FIXED_RATE_CONCURRENCY = 10_000;

/** A component in a child process reports its counts a moment late. */
async function settledCounts(domain: SCADomain) {
  await delay(2 * MIRROR_MS);
  return wireCountsOf(domain);
}

export async function bench(source: string, request: Request, flags: BenchFlags): Promise<number> {
  const { rate, concurrency = rate === undefined ? 1 : FIXED_RATE_CONCURRENCY, warmup } = flags;
  const plan = { component: request.component, operation: request.operation, concurrency, rate };
  let args: unknown[], baseline;
  try {
    args = request.args.map(parseArgument);
    baseline = flags.baseline === undefined ? undefined : readBaseline(flags.baseline, plan);
  } catch (error) {
    warn(`pienza: ${messageOf(error)}`);
    return USAGE;
  }
  await using domain = await startDomain(source, flags);
  if (domain === undefined) return FAILURE;
  const method = findOperation(domain, request);
  const run = (label: string, ms: number) =>
    withProgress(label, ms, () => applyLoad(() => method(...args), plan, ms));

  if (warmup > 0) await run("Warming up", warmup);
  const before = await settledCounts(domain);
  const outcome = await run("Measuring ", flags.duration);
  const result = summarize(plan, outcome, before, await settledCounts(domain));

  print(flags.json ? JSON.stringify(result, undefined, 2) : printable(formatTable(result)));
  if (flags.svg !== undefined) writeFileSync(flags.svg, formatChart(result));
  if (result.errors > 0) reportError(outcome.firstError);
  const comparison = baseline && compare(result, baseline, flags.margin);
  if (comparison) warn(comparison.verdict);
  return result.errors > 0 || comparison?.isRegression ? FAILURE : SUCCESS;
}
