import { expect, test } from "vitest";
import { component, source } from "../../../test/support/domain.js";
import { project, shell } from "../../../test/support/project.js";

const TELEMETRY = `import { metrics } from "@opentelemetry/api";
  import { MeterProvider, PeriodicExportingMetricReader } from "@opentelemetry/sdk-metrics";
  import { BatchSpanProcessor, NodeTracerProvider } from "@opentelemetry/sdk-trace-node";
  const exporter = (nameOf) => ({
    export: (batch, done) => setTimeout(() => (console.log(nameOf(batch)), done({ code: 0 })), 50),
    forceFlush: async () => {},
  });
  const spans = new BatchSpanProcessor(exporter(([span]) => span.name), { scheduledDelayMillis: 600_000 });
  new NodeTracerProvider({ spanProcessors: [spans] }).register();
  const reader = new PeriodicExportingMetricReader({
    exporter: exporter(({ scopeMetrics }) => scopeMetrics[0].metrics[0].descriptor.name),
    exportIntervalMillis: 600_000,
  });
  metrics.setGlobalMeterProvider(new MeterProvider({ readers: [reader] }));`;

test("the command has the SDK send its last batch before it exits", async () => {
  const files = { "echo.js": "function echo(value) { return value; }", "telemetry.mjs": TELEMETRY };
  const folder = project(source([component("Echo", "echo.js")], files).files);
  const { status, output } = await shell(
    "node --import ./telemetry.mjs node_modules/.bin/pienza call . Echo echo 7",
    folder,
  );
  expect([status, output.trim().split("\n").sort()]).toEqual([0, ["7", "Echo.echo", "pienza.wire.calls"]]);
});
