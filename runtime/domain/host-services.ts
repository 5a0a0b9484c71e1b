import type { Destination } from "../isolates/deployment.js";
import type { Fleet } from "../isolates/fleet.js";
import type { Limits } from "../limits/limits.js";
import { ComponentStatus } from "../wire/calls/component-status.js";

const RUNNER = new URL("../isolates/serving/host-service.js", import.meta.url).href;

/** Makes one of the host's objects callable, for as long as the fleet lives. */
export async function deployHostService(
  fleet: Fleet,
  name: string,
  service: unknown,
  hostLimits: Limits,
): Promise<Destination> {
  if (service === null || (typeof service !== "object" && typeof service !== "function")) {
    throw new TypeError(`services.${name} must be an object whose methods are its operations.`);
  }
  const { host } = fleet;
  const id = fleet.newComponentId();
  const limits = { ...hostLimits, memory: Infinity };
  const status = ComponentStatus.create().buffer;
  host.add([
    {
      id,
      name,
      status,
      limits,
      mode: "inline",
      isTrusted: true,
      runner: RUNNER,
      code: service,
      wantsExactValues: false,
      tracksCalls: true,
      isCheckOnly: false,
      reentry: "possible",
      properties: new Map(),
      references: [],
    },
  ]);
  await host.start(id);
  await host.load(id);
  return { sites: [host], route: { id, name, limits, replicas: [{ thread: host.thread, status }] } };
}
