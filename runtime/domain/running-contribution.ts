import { setTimeout as delay } from "node:timers/promises";
import { failure } from "../errors/exceptions.js";
import type { Deployment, Destination } from "../isolates/deployment.js";
import type { HostThread } from "../isolates/host-thread.js";
import type { Limits } from "../limits/limits.js";
import type { Interceptor } from "../wire/calls/interceptor.js";
import type { ChainPosition } from "../wire/calls/invocation.js";
import { Port } from "../wire/calls/port.js";
import { serviceProxy } from "../wire/calls/service-proxy.js";
import { WireStats } from "../wire/calls/wire-stats.js";
import { Wire, type Caller } from "../wire/calls/wire.js";

const DRAIN_POLL_MS = 2;

/** A deployed contribution, and the host's wires into it. */
export class RunningContribution implements Caller {
  readonly wantsExactValues = false;
  readonly wires = new Map<string, { readonly source: string; readonly wire: Wire }>();
  private readonly proxies = new Map<string, object>();
  private state: "open" | "draining" | "closed" = "open";
  private stopping: Promise<void> | undefined;

  constructor(
    readonly deployment: Deployment,
    readonly limits: Limits,
    private readonly host: HostThread,
  ) {}

  find(name: string): Destination {
    return this.deployment.find(this.deployment.assembly.findService(name));
  }

  /** Each proxy of a conversational service holds a conversation of its own. */
  getService(name: string): object {
    let proxy = this.proxies.get(name);
    if (proxy === undefined) {
      const destination = this.find(name);
      const port = this.open(destination);
      proxy = serviceProxy(name, (operation, args) => port.call(operation, args));
      if (destination.exchange?.conversation === undefined) this.proxies.set(name, proxy);
    }
    return proxy;
  }

  /** A way for the host's thread to call a service. `source` names the caller in the statistics. */
  open(
    { route, service = "", exchange }: Destination,
    source = "host",
    interceptors?: readonly Interceptor[],
  ): Port {
    const key = JSON.stringify([source, route.id, service]);
    const { board, log } = this.host.server;
    const wire =
      this.wires.get(key)?.wire ??
      new Wire(board, { target: route, service, stats: new WireStats().buffer }, this, true);
    this.wires.set(key, { source, wire });
    const owner = {
      currentHeaders: () => this.host.server.stack.current()?.headers,
      log: (text: string) => log({ component: route.name, stream: "stderr", text }),
    };
    return new Port(wire, owner, exchange, interceptors);
  }

  nextPosition(): ChainPosition {
    const { stack } = this.host.server;
    const parent = stack.current();
    // A host service may still call back on behalf of a call that is being drained.
    if (this.state === "closed" || (this.state === "draining" && parent?.isSettled !== false)) {
      throw failure("CLOSED", "The domain has been closed, or the contribution removed.");
    }
    return stack.positionAfter(parent, 0);
  }

  /** Refuses new calls from the host. */
  seal(): void {
    if (this.state === "open") this.state = "draining";
  }

  stop(): Promise<void> {
    this.seal();
    return (this.stopping ??= this.drainAndStop());
  }

  /** Waits for the host's calls in flight, each of which has a deadline. */
  async drain(): Promise<void> {
    while ([...this.wires.values()].some(({ wire }) => wire.inFlight > 0)) await delay(DRAIN_POLL_MS);
  }

  private async drainAndStop(): Promise<void> {
    await this.drain();
    await this.deployment.stop();
    this.state = "closed";
  }
}
