import type { Assembly, BuiltComponent, Endpoint } from "../assembly/assembly.js";
import { parameterTable } from "../contracts/parameter-names.js";
import type { ErrorRecord } from "../errors/error-record.js";
import { append } from "../util/collections.js";
import { ComponentStatus } from "../wire/calls/component-status.js";
import type { Exchange } from "../wire/calls/exchange.js";
import type { RouteSpec } from "../wire/calls/route.js";
import { WireStats } from "../wire/calls/wire-stats.js";
import type { Fleet, Placed } from "./fleet.js";
import type { Site } from "./host-thread.js";
import type { Isolate } from "./isolate.js";
import { analyseCalls, callersFirst, place, type PlacementOptions } from "./placement.js";
import type { ComponentSpec } from "./protocol.js";
import { Teardown } from "./teardown.js";
import { planUpdate, replacedExits, type PlannedGroup, type RunningLayout } from "./update-plan.js";

/** A running component that wires can lead to. */
export interface Destination extends Placed {
  /** The service that a wire reaches, where the name that led here settles it. */
  readonly service?: string | undefined;
  readonly exchange?: Exchange | undefined;
}

export interface StartFailure {
  readonly component: BuiltComponent;
  readonly error: ErrorRecord;
}

export interface DeploymentOptions extends PlacementOptions {
  /** Finds the target of a wire that leaves the assembly. */
  readonly external: (endpoint: Endpoint) => Destination;
  readonly isCheckOnly?: boolean;
  /** The id of an added contribution. */
  readonly contribution?: number | undefined;
  /** Makes every component pass a call's `context` header on, even after an `await`. */
  readonly tracksCalls?: boolean | undefined;
  /** The service on the host's thread that makes its sandboxes' HTTP requests. */
  readonly fetch?: Destination | undefined;
}

function destination(
  fleet: Fleet,
  name: string,
  limits: RouteSpec["limits"],
  sites: readonly Site[],
): Destination {
  const replicas = sites.map(({ thread }) => ({ thread, status: ComponentStatus.create().buffer }));
  return { sites, route: { id: fleet.newComponentId(), name, limits, replicas } };
}

/** One assembly, placed on threads. */
export class Deployment {
  readonly specs: ComponentSpec[] = [];
  private readonly destinations = new Map<string, Destination>();
  private readonly isolates: Isolate[] = [];
  private readonly layout: RunningLayout;
  private readonly threadsOf = new Map<string, readonly Isolate[]>();
  /** Components that run under another version of this deployment, which starts and stops them. */
  private borrowed: ReadonlySet<string>;
  private readonly failed = new Set<string>();
  /** The replaced versions that stay for their streams, each with the promise of its end. */
  private readonly lingering: Map<Deployment, Promise<void>>;
  private readonly teardown: Teardown;

  /** With `previous`, unchanged components keep running where they are. It goes on serving until `takeOver`. */
  constructor(
    private readonly fleet: Fleet,
    readonly assembly: Assembly,
    private readonly options: DeploymentOptions,
    previous?: Deployment,
  ) {
    this.teardown = new Teardown(fleet);
    this.lingering = previous?.lingering ?? new Map<Deployment, Promise<void>>();
    const { components } = assembly;
    const groups = place(components, options);
    const sharingStack = new Set(
      groups.flatMap(({ profile, members, pool }) =>
        profile.holdsSandboxes && (members.length > 1 || pool !== undefined) ? members : [],
      ),
    );
    this.layout = {
      components,
      graph: analyseCalls(components, (component) => sharingStack.has(component)),
      tracksCalls: options.tracksCalls ?? false,
      requestKeepers: components.filter(({ implementation }) => implementation.keepsRequests),
      threadsOf: this.threadsOf,
      failed: this.failed,
    };
    const plan = planUpdate(this.layout, groups, previous?.layout);
    this.borrowed = plan.kept;
    for (const group of plan.groups) this.acquireThreads(group);
    for (const { uri, limits, isolation } of assembly.components) {
      const threads: readonly Site[] | undefined = this.threadsOf.get(uri);
      const sites = threads?.slice(0, isolation.workers) ?? [fleet.host];
      const kept = this.borrowed.has(uri) ? previous?.destinationOf(uri) : undefined;
      this.destinations.set(uri, kept ?? destination(fleet, uri, limits, sites));
    }
    for (const spec of previous?.specs ?? []) if (this.borrowed.has(spec.name)) this.specs.push(spec);
  }

