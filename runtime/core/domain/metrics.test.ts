import { metrics } from "@opentelemetry/api";
import { MeterProvider, MetricReader } from "@opentelemetry/sdk-metrics";
import { expect, test } from "vitest";
import { runProgram } from "../../../test/support/child.js";
import { component, rejection, source, start } from "../../../test/support/domain.js";

class Reader extends MetricReader {
  async onForceFlush() {}
  async onShutdown() {}
}

const COMPONENTS = [component("Echo", "echo.js")];
const FILES = { "echo.js": "function echo(value) { return value; }" };

test("the statistics are metrics, up to the collection that follows the close", async () => {
  const reader = new Reader();
  metrics.setGlobalMeterProvider(new MeterProvider({ readers: [reader] }));
  const collect = async () => {
    const { resourceMetrics, errors } = await reader.collect();
    expect(errors).toEqual([]);
    const all = resourceMetrics.scopeMetrics.flatMap((scope) => scope.metrics);
    return Object.fromEntries(all.map(({ descriptor, dataPoints }) => [descriptor.name, dataPoints]));
  };
  const { domain, service } = await start(COMPONENTS, FILES);
  await service("Echo").echo(1);
  await rejection(service("Echo").missing());

  const points = await collect();
  const [wire] = domain.stats().wires;
  const attributes = { "pienza.source": "host", "pienza.target": "Echo" };
  expect(points["pienza.wire.calls"]).toMatchObject([{ value: 2, attributes }]);
  expect(points["pienza.wire.errors"]).toMatchObject([{ value: 1 }]);
  expect(points["pienza.wire.bytes"]).toMatchObject([{ value: wire.bytes }]);
  const latencies = points["pienza.wire.latency"].map((point) => [
    point.attributes["pienza.statistic"],
    point.value,
  ]);
  expect(latencies).toEqual(Object.entries(wire.latency).map(([name, ms]) => [name, ms / 1000]));
  expect(points["pienza.component.restarts"]).toMatchObject([
    { value: 0, attributes: { "pienza.component": "Echo" } },
  ]);
  expect(points["pienza.component.memory"][0].value).toBeGreaterThan(0);

  await service("Echo").echo(1);
  await domain.close();
  expect((await collect())["pienza.wire.calls"]).toMatchObject([{ value: 3 }]);
});

test("without an SDK, nothing of OpenTelemetry is loaded", async () => {
  const program = `
    import { createRequire } from "node:module";
    const domain = await SCADomain.newInstance(input);
    const echo = await domain.getService("Echo").echo(7);
    await domain.close();
    const modules = Object.keys(createRequire(import.meta.url).cache);
    console.log(JSON.stringify([echo, modules.filter((path) => path.includes("opentelemetry"))]));`;
  expect(await runProgram(program, source(COMPONENTS, FILES))).toEqual([7, []]);
});
