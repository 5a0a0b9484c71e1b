import { assembleOpened } from "../assembly/assemble.js";
import type { Assembly, BuiltComponent, Endpoint } from "../assembly/assembly.js";
import { Bindings } from "../bindings/bindings.js";
import type { Contribution } from "../contribution/contribution.js";
import { openSource, type Source } from "../contribution/source.js";
import { Extensions } from "../extensions/extensions.js";
import type { ExtensionPointRegistry } from "../extensions/registry.js";
import { Deployment, type Destination } from "../isolates/deployment.js";
import type { Fleet } from "../isolates/fleet.js";
import type { Limits } from "../limits/limits.js";
import { ProblemLog } from "../monitor/monitor.js";
import { extensionOptions, isTrusted, type ContributionOptions } from "./options.js";
import { invalidAssembly, reportStartFailure } from "./problems.js";
import { RunningContribution } from "./running-contribution.js";

/** The services outside a contribution that the host could lend it. */
export interface Surroundings {
  readonly names: readonly string[];
  /** Takes "Name" or "Component/Service". Throws NO_SUCH_SERVICE. */
  find(name: string): Destination;
}

export interface DeployContext {
  readonly fleet: Fleet;
  /** The domain's extensions. Undefined for the domain's own contribution, which brings them. */
  readonly registry: ExtensionPointRegistry | undefined;
  readonly limits: Limits;
  readonly surroundings: Surroundings;
  /** The running contributions that export something. */
  readonly exporters?: readonly Contribution[] | undefined;
}

/** Reads, builds and starts a contribution. Rejects with INVALID_ASSEMBLY, having freed all that it took. */
export async function deploy(
  source: Source,
  options: ContributionOptions,
  context: DeployContext,
): Promise<RunningContribution> {
  const { fleet, limits, surroundings, exporters } = context;
  const trusted = isTrusted(options);
  for (const grant of options.grants ?? []) surroundings.find(grant);
  const externals = options.grants ?? (trusted ? surroundings.names : []);

  const monitor = new ProblemLog(options.monitor);
  const errors = () => monitor.problems.filter(({ severity }) => severity === "error");
  const blockers = () => errors().filter(({ messageId }) => !options.tolerate?.includes(messageId));
  const mayContinue = () => blockers().length === 0;
  const access = { root: options.root, isTrusted: trusted, limits, monitor };
  const opened = await openSource(source, access);
  const extensions = new Extensions(
    {
      isTrusted: trusted,
      limits,
      parent: context.registry,
      contribution: opened?.contribution,
      activators: options.extensions,
      optionsFor: (declared) => extensionOptions(options, context.registry ? [] : declared),
      log: (component, text) => fleet.host.server.log({ component, stream: "stderr", text }),
    },
    monitor,
  );
  const { registry } = extensions;
  let running: RunningContribution | undefined;
  try {
    const isActive = opened !== undefined && (await extensions.start());
    const assembly = isActive
      ? await assembleOpened(opened, { ...access, externals, registry, exporters })
      : undefined;
    if (assembly === undefined) throw invalidAssembly(monitor.problems, errors());
    if (!mayContinue()) throw invalidAssembly(monitor.problems, blockers());

    const bindings = new Bindings(assembly, { fleet, registry, limits, monitor });
    const deployment = new Deployment(fleet, bindings.assembly, {
      pool: options.pool,
      isInChildProcess: options.process,
      tracksCalls: maySetContext(assembly),
      external: (endpoint) => bindings.find(endpoint) ?? surroundings.find(nameOf(endpoint)),
    });
    running = new RunningContribution(deployment, limits, fleet.host, bindings, extensions);
    await bindings.connect(running.openEntrance);
    await deployment.start((failure) => reportStartFailure(failure, assembly, monitor), mayContinue);
    await bindings.serve(running.openEntrance, mayContinue);
    if (!mayContinue()) throw invalidAssembly(monitor.problems, blockers());
    return running;
  } catch (error) {
    await (running ?? extensions).stop();
    throw error;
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