  /** The components that it starts itself. */
  get ownUris(): string[] {
    return this.own(this.assembly.components).map(({ uri }) => uri);
  }

  /**
   * Turns every wire to this version, and stops `previous`, though not before `closed` resolves. A component is
   * swapped once its old callers have gone, since their calls in flight may rely on its old operations.
   */
  async takeOver(previous: Deployment, closed: Promise<void>): Promise<void> {
    const exits = replacedExits(previous.layout, this.layout, this.borrowed).map(({ before, after }) => ({
      from: previous.find(before),
      to: this.find(after),
    }));
    previous.borrowed = this.borrowed;
    this.borrowed = new Set();
    const handOver = (uri: string) => {
      const to = this.destinations.get(uri);
      return Promise.all([to && this.fleet.redirect([{ from: previous.destinationOf(uri), to }]), closed]);
    };
    previous.teardown.mayLinger = true;
    // A client may go before the service that calls it back, since its successor takes the callbacks.
    const stopped = previous.stopInOrder(callersFirst(previous.layout.graph.order), handOver);
    await Promise.all([this.fleet.redirect(exits), stopped, closed]);
  }

  find(endpoint: Endpoint): Destination {
    const { component, service, exchange } = endpoint;
    if (!endpoint.isExternal) return { ...this.destinationOf(component), service, exchange };
    const found = this.options.external(endpoint);
    return exchange ? { ...found, exchange: { ...found.exchange, ...exchange } } : found;
  }

  /** Call `stop` afterwards, even if there are failures. No code loads unless `mayLoad` agrees. */
  async start(onFailure?: (failure: StartFailure) => void, mayLoad = () => true): Promise<StartFailure[]> {
    this.distribute();
    const { reentry } = this.layout.graph;
    const order = this.own(this.layout.graph.order);
    const failures = new Map<BuiltComponent, StartFailure>();
    const attempt = async (components: readonly BuiltComponent[], step: "start" | "load") => {
      const unfailed = components.filter((component) => !failures.has(component));
      for (const failure of await this.onEach(unfailed, (site, id) => site[step](id))) {
        failures.set(failure.component, failure);
        this.failed.add(failure.component.uri);
        onFailure?.(failure);
      }
    };
    // Every engine first, so that no loading code spends its deadline waiting for one.
    await attempt(order, "start");
    if (!mayLoad()) return [...failures.values()];
    await attempt(
      order.filter((component) => reentry.get(component) !== "expected"),
      "load",
    );
    // One at a time, since each of these may call the others as it loads.
    for (const component of order)
      if (reentry.get(component) === "expected") await attempt([component], "load");
    return [...failures.values()];
  }

  /** Readies a thread for the next contribution, on the guess that it is like this one. */
  prepareForAnother(): void {
    const runners = new Set(this.specs.filter(({ mode }) => mode === "sandbox").map(({ runner }) => runner));
    if (runners.size > 0 && this.options.pool === undefined && !this.options.isInChildProcess)
      this.fleet.keepSpare([...runners]);
  }

  /** Callers stop before their targets, so that their clean-up can still make calls. */
  async stop(): Promise<void> {
    for (const replaced of this.lingering.keys()) replaced.teardown.mayLinger = false;
    await Promise.all(this.lingering.values());
    await this.stopInOrder(this.layout.graph.order.toReversed());
  }

  /** Fails every call, so that `stop` waits for none. A thread that cannot be told is killed, unless others share it. */
  dismiss(): void {
    for (const version of [...this.lingering.keys(), this])
      version.teardown.dismiss(version.ownUris.map((uri) => version.destinationOf(uri)));
  }

  /** Each component waits for those of its callers that come before it. */
  private async stopInOrder(
    order: readonly BuiltComponent[],
    beforeRemoval?: (uri: string) => Promise<unknown>,
  ): Promise<void> {
    const stopped = new Map<string, Promise<unknown>[]>(this.assembly.components.map(({ uri }) => [uri, []]));
    const removals = this.own(order).map((component) => {
      const removal = Promise.all(stopped.get(component.uri) ?? []).then(async () => {
        await beforeRemoval?.(component.uri);
        await this.teardown.remove(this.destinationOf(component.uri));
      });
      for (const target of component.references.flatMap(({ targets }) => targets)) {
        if (!target.isExternal) stopped.get(target.component)?.push(removal);
      }
      return removal;
    });
    await Promise.all(removals);
    const { late } = this.teardown;
    const ended = Promise.all(late).then(async () => {
      await Promise.all(this.isolates.map((isolate) => this.fleet.release(isolate)));
      this.lingering.delete(this);
    });
    if (late.length === 0) await ended;
    else this.lingering.set(this, ended);
  }

