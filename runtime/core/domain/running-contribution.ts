import { setTimeout as delay } from "node:timers/promises";
import type { Bindings } from "../bindings/bindings.js";
import type { Entrance, EntranceOptions, OpenEntrance } from "../bindings/invokers.js";
import type { DomainNode } from "../distribution/node.js";
import { failure } from "../errors/exceptions.js";
import type { Extensions } from "../extensions/extensions.js";
import type { Deployment, Destination } from "../isolates/deployment.js";
import type { HostThread } from "../isolates/host-thread.js";
import type { ComponentSpec } from "../isolates/protocol.js";
import { checkCallOptions, guarded, guardOf, type CallOptions } from "../isolates/serving/call-options.js";
import type { Parent } from "../isolates/serving/call-stack.js";
import type { Limits } from "../limits/limits.js";
import { openWire } from "../telemetry/traced-wire.js";
import type { ChainPosition } from "../wire/calls/invocation.js";
import type { Party } from "../wire/calls/passage.js";
import { Port } from "../wire/calls/port.js";
import { serviceProxy } from "../wire/calls/service-proxy.js";
import { WireStats } from "../wire/calls/wire-stats.js";
import type { Caller, Wire } from "../wire/calls/wire.js";
import type { GrantedFetch } from "./granted-fetch.js";
import { Tally } from "./tally.js";

const DRAIN_POLL_MS = 2;

const closed = () => failure("CLOSED", "The domain has been closed, or the contribution removed.");

/** What one reading of a contribution has running. */
export interface Version {
  readonly deployment: Deployment;
  readonly bindings: Bindings;
  /** Present in a distributed domain. All versions have the same one. */
  readonly node: DomainNode | undefined;
}

/** A deployed contribution, and the host's wires into it. */
export class RunningContribution implements Caller {
  readonly wantsExactValues = false;
  private readonly wires = new Map<string, { readonly source: string; readonly wire: Wire }>();
  private readonly proxies = new Map<string, object>();
  /** What the components that updates have stopped had counted. */
  private readonly retired = new Tally();
  /** Those that an update is stopping. They are still counting. */
  private retiring: readonly ComponentSpec[] = [];
  private state: "open" | "draining" | "closed" = "open";
  private updating: Promise<unknown> = Promise.resolve();
  private isDismissed = false;
  private stopping: Promise<void> | undefined;

  constructor(
    public version: Version,
    readonly limits: Limits,
    private readonly host: HostThread,
    private readonly log: (component: string, text: string) => void,
    readonly extensions: Extensions,
    /** All versions have the same one. */
    readonly fetch: GrantedFetch | undefined,
  ) {}

  get deployment(): Deployment {
    return this.version.deployment;
  }

  get handles(): Party | undefined {
    return this.host.handles;
  }

  /** Updates run one at a time, and a stop waits for them. */
  update<Result>(action: () => Promise<Result>): Promise<Result> {
    if (this.state !== "open") return Promise.reject(closed());
    const updated = this.updating.then(action);
    this.updating = updated.catch(() => undefined);
    return updated;
  }

  /** Makes a version that has started the current one, and stops the one before. */
  async turnTo(version: Version): Promise<void> {
    const { bindings, deployment } = this.version;
    const staying = new Set(version.deployment.specs);
    this.retiring = deployment.specs.filter((spec) => !staying.has(spec));
    this.version = version;
    await version.deployment.takeOver(deployment, bindings.stopListening());
    await bindings.disconnect();
    for (const spec of this.retiring) this.retired.addComponent(spec);
    this.retiring = [];
  }

  /** Totals since the start, across updates. */
  tally(): Tally {
    const tally = new Tally(this.retired);
    for (const { source, wire } of this.wires.values())
      tally.addWire(source, wire.route.name, wire.stats.read());
    for (const spec of [...this.deployment.specs, ...this.retiring]) tally.addComponent(spec);
    return tally;
  }

  find(name: string): Destination {
    return this.deployment.find(this.deployment.assembly.findService(name));
  }

