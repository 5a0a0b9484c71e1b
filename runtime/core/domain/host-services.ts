import type { Destination } from "../isolates/deployment.js";
import type { Fleet } from "../isolates/fleet.js";
import { deployOnHost } from "../isolates/host-component.js";
import type { Limits } from "../limits/limits.js";

export const HOST_SERVICE_RUNNER = new URL("../isolates/serving/host-service.js", import.meta.url);

export type HostServices = ReadonlyMap<string, Destination>;

/** Makes the host's objects callable, until they are removed or the fleet closes. Throws a TypeError, having deployed none. */
export async function deployHostServices(
  fleet: Fleet,
  services: Readonly<Record<string, unknown>> | undefined,
  limits: Limits,
): Promise<HostServices> {
  const given = Object.entries(services ?? {});
  for (const [name, service] of given) {
    if (service === null || (typeof service !== "object" && typeof service !== "function"))
      throw new TypeError(`services.${name} must be an object whose methods are its operations.`);
  }
  const deployed = new Map<string, Destination>();
  for (const [name, code] of given)
    deployed.set(
      name,
      await deployOnHost(fleet, { name, runner: HOST_SERVICE_RUNNER, code, tracksCalls: true }, limits),
    );
  return deployed;
}

/** Gives the host itself a place, for the handles that pass through `getService`. */
export async function deployHost(fleet: Fleet, limits: Limits): Promise<void> {
  const own = { name: "host", runner: HOST_SERVICE_RUNNER, code: {}, tracksCalls: false, isHostsOwn: true };
  await deployOnHost(fleet, own, limits);
}

/** Lets their calls finish first. */
export async function removeHostServices({ host }: Fleet, services: HostServices): Promise<void> {
  await Promise.all([...services.values()].map(({ route }) => host.remove(route.id)));
}
