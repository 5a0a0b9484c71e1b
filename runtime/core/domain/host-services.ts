import type { Destination } from "../isolates/deployment.js";
import type { Fleet } from "../isolates/fleet.js";
import { deployOnHost } from "../isolates/host-component.js";
import type { Limits } from "../limits/limits.js";

export const HOST_SERVICE_RUNNER = new URL("../isolates/serving/host-service.js", import.meta.url);

/** Makes one of the host's objects callable, for as long as the fleet lives. */
export function deployHostService(
  fleet: Fleet,
  name: string,
  service: unknown,
  limits: Limits,
): Promise<Destination> {
  if (service === null || (typeof service !== "object" && typeof service !== "function")) {
    throw new TypeError(`services.${name} must be an object whose methods are its operations.`);
  }
  return deployOnHost(fleet, { name, runner: HOST_SERVICE_RUNNER, code: service, tracksCalls: true }, limits);
}