  /** Each proxy of a conversational service holds a conversation of its own. */
  getService(name: string, options?: CallOptions): object {
    if (options !== undefined) checkCallOptions(options, ["signal", "timeout"]);
    let proxy = options ? undefined : this.proxies.get(name);
    if (proxy === undefined) {
      const destination = this.find(name);
      let { version } = this;
      let port = this.open(destination);
      // The name may mean another component now, or have another contract.
      const reopen = async (operation: string, args: unknown[]) => {
        port = this.open(this.find(name));
        version = this.version;
        return port.call(operation, args);
      };
      const call = (operation: string, args: unknown[]) =>
        version === this.version ? port.call(operation, args) : reopen(operation, args);
      const guard = options && guardOf(name, options);
      proxy = serviceProxy(name, guard ? (operation, args) => guard(() => call(operation, args)) : call);
      if (!guard && destination.exchange?.conversation === undefined) this.proxies.set(name, proxy);
    }
    return proxy;
  }

  /** A way for the host's thread to call a service. */
  open(destination: Destination): Port {
    const { route, service = "", exchange } = destination;
    const { stack } = this.host.server;
    const owner = {
      currentHeaders: () => stack.current()?.headers,
      log: (text: string) => this.log(route.name, text),
    };
    return new Port(this.wireTo(destination, "host", this, `${route.id}/${service}`), owner, exchange);
  }

  /**
   * A way in for a binding. It stays open while the binding drains, and takes nothing from the call
   * that happens to be current: a socket's events inherit the context of whoever opened it.
   */
  entrancesTo(deployment: Deployment): OpenEntrance {
    return (endpoint, source, options) => this.openEntrance(deployment.find(endpoint), source, options);
  }

  openEntrance(destination: Destination, source: string, options: EntranceOptions = {}): Entrance {
    const { wantsExactValues = false, relays = false, carriesHandles = false } = options;
    let current: Parent | undefined;
    const caller = {
      limits: this.limits,
      wantsExactValues,
      relays,
      source,
      handles: carriesHandles ? this.handles : undefined,
      nextPosition: () => {
        if (this.state === "closed") throw closed();
        return this.host.server.stack.positionAfter(current, 0);
      },
    };
    const wire = this.wireTo(destination, source, caller, `entrance ${this.wires.size}`);
    return (operation, args, headers, parent) =>
      new Promise((resolve, reject) => {
        current = parent;
        wire.send(operation, args, resolve, reject, headers);
        current = undefined;
      });
  }

  nextPosition(): ChainPosition {
    const { stack } = this.host.server;
    const parent = stack.current();
    // A host service may still call back on behalf of a call that is being drained.
    if (this.state === "closed" || (this.state === "draining" && parent?.isSettled !== false)) {
      throw closed();
    }
    return guarded(stack.positionAfter(parent, 0));
  }

  /** Refuses new calls from the host. */
  seal(): void {
    if (this.state === "open") this.state = "draining";
  }

  /** Makes a stop wait for no call. */
  dismiss(): void {
    this.isDismissed = true;
    this.deployment.dismiss();
  }

  stop(): Promise<void> {
    this.seal();
    return (this.stopping ??= this.drainAndStop());
  }

  /** Closes its services' bindings, and waits for the calls in flight from outside, each of which has a deadline. */
  async drain(): Promise<void> {
    await this.updating;
    await Promise.all([
      this.version.bindings.stopListening(),
      this.version.node?.drain(() => this.isDismissed),
    ]);
    while (!this.isDismissed && [...this.wires.values()].some(({ wire }) => wire.inFlight > 0))
      await delay(DRAIN_POLL_MS);
  }

  private async drainAndStop(): Promise<void> {
    await this.drain();
    await this.deployment.stop();
    this.state = "closed";
    await this.fetch?.close();
    await this.version.bindings.disconnect();
    await this.version.node?.close();
    await this.extensions.stop();
  }

  private wireTo({ route, service = "" }: Destination, source: string, caller: Caller, key: string): Wire {
    const spec = { target: route, service, stats: new WireStats().buffer };
    const { board, tracer } = this.host.server;
    const wire = this.wires.get(key)?.wire ?? openWire(board, spec, caller, true, { tracer, source });
    this.wires.set(key, { source, wire });
    return wire;
  }
}
