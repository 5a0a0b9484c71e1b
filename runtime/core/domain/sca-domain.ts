import type { Assembly } from "../assembly/assembly.js";
import type { Source } from "../contribution/source.js";
import { failure } from "../errors/exceptions.js";
import type { HttpHandler, HttpHost } from "../extensions/http-host.js";
import type { ExtensionPointRegistry } from "../extensions/registry.js";
import { Fleet } from "../isolates/fleet.js";
import { checkCallOptions, type CallOptions, type StopOptions } from "../isolates/serving/call-options.js";
import { resolveLimits } from "../limits/limits.js";
import { requireOwnFiles } from "../util/installation.js";
import { deploy, redeploy, type DeployContext } from "./deploy.js";
import { deployHost, deployHostServices, removeHostServices } from "./host-services.js";
import { httpHandler } from "./http-handler.js";
import { LogRouter } from "./log.js";
import { checkOptions, type ContributionOptions, type DomainOptions } from "./options.js";
import type { RunningContribution } from "./running-contribution.js";
import type { DynamicService, ServiceProxy, Services } from "./service.js";
import { statisticsOf, type Statistics } from "./stats.js";
import { domainSurroundings, withOwnServices } from "./surroundings.js";
import type { CountedWire } from "./tally.js";
import { startMetrics, startTracing } from "./telemetry.js";

/** A contribution that was added to a running domain. It has a name space of its own, which `pienza types --added` types. */
export interface AddedContribution<Offered = unknown> extends AsyncDisposable {
  /** Marks its rows in `domain.stats()`, and its lines in the log. */
  readonly id: number;
  /** Takes "Component" or "Component/Service". Throws NO_SUCH_SERVICE. */
  getService<Name extends keyof Offered & string, Operations extends Offered[Name]>(
    name: Name,
    options?: CallOptions,
  ): ServiceProxy<Operations>;
  /** For a service that has no typings. */
  getService<Operations = DynamicService>(name: string, options?: CallOptions): ServiceProxy<Operations>;
  /** As the domain's `update`. Trust, grants and limits stay as they are. */
  update(source?: Source): Promise<string[]>;
  /** Refuses new calls, lets those in flight finish, runs `@Destroy`, and frees its threads and memory. */
  remove(options?: StopOptions): Promise<void>;
}

type Updater = (source?: Source) => Promise<string[]>;

function updater(
  running: RunningContribution,
  first: Source,
  options: ContributionOptions,
  context: DeployContext,
): Updater {
  let current = first;
  return (source) =>
    running.update(async () => {
      const started = await redeploy(running, source ?? current, options, context);
      current = source ?? current;
      return started;
    });
}

/** Calls `dismiss` if the signal aborts before the stop is over. */
function stopping(
  options: StopOptions | undefined,
  stop: () => Promise<void>,
  dismiss: () => void,
): Promise<void> {
  // Other keys are let be: these methods are often given to `then` or to an emitter, which pass arguments of their own.
  const signal = options?.signal;
  if (signal === undefined) return stop();
  checkCallOptions({ signal }, ["signal"]);
  const stopped = stop();
  if (signal.aborted) dismiss();
  else signal.addEventListener("abort", dismiss, { once: true });
  return stopped.finally(() => signal.removeEventListener("abort", dismiss));
}

/** The raw counts behind `stats()`, which can be subtracted. For our own commands. */
export let wireCountsOf: (domain: SCADomain) => CountedWire[];
/** What runs now. An update replaces it. For our own commands. */
export let assemblyOf: (domain: SCADomain) => Assembly;

/** A running application. */
export class SCADomain implements AsyncDisposable {
  static {
    wireCountsOf = (domain) => domain.main.tally().wires;
    assemblyOf = (domain) => domain.main.deployment.assembly;
  }

  private readonly added = new Map<RunningContribution, number>();
  private lastId = 0;
  private readonly arriving = new Set<Promise<unknown>>();
  private closing: Promise<void> | undefined;
  private readonly endMetrics = startMetrics(() => this.stats());

  private constructor(
    private readonly main: RunningContribution,
    private readonly context: DeployContext,
    private readonly logs: LogRouter,
    private readonly updateMain: Updater,
  ) {}

  /** Starts every component. Rejects with INVALID_ASSEMBLY, leaving no thread behind. */
  static async newInstance(source: Source, options: DomainOptions = {}): Promise<SCADomain> {
    requireOwnFiles();
    checkOptions(options);
    const limits = resolveLimits(options.limits);
    const logs = new LogRouter(options.onLog);
    const fleet = new Fleet(logs.route);
    if (options.onLog) fleet.host.keepContexts();
    try {
      await startTracing(fleet);
      await deployHost(fleet, limits);
      const services = await deployHostServices(fleet, options.services, limits);
      const context = { fleet, limits, registry: undefined, surroundings: domainSurroundings(services) };
      const main = await deploy(source, options, context);
      const { registry } = main.extensions;
      return new SCADomain(
        main,
        {
          ...context,
          registry,
          surroundings: domainSurroundings(services, main),
          defaults: { process: options.process, monitor: options.monitor },
        },
        logs,
        updater(main, source, options, context),
      );
    } catch (error) {
      await fleet.close();
      throw error;
    }
  }

