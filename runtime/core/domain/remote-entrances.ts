import type { Entrance } from "../bindings/invokers.js";
import type { Admit } from "../distribution/node.js";
import { failure } from "../errors/exceptions.js";
import type { Deployment } from "../isolates/deployment.js";
import type { RunningContribution } from "./running-contribution.js";

/** Another node chooses the names of services, and each costs a wire. */
const MAX_SERVICES = 256;

/** The ways in for calls from other nodes. */
export function remoteEntrances(running: RunningContribution, deployment: Deployment): Admit {
  const entrances = new Map<string, Map<string, Entrance>>();
  return (component, { service, operation, args, headers }, parent) => {
    const services = entrances.get(component) ?? new Map<string, Entrance>();
    let enter = services.get(service);
    if (enter === undefined) {
      if (services.size >= MAX_SERVICES)
        throw failure("NO_SUCH_SERVICE", `${component} has no such service.`);
      enter = running.openEntrance(deployment.find({ component, service, isExternal: false }), "nats", {
        wantsExactValues: true,
        relays: true,
        carriesHandles: true,
      });
      entrances.set(component, services.set(service, enter));
    }
    return enter(operation, args, headers, parent);
  };
}
