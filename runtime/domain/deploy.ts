import { assemble } from "../assembly/assemble.js";
import type { Source } from "../contribution/source.js";
import type { ExtensionPointRegistry } from "../extensions/registry.js";
import { Deployment, type Destination } from "../isolates/deployment.js";
import type { Fleet } from "../isolates/fleet.js";
import type { Limits } from "../limits/limits.js";
import { ProblemLog } from "../monitor/monitor.js";
import { isTrusted, type ContributionOptions } from "./options.js";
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
  readonly registry: ExtensionPointRegistry;
  readonly limits: Limits;
  readonly surroundings: Surroundings;
}

/** Reads, builds and starts a contribution. Rejects with INVALID_ASSEMBLY, having freed all that it took. */
export async function deploy(
  source: Source,
  options: ContributionOptions,
  context: DeployContext,
): Promise<RunningContribution> {
  const { fleet, registry, limits, surroundings } = context;
  const trusted = isTrusted(options);
  for (const grant of options.grants ?? []) surroundings.find(grant);
  const externals = options.grants ?? (trusted ? surroundings.names : []);

  const monitor = new ProblemLog(options.monitor);
  const errors = () => monitor.problems.filter(({ severity }) => severity === "error");
  const blockers = () => errors().filter(({ messageId }) => !options.tolerate?.includes(messageId));
  const assembly = await assemble(source, {
    root: options.root,
    isTrusted: trusted,
    limits,
    externals,
    registry,
    monitor,
  });
  if (assembly === undefined) throw invalidAssembly(monitor.problems, errors());
  if (blockers().length > 0) throw invalidAssembly(monitor.problems, blockers());

  const deployment = new Deployment(fleet, assembly, {
    pool: options.pool,
    isInChildProcess: options.process,
    external: ({ component, service }) =>
      surroundings.find(service === "" ? component : `${component}/${service}`),
  });
  try {
    const mayContinue = () => blockers().length === 0;
    await deployment.start((failure) => reportStartFailure(failure, assembly, monitor), mayContinue);
    if (!mayContinue()) throw invalidAssembly(monitor.problems, blockers());
  } catch (error) {
    await deployment.stop();
    throw error;
  }
  return new RunningContribution(deployment, limits, fleet.host);
}
