import type { Assembly } from "../assembly/assembly.js";
import type { Source } from "../contribution/source.js";
import { failure } from "../errors/exceptions.js";
import type { HttpHandler, HttpHost } from "../extensions/http-host.js";
import type { ExtensionPointRegistry } from "../extensions/registry.js";
import type { Destination } from "../isolates/deployment.js";
import { Fleet } from "../isolates/fleet.js";
import { resolveLimits } from "../limits/limits.js";
import { didYouMean } from "../monitor/suggest.js";
import { requireOwnFiles } from "../util/installation.js";
import { deploy, redeploy, type DeployContext, type Surroundings } from "./deploy.js";
import { deployHostService } from "./host-services.js";
import { httpHandler } from "./http-handler.js";
import { logSink } from "./log.js";
import { checkOptions, type ContributionOptions, type DomainOptions } from "./options.js";
import type { RunningContribution } from "./running-contribution.js";
import type { DynamicService, ServiceProxy, Services } from "./service.js";
import { statisticsOf, type Statistics } from "./stats.js";
import type { CountedWire } from "./tally.js";
import { startMetrics, startTracing } from "./telemetry.js";

/** A contribution that was added to a running domain. It has a name space of its own, which `pienza types --added` types. */
export interface AddedContribution<Offered = unknown> extends AsyncDisposable {
  /** Marks its rows in `domain.stats()`. */
  readonly id: number;
  /** Takes "Component" or "Component/Service". Throws NO_SUCH_SERVICE. */
  getService<Name extends keyof Offered & string, Operations extends Offered[Name]>(
    name: Name,
  ): ServiceProxy<Operations>;
  /** For a service that has no typings. */
  getService<Operations = DynamicService>(name: string): ServiceProxy<Operations>;
  /** As the domain's `update`. Trust, grants and limits stay as they are. */
  update(source?: Source): Promise<string[]>;
  /** Refuses new calls, lets those in flight finish, runs `@Destroy`, and frees its threads and memory. */
  remove(): Promise<void>;
}

function surroundings(services: ReadonlyMap<string, Destination>, main?: RunningContribution): Surroundings {
  const components = () => main?.deployment.assembly.uris ?? [];
  return {
    get names() {
      return [...components(), ...services.keys()];
    },
    find(name) {
      const [first = ""] = name.split("/");
      const service = components().includes(first) ? undefined : services.get(first);
      const found = service ?? main?.find(name);
      if (found === undefined)
        throw failure(
          "NO_SUCH_SERVICE",
          `There is no service "${name}" to grant. ${didYouMean(name, this.names)}`,
        );
      return found;
    },
  };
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
    private readonly options: DomainOptions,
    private readonly updateMain: Updater,
  ) {}

  /** Starts every component. Rejects with INVALID_ASSEMBLY, leaving no thread behind. */
  static async newInstance(source: Source, options: DomainOptions = {}): Promise<SCADomain> {
    requireOwnFiles();
    checkOptions(options);
    const limits = resolveLimits(options.limits);
    const fleet = new Fleet(logSink(options.onLog));
    try {
      await startTracing(fleet);
      const services = new Map<string, Destination>();
      for (const [name, service] of Object.entries(options.services ?? {})) {
        services.set(name, await deployHostService(fleet, name, service, limits));
      }
      const context = { fleet, limits, registry: undefined, surroundings: surroundings(services) };
      const main = await deploy(source, options, context);
      const { registry } = main.extensions;
      return new SCADomain(
        main,
        { ...context, registry, surroundings: surroundings(services, main) },
        options,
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
  ): ServiceProxy<Operations>;
  /** For a service that `pienza types` has not typed. */
  getService<Operations = DynamicService>(name: string): ServiceProxy<Operations>;
  getService(name: string): object {
    return this.main.getService(name);
  }

  /** Starts more components beside those running. Limits, `process` and `monitor` default to the domain's. */
  async addContribution<Offered = unknown>(
    source: Source,
    options: ContributionOptions = {},
  ): Promise<AddedContribution<Offered>> {
    checkOptions(options);
    this.refuseIfClosed();
    const { process = this.options.process, monitor = this.options.monitor } = options;
    const limits = resolveLimits(options.limits, this.context.limits);
    const id = ++this.lastId;
    const exporters = [this.main, ...this.added.keys()].flatMap(
      ({ deployment }) => deployment.assembly.exporter ?? [],
    );
    const settings = [
      { ...options, process, monitor },
      { ...this.context, limits, exporters },
    ] as const;
    const arrival = deploy(source, ...settings).then((running) => {
      this.added.set(running, id);
      return running;
    });
    this.arriving.add(arrival);
    const running = await arrival.finally(() => this.arriving.delete(arrival));
    this.refuseIfClosed();
    running.deployment.prepareForAnother();
    const remove = () => running.stop().finally(() => this.added.delete(running));
    return {
      id,
      getService: (name: string) => running.getService(name) as never,
      update: updater(running, source, ...settings),
      remove,
      [Symbol.asyncDispose]: remove,
    };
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
    };
  }

  /** Refuses new calls, lets those in flight finish, runs `@Destroy`, and frees every thread. */
  close(): Promise<void> {
    return (this.closing ??= this.stopAll().finally(() => this.context.fleet.close()));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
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
