import type { IsolationMode } from "../extensions/implementation-type.js";
import { ComponentStatus } from "../wire/calls/component-status.js";
import { latencyOf, sumCounts, WireStats, type Latency, type WireCounts } from "../wire/calls/wire-stats.js";
import type { RunningContribution } from "./running-contribution.js";
import { sum } from "./sum.js";

export interface WireStatistics {
  /** The `id` of an added contribution; absent for the domain's own. */
  readonly contribution?: number | undefined;
  /** "Component/reference", or "host" for calls through `getService`. */
  readonly source: string;
  readonly target: string;
  /** Settled calls, failed ones included. */
  readonly calls: number;
  readonly errors: number;
  /** Arguments and results, as encoded. */
  readonly bytes: number;
  /** In milliseconds, from call to settlement. */
  readonly latency: Latency;
}

export interface ComponentStatistics {
  readonly contribution?: number | undefined;
  readonly name: string;
  readonly language: string;
  readonly mode: IsolationMode;
  readonly restarts: number;
  /** Bytes: a sandbox's own memory, or the heap of the thread that the component shares. Up to a second old. */
  readonly memory: number;
}

export interface Statistics {
  readonly wires: readonly WireStatistics[];
  readonly components: readonly ComponentStatistics[];
}

export interface CountedWire {
  readonly source: string;
  readonly target: string;
  readonly counts: WireCounts;
}

/** Each of a component's `workers` counts for itself, so their counts are added up. */
export function countWires({ wires, deployment }: RunningContribution): CountedWire[] {
  const counted = new Map<string, CountedWire>();
  const add = (source: string, target: string, stats: WireStats) => {
    const key = JSON.stringify([source, target]);
    const earlier = counted.get(key)?.counts;
    counted.set(key, { source, target, counts: earlier ? sumCounts(earlier, stats.read()) : stats.read() });
  };
  for (const { source, wire } of wires.values()) add(source, wire.route.name, wire.stats);
  for (const spec of deployment.specs) {
    for (const reference of spec.references) {
      for (const wire of reference.wires)
        add(`${spec.name}/${reference.name}`, wire.target.name, new WireStats(wire.stats));
    }
  }
  return [...counted.values()];
}

export function statisticsOf(running: RunningContribution, contribution?: number): Statistics {
  const owner = contribution === undefined ? {} : { contribution };
  const wires = countWires(running).map(({ source, target, counts }) => {
    const { calls, errors, bytes } = counts;
    return { ...owner, source, target, calls, errors, bytes, latency: latencyOf(counts) };
  });
  const components = running.deployment.assembly.components.map(
    ({ uri, implementation, isolation: { mode } }) => {
      const { route, sites } = running.deployment.find({ component: uri, service: "", isExternal: false });
      const statuses = route.replicas.map(({ status }) => new ComponentStatus(status));
      const memory = sum(
        mode === "sandbox" ? statuses.map((status) => status.memory) : sites.map(({ heap }) => heap),
      );
      const restarts = sum(statuses.map((status) => status.restarts));
      return { ...owner, name: uri, language: implementation.language, mode, restarts, memory };
    },
  );
  return { wires, components };
}
