import type { Limits } from "../limits/limits.js";
import { ComponentStatus } from "../wire/calls/component-status.js";
import type { Destination } from "./deployment.js";
import type { Fleet } from "./fleet.js";

export interface HostComponent {
  readonly name: string;
  readonly runner: URL;
  /** Given to the runner as it is, not as a copy. */
  readonly code: unknown;
  readonly tracksCalls: boolean;
  readonly contribution?: number | undefined;
  readonly carrier?: string | undefined;
  readonly isHostsOwn?: boolean | undefined;
}

/** Makes something on the host's thread callable, until it is removed or the fleet closes. */
export async function deployOnHost(
  fleet: Fleet,
  component: HostComponent,
  hostLimits: Limits,
): Promise<Destination> {
  const { host } = fleet;
  const { name } = component;
  const id = fleet.newComponentId();
  // What the host holds is bounded by those who gave it, and one of them must not use up the room of all.
  const limits = { ...hostLimits, memory: Infinity, handles: Infinity };
  const status = ComponentStatus.create().buffer;
  host.add([
    {
      ...component,
      id,
      status,
      limits,
      isOnHostsBehalf: true,
      mode: "inline",
      isTrusted: true,
      runner: component.runner.href,
      wantsExactValues: false,
      isCheckOnly: false,
      // Tracking slows every promise of the thread, so the host's own starts it only with its first handle.
      reentry: component.isHostsOwn ? "never" : "possible",
      properties: new Map(),
      references: [],
    },
  ]);
  await host.start(id);
  await host.load(id);
  return { sites: [host], route: { id, name, limits, replicas: [{ thread: host.thread, status }] } };
}
