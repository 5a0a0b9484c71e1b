import type { ProgramCall, ProgramHost } from "../../../javascript/program.js";
import { KeyedInstances } from "./keyed-instances.js";
import type { ContainerMaker, ScopeContainer } from "./scope-container.js";

/** One instance for all the calls that one outside call leads to. */
export class RequestScope implements ScopeContainer {
  private readonly instances: KeyedInstances<number>;

  constructor(make: ContainerMaker, { timeout }: ProgramHost) {
    // The end of a request that began in another contribution, or on a thread that died, is never announced.
    this.instances = new KeyedInstances(make, { maxIdleTime: timeout });
  }

  invoke(call: ProgramCall): unknown {
    this.instances.expireOverdue(call.chain);
    return this.instances.invoke(call.chain, call, false);
  }

  endRequest(chain: number): unknown {
    return this.instances.end(chain);
  }

  stop(): Promise<void> {
    return this.instances.stop();
  }
}
