import type { Fleet } from "../isolates/fleet.js";
import { deployOnHost } from "../isolates/host-component.js";
import { resolveLimits } from "../limits/limits.js";
import { registeredApi } from "../telemetry/api.js";
import { SdkTracer } from "../telemetry/sdk-tracer.js";
import type { StepReport } from "../telemetry/step-report.js";
import { exportMetrics } from "./metrics.js";
import type { Statistics } from "./stats.js";

const RUNNER = new URL("../isolates/serving/host-service.js", import.meta.url);

/** If an SDK is registered, traces whatever is deployed to `fleet` from now on. */
export async function startTracing(fleet: Fleet): Promise<void> {
  const api = registeredApi("trace");
  if (api === undefined) return;
  const tracer = new SdkTracer(api);
  const code = { report: (report: StepReport) => tracer.report(report) };
  const collector = { name: "OpenTelemetry", runner: RUNNER, code, tracksCalls: false };
  // The user's limits are for the user's calls: a short timeout must not drop spans.
  fleet.spanCollector = (await deployOnHost(fleet, collector, resolveLimits())).route;
  fleet.host.server.tracer = tracer;
}

/** If an SDK is registered, exports `stats` as metrics. Gives the function that ends it. */
export function startMetrics(stats: () => Statistics): (() => void) | undefined {
  const api = registeredApi("metrics");
  return api && exportMetrics(api, stats);
}
