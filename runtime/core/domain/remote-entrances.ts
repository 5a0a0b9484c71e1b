import type { Entrance } from "../bindings/invokers.js";
import type { Admit } from "../distribution/node.js";
import { failure } from "../errors/exceptions.js";
import type { Deployment } from "../isolates/deployment.js";
import type { HostThread } from "../isolates/host-thread.js";
import type { RunningContribution } from "./running-contribution.js";

/** Another node chooses the names of services, and each costs a wire. */
const MAX_SERVICES = 256;

/** The ways in for calls from other nodes, which keep their place in their chain. */
export function remoteEntrances(
  running: RunningContribution,
  deployment: Deployment,
  host: HostThread,
): Admit {
  const { board, stack } = host.server;
  const entrances = new Map<string, Map<string, Entrance>>();
  return (component, { service, operation, args, headers, chain, depth }, isVisitor) => {
    const services = entrances.get(component) ?? new Map<string, Entrance>();
    let enter = services.get(service);
    if (enter === undefined) {
      if (services.size >= MAX_SERVICES)
        throw failure("NO_SUCH_SERVICE", `${component} has no such service.`);
      enter = running.openEntrance(deployment.find({ component, service, isExternal: false }), "nats", {
        wantsExactValues: true,
        relays: true,
      });
      entrances.set(component, services.set(service, enter));
    }
    // Under the id of one of this node's own requests, it would run in that request's context.
    const isTaken = isVisitor && board.contexts?.isOfHost(chain) === true;
    return enter(operation, args, headers, {
      chain: isTaken ? stack.newChain() : chain,
      depth: depth - 1,
      isSettled: false,
    });
  };
}