  /** Its extension points, hosts and utilities. */
  get registry(): ExtensionPointRegistry {
    return this.main.extensions.registry;
  }

  /** Where its HTTP services are, with no slash at the end. Undefined if no port is open. */
  get url(): string | undefined {
    return this.httpHost()?.url;
  }

  /** Serves its HTTP services from a server of your own: node:http, Express or Fastify. See the option `port: false`. */
  readonly handler: HttpHandler = httpHandler(() => this.httpHost());

  /** Takes "Component" or "Component/Service". Throws NO_SUCH_SERVICE. */
  getService<Name extends keyof Services, Operations extends Services[Name]>(
    name: Name,
    options?: CallOptions,
  ): ServiceProxy<Operations>;
  /** For a service that `pienza types` has not typed. */
  getService<Operations = DynamicService>(name: string, options?: CallOptions): ServiceProxy<Operations>;
  getService(name: string, options?: CallOptions): object {
    return this.main.getService(name, options);
  }

  /** Starts more components beside those running. Limits, `process` and `monitor` default to the domain's. */
  async addContribution<Offered = unknown>(
    source: Source,
    options: ContributionOptions = {},
  ): Promise<AddedContribution<Offered>> {
    checkOptions(options);
    this.refuseIfClosed();
    const arrival = this.admit<Offered>(source, options);
    this.arriving.add(arrival);
    const added = await arrival.finally(() => this.arriving.delete(arrival));
    this.refuseIfClosed();
    return added;
  }

  /**
   * Reads the source again, or a new one, and swaps the components that have changed, losing no call.
   * Gives their names. Rejects with INVALID_ASSEMBLY, leaving the old version serving.
   */
  update(source?: Source): Promise<string[]> {
    return this.updateMain(source);
  }

  /** Totals since the start. They are always kept, and reading them disturbs no thread. */
  stats(): Statistics {
    const parts = [
      statisticsOf(this.main),
      ...[...this.added].map(([running, id]) => statisticsOf(running, id)),
    ];
    return {
      wires: parts.flatMap(({ wires }) => wires),
      components: parts.flatMap(({ components }) => components),
      handles: this.context.fleet.host.server.board.desk.ledger?.size ?? 0,
    };
  }

  /** Refuses new calls, lets those in flight finish, runs `@Destroy`, and frees every thread. */
  close(options?: StopOptions): Promise<void> {
    return stopping(
      options,
      () => (this.closing ??= this.stopAll().finally(() => this.context.fleet.close())),
      () => [this.main, ...this.added.keys()].forEach((each) => each.dismiss()),
    );
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  private async admit<Offered>(
    source: Source,
    options: ContributionOptions,
  ): Promise<AddedContribution<Offered>> {
    const { fleet } = this.context;
    const limits = resolveLimits(options.limits, this.context.limits);
    const id = ++this.lastId;
    const exporters = [this.main, ...this.added.keys()].flatMap(
      ({ deployment }) => deployment.assembly.exporter ?? [],
    );
    const services = await deployHostServices(fleet, options.services, this.context.limits);
    const surroundings = withOwnServices(this.context.surroundings, services);
    const context = { ...this.context, limits, exporters, surroundings, contribution: id };
    if (options.onLog) fleet.host.keepContexts();
    const stopListening = options.onLog && this.logs.listen(id, options.onLog);
    const free = () => removeHostServices(fleet, services).finally(stopListening);
    const running = await deploy(source, options, context).catch(async (error: unknown) => {
      await free();
      throw error;
    });
    this.added.set(running, id);
    if (!this.closing) running.deployment.prepareForAnother();
    let removal: Promise<void> | undefined;
    const stop = () =>
      (removal ??= running
        .stop()
        .finally(free)
        .finally(() => this.added.delete(running)));
    return {
      id,
      getService: (name: string, given?: CallOptions) => running.getService(name, given) as never,
      update: updater(running, source, options, context),
      remove: (given) => stopping(given, stop, () => running.dismiss()),
      [Symbol.asyncDispose]: stop,
    };
  }

  private httpHost(): HttpHost | undefined {
    return this.registry.runningHost("http") as HttpHost | undefined;
  }

  private refuseIfClosed(): void {
    if (this.closing) throw failure("CLOSED", "The domain has been closed.");
  }

  private async stopAll(): Promise<void> {
    const all = () => [this.main, ...this.added.keys()];
    for (const contribution of all()) contribution.seal();
    await Promise.allSettled(this.arriving);
    // A call in flight may reach any contribution, by way of a host service.
    await Promise.all(all().map((contribution) => contribution.drain()));
    await Promise.all([...this.added.keys()].map((contribution) => contribution.stop()));
    await this.main.stop();
    this.endMetrics?.();
  }
}
