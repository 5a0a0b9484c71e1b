import type { Attributes, BatchObservableResult } from "@opentelemetry/api";
import type { Api } from "../telemetry/api.js";
import type { Statistics } from "./stats.js";

const LATENCIES = ["mean", "p50", "p99", "max"] as const;

/** Tells apart the domains of one process, whose wires may have the same names. */
let lastDomain = 0;

/** Lets the SDK read `stats` whenever it collects. Gives the function to call when the domain has stopped. */
export function exportMetrics(api: Api, stats: () => Statistics): () => void {
  const meter = api.metrics.getMeter("pienza");
  const counter = (name: string, unit: string, description: string) =>
    meter.createObservableCounter(`pienza.${name}`, { unit, description });
  const gauge = (name: string, unit: string, description: string) =>
    meter.createObservableGauge(`pienza.${name}`, { unit, description });
  const instruments = {
    calls: counter("wire.calls", "{call}", "Settled calls, failed ones included"),
    errors: counter("wire.errors", "{call}", "Failed calls"),
    bytes: counter("wire.bytes", "By", "Arguments and results, as encoded"),
    latency: gauge("wire.latency", "s", "From call to settlement, since the start"),
    restarts: counter(
      "component.restarts",
      "{restart}",
      "Restarts after a timeout, a crash or a memory limit",
    ),
    memory: gauge("component.memory", "By", "A sandbox's memory, or the heap of the component's thread"),
  };
  const domain = ++lastDomain;
  const ownerOf = (contribution: number | undefined): Attributes => ({
    "pienza.domain": domain,
    ...(contribution !== undefined && { "pienza.contribution": contribution }),
  });
  let final: Statistics | undefined;

  function observe(result: BatchObservableResult): void {
    const { wires, components } = final ?? stats();
    for (const wire of wires) {
      const labels = {
        ...ownerOf(wire.contribution),
        "pienza.source": wire.source,
        "pienza.target": wire.target,
      };
      result.observe(instruments.calls, wire.calls, labels);
      result.observe(instruments.errors, wire.errors, labels);
      result.observe(instruments.bytes, wire.bytes, labels);
      for (const name of wire.calls > 0 ? LATENCIES : [])
        result.observe(instruments.latency, wire.latency[name] / 1000, {
          ...labels,
          "pienza.statistic": name,
        });
    }
    for (const { contribution, name, language, mode, restarts, memory } of components) {
      const labels = {
        ...ownerOf(contribution),
        "pienza.component": name,
        "pienza.language": language,
        "pienza.mode": mode,
      };
      result.observe(instruments.restarts, restarts, labels);
      result.observe(instruments.memory, memory, labels);
    }
    if (final) meter.removeBatchObservableCallback(observe, Object.values(instruments));
  }

  meter.addBatchObservableCallback(observe, Object.values(instruments));
  // A short program closes its domain and then its SDK, whose last collection must still find the totals.
  return () => {
    final = stats();
    stats = () => ({ wires: [], components: [], handles: 0 });
  };
}
