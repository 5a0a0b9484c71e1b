import { assembleOpened } from "../assembly/assemble.js";
import type { Assembly, BuiltComponent, Endpoint } from "../assembly/assembly.js";
import { Bindings } from "../bindings/bindings.js";
import type { Contribution } from "../contribution/contribution.js";
import { openSource, type OpenedSource, type Source } from "../contribution/source.js";
import type { DomainNode } from "../distribution/node.js";
import { Extensions } from "../extensions/extensions.js";
import type { ExtensionPointRegistry } from "../extensions/registry.js";
import { Deployment } from "../isolates/deployment.js";
import type { Fleet } from "../isolates/fleet.js";
import { warnOfHeapFlag } from "../isolates/heap-flags.js";
import type { Limits } from "../limits/limits.js";
import { ProblemLog, type Reporter } from "../monitor/monitor.js";
import type { Problem } from "../monitor/problem.js";
import { inEmptyContext } from "../util/empty-context.js";
import { fromContribution } from "../wire/calls/log-entry.js";
import { fakesFrom, refuseUnusedFakes } from "./fakes.js";
import { deployFetch, type GrantedFetch } from "./granted-fetch.js";
import { ignoredOptions } from "./ignored-options.js";
import { extensionOptions, isTrusted, type ContributionOptions, type DomainOptions } from "./options.js";
import { invalidAssembly, reportStartFailure } from "./problems.js";
import { remoteEntrances } from "./remote-entrances.js";
import { RunningContribution, type Version } from "./running-contribution.js";
import { externalsOf, type Surroundings } from "./surroundings.js";

export interface DeployContext {
  readonly fleet: Fleet;
  /** The domain's extensions. Undefined for the domain's own contribution, which brings them. */
  readonly registry: ExtensionPointRegistry | undefined;
  readonly limits: Limits;
  readonly surroundings: Surroundings;
  /** The id of an added contribution. */
  readonly contribution?: number | undefined;
  /** What an added contribution takes from the domain, unless it gives its own. */
  readonly defaults?: Pick<ContributionOptions, "process" | "monitor"> | undefined;
  /** The running contributions that export something. */
  readonly exporters?: readonly Contribution[] | undefined;
}

/** Reads, builds and starts a contribution. Rejects with INVALID_ASSEMBLY, having freed all that it took. */
export async function deploy(
  source: Source,
  options: ContributionOptions,
  context: DeployContext,
): Promise<RunningContribution> {
  const { fleet, limits, surroundings } = context;
  for (const grant of options.grants ?? []) surroundings.find(grant);
  const attempt = new Attempt(options, context);
  const opened = await attempt.open(source);
  const extensions = new Extensions(
    {
      isTrusted: isTrusted(options),
      limits,
      parent: context.registry,
      contribution: opened?.contribution,
      activators: options.extensions,
      optionsFor: (declared) => extensionOptions(options, context.registry ? [] : declared),
      log: attempt.log,
    },
    attempt.monitor,
  );
  let running: RunningContribution | undefined;
  let fetch: GrantedFetch | undefined;
  try {
    fetch = options.fetch && (await deployFetch(fleet, options.fetch, limits));
    const isActive = opened !== undefined && (await inEmptyContext(() => extensions.start()));
    const version = await attempt.build(isActive ? opened : undefined, extensions.registry, fetch);
    running = new RunningContribution(version, limits, fleet.host, attempt.log, extensions, fetch);
    await attempt.start(version, running);
    await attempt.serve(version, running);
    return running;
  } catch (error) {
    await (running?.stop() ?? Promise.all([extensions.stop(), fetch?.close()]));
    throw error;
  }
}

/**
 * Starts the components that have changed beside those running, and then turns every wire to them.
 * Rejects with INVALID_ASSEMBLY, leaving the old version serving. Gives the uris of those that it started.
 */
export async function redeploy(
  running: RunningContribution,
  source: Source,
  options: ContributionOptions,
  context: DeployContext,
): Promise<string[]> {
  const attempt = new Attempt(options, context);
  const version = await attempt.build(
    await attempt.open(source),
    running.extensions.registry,
    running.fetch,
    running.version,
  );
  try {
    await attempt.start(version, running);
    await attempt.serve(version, running);
  } catch (error) {
    await version.bindings.stopListening();
    await version.deployment.stop();
    await version.bindings.disconnect();
    throw error;
  }
  const started = version.deployment.ownUris;
  await running.turnTo(version);
  return started;
}

/** One try at bringing up a version of a contribution. Each step throws INVALID_ASSEMBLY if errors bar the next. */
class Attempt {
  readonly monitor: ProblemLog;
  private readonly access;

  constructor(
    private readonly options: ContributionOptions,
    private readonly context: DeployContext,
  ) {
    this.monitor = new ProblemLog(options.monitor ?? context.defaults?.monitor);
    this.access = {
      root: options.root,
      isTrusted: isTrusted(options),
      limits: context.limits,
      monitor: this.monitor,
    };
  }

