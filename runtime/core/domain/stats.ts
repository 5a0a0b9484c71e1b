import type { IsolationMode } from "../extensions/implementation-type.js";
import { ComponentStatus } from "../wire/calls/component-status.js";
import { latencyOf, type Latency } from "../wire/calls/wire-stats.js";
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
  /** The handles and streams that it holds or has given out. */
  readonly handles: number;
}

export interface Statistics {
  readonly wires: readonly WireStatistics[];
  readonly components: readonly ComponentStatistics[];
  /** The handles and streams that are live in the whole domain. */
  readonly handles: number;
}

export function statisticsOf(
  running: RunningContribution,
  contribution?: number,
): Omit<Statistics, "handles"> {
  const owner = contribution === undefined ? {} : { contribution };
  const tally = running.tally();
  const wires = tally.wires.map(({ source, target, counts }) => {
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
      const handles = sum(statuses.map((status) => status.handles));
      const restarts = tally.restartsOf(uri);
      return { ...owner, name: uri, language: implementation.language, mode, restarts, memory, handles };
    },
  );
  return { wires, components };
}