  private own(components: readonly BuiltComponent[]): BuiltComponent[] {
    return components.filter(({ uri }) => !this.borrowed.has(uri));
  }

  private acquireThreads({ profile, members, pool, threadCount, keptThreads }: PlannedGroup): void {
    const acquire = (_: unknown, index: number) => this.fleet.acquire(profile, pool && `${pool} ${index}`);
    const isolates =
      keptThreads?.map((isolate) => this.fleet.share(isolate)) ??
      Array.from({ length: threadCount }, acquire);
    this.isolates.push(...isolates);
    for (const { uri } of members) this.threadsOf.set(uri, isolates);
  }

  private destinationOf(uri: string): Destination {
    const found = this.destinations.get(uri);
    if (found === undefined) throw new Error(`Component ${uri} was not built.`);
    return found;
  }

  private distribute(): void {
    const bySite = new Map<Site, ComponentSpec[]>();
    for (const component of this.own(this.assembly.components)) {
      const { route, sites } = this.destinationOf(component.uri);
      const caller = Object.freeze({ component: component.uri, contribution: this.options.contribution });
      this.fleet.host.server.board.callers?.set(route.id, caller);
      route.replicas.forEach(({ status }, index) => {
        const site = sites[index] as Site;
        const spec = this.specOf(component, route.id, site, status);
        this.specs.push(spec);
        append(bySite, site, spec);
      });
    }
    for (const [site, specs] of bySite) site.add(specs);
  }

  private specOf(
    component: BuiltComponent,
    id: number,
    site: Site,
    status: SharedArrayBuffer,
  ): ComponentSpec {
    const { implementation } = component;
    const wire = (endpoint: Endpoint) => {
      const target = this.find(endpoint);
      for (const far of target.sites) this.fleet.links.connect(site, far);
      return {
        target: target.route,
        service: target.service ?? "",
        stats: new WireStats().buffer,
        exchange: target.exchange,
      };
    };
    const { spanCollector } = this.fleet;
    const isSandbox = component.isolation.mode === "sandbox";
    const fetch = isSandbox ? this.options.fetch : undefined;
    const listeners = this.layout.requestKeepers.filter(
      (keeper) => keeper === component || component.references.length > 0,
    );
    return {
      id,
      status,
      name: component.uri,
      contribution: this.options.contribution,
      mode: component.isolation.mode,
      isTrusted: this.assembly.isTrusted,
      limits: component.limits,
      runner: implementation.runner.href,
      code: component.code,
      wantsExactValues: implementation.wantsExactValues ?? false,
      tracksCalls:
        (implementation.tracksCalls ?? false) ||
        this.layout.tracksCalls ||
        listeners.length > 0 ||
        spanCollector !== undefined,
      spanCollector: spanCollector && { target: spanCollector, service: "", stats: new WireStats().buffer },
      fetch: fetch && { target: fetch.route, service: "", stats: new WireStats().buffer },
      keepsRequests: implementation.keepsRequests,
      byReference: implementation.byReference,
      requestListeners: listeners.map(({ uri }) => wire({ component: uri, service: "", isExternal: false })),
      isCheckOnly: this.options.isCheckOnly ?? false,
      reentry: this.layout.graph.reentry.get(component) ?? "possible",
      isAsync: component.isAsync,
      views: component.views,
      properties: component.properties,
      propertyTypes: component.propertyTypes,
      references: component.references.map(({ name, isMany, isCallback, isAsync, targets, contract }) => ({
        name,
        isMany,
        isCallback,
        isAsync,
        wires: targets.map(wire),
        parameters: isSandbox
          ? targets.map((target) => contract ?? target.contract).map((each) => each && parameterTable(each))
          : undefined,
      })),
      interceptors: component.interceptors,
    };
  }

  private async onEach(
    components: readonly BuiltComponent[],
    action: (site: Site, id: number) => Promise<ErrorRecord | undefined>,
  ): Promise<StartFailure[]> {
    const outcomes = components.map(async (component) => {
      const { route, sites } = this.destinationOf(component.uri);
      const error = (await Promise.all(sites.map((site) => action(site, route.id)))).find(Boolean);
      return error ? [{ component, error }] : [];
    });
    return (await Promise.all(outcomes)).flat();
  }
}