  readonly log = (component: string, text: string): void => {
    const { fleet, contribution } = this.context;
    fleet.log(fromContribution({ component, stream: "stderr", text }, contribution));
  };

  open(source: Source): Promise<OpenedSource | undefined> {
    return openSource(source, this.access);
  }

  async build(
    opened: OpenedSource | undefined,
    registry: ExtensionPointRegistry,
    fetch: GrantedFetch | undefined,
    previous?: Version,
  ): Promise<Version> {
    const { options, monitor, access } = this;
    const { fleet, limits, surroundings, exporters, contribution, defaults } = this.context;
    const externals = externalsOf(surroundings, options.grants, access.isTrusted);
    const fakeOf = fakesFrom(options.replace);
    const assembly =
      opened && (await assembleOpened(opened, { ...access, externals, registry, exporters, fakeOf }));
    if (opened === undefined || assembly === undefined)
      throw invalidAssembly(monitor.problems, this.errors());
    this.refuseIfBlocked();
    refuseUnusedFakes(assembly, options.replace);
    if (previous === undefined) this.warnOfIgnoredOptions(opened, assembly);
    const node = previous ? previous.node : await inEmptyContext(() => this.joinDomain(assembly));
    const bindings = new Bindings(node?.localize(assembly) ?? assembly, {
      fleet,
      registry,
      limits,
      monitor,
      contribution,
    });
    const settings = {
      pool: options.pool,
      isInChildProcess: options.process ?? defaults?.process,
      contribution,
      tracksCalls: maySetContext(assembly),
      fetch: fetch?.destination,
      external: (endpoint: Endpoint) => bindings.find(endpoint) ?? surroundings.find(nameOf(endpoint)),
    };
    warnOfHeapFlag(bindings.assembly, settings, this.warnHost);
    return {
      node,
      bindings,
      deployment: new Deployment(fleet, bindings.assembly, settings, previous?.deployment),
    };
  }

  private warnOfIgnoredOptions(opened: OpenedSource, assembly: Assembly): void {
    const { options, context } = this;
    for (const { message, remedy } of ignoredOptions(
      options,
      opened,
      assembly,
      context.contribution !== undefined,
    ))
      this.warnHost("OptionIgnored", { file: opened.name }, message, remedy);
  }

  /** Only a monitor hears of warnings, and whoever runs the host must hear of these. */
  private readonly warnHost: Reporter["warning"] = (messageId, location, message, remedy) => {
    this.monitor.warning(messageId, location, message, remedy);
    if ((this.options.monitor ?? this.context.defaults?.monitor) === undefined)
      this.log("pienza", `${message} ${remedy}`);
  };

  /** The NATS client loads only here. */
  private async joinDomain(assembly: Assembly): Promise<DomainNode | undefined> {
    const options: DomainOptions = this.options;
    if (options.nats === undefined) {
      if (options.components)
        throw new TypeError('The option "components" needs "nats", by which to reach the others.');
      return undefined;
    }
    const { fleet, limits } = this.context;
    const log = (text: string) => this.log("nats", text);
    return (await import("../distribution/node.js")).DomainNode.join(assembly, options, limits, {
      log,
      server: fleet.host.server,
      componentId: fleet.newComponentId(),
    });
  }

  async start({ bindings, deployment }: Version, running: RunningContribution): Promise<void> {
    await bindings.connect(running.entrancesTo(deployment));
    await deployment.start(
      (failure) => reportStartFailure(failure, deployment.assembly, this.monitor),
      this.mayContinue,
    );
    this.refuseIfBlocked();
  }

  async serve({ bindings, deployment, node }: Version, running: RunningContribution): Promise<void> {
    await bindings.serve(
      running.entrancesTo(deployment),
      this.mayContinue,
      running.deployment !== deployment,
    );
    this.refuseIfBlocked();
    await inEmptyContext(() => node?.serve(deployment.assembly, remoteEntrances(running, deployment)));
  }

  private errors(): Problem[] {
    return this.monitor.problems.filter(({ severity }) => severity === "error");
  }

  private blockers(): Problem[] {
    return this.errors().filter(({ messageId }) => !this.options.tolerate?.includes(messageId));
  }

  private readonly mayContinue = () => this.blockers().length === 0;

  private refuseIfBlocked(): void {
    if (!this.mayContinue()) throw invalidAssembly(this.monitor.problems, this.blockers());
  }
}

const nameOf = ({ component, service }: Endpoint) => (service === "" ? component : `${component}/${service}`);

/** Only bindings and interceptors can set a call's `context`, which components must then pass on. */
function maySetContext({ components, serviceBindings = [] }: Assembly): boolean {
  const isIntercepted = ({ interceptors, references }: BuiltComponent) =>
    Boolean(interceptors?.length) ||
    references.some(({ targets }) => targets.some(({ exchange }) => exchange?.interceptors?.length));
  return serviceBindings.length > 0 || components.some(isIntercepted);
}
