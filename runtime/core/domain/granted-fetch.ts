import type { FetchGrant } from "../fetch/grant.js";
import type { Destination } from "../isolates/deployment.js";
import type { Fleet } from "../isolates/fleet.js";
import { deployOnHost } from "../isolates/host-component.js";
import { DEFAULT_LIMITS, LONGEST_TIMER_MS, type Limits } from "../limits/limits.js";

const RUNNER = new URL("../isolates/serving/fetch-runner.js", import.meta.url);

/** The service that makes one contribution's HTTP requests. No name leads to it. */
export interface GrantedFetch {
  readonly destination: Destination;
  /** Ends its requests, and closes its connections. */
  close(): Promise<void>;
}

export async function deployFetch(fleet: Fleet, grant: FetchGrant, limits: Limits): Promise<GrantedFetch> {
  const { FetchService } = await import("../fetch/service.js");
  const service = new FetchService(grant, limits.messageSize);
  const destination = await deployOnHost(
    fleet,
    { name: "fetch", runner: RUNNER, code: service, tracksCalls: true },
    // Each request has the deadline of the call that made it, and the service has its own bounds.
    { ...limits, timeout: LONGEST_TIMER_MS, waitingCalls: DEFAULT_LIMITS.waitingCalls },
  );
  return {
    destination,
    close() {
      service.close();
      return fleet.host.remove(destination.route.id);
    },
  };
}
