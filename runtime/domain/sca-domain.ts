import { assemble } from "../assembly/assemble.js";
import type { Source } from "../contribution/source.js";
import { ExtensionPointRegistry } from "../extensions/registry.js";
import { deployHostService, Deployment, type Destination } from "../isolates/deployment.js";
import { Fleet } from "../isolates/fleet.js";
import { resolveLimits } from "../limits/limits.js";
import { ProblemLog } from "../monitor/monitor.js";
import { logSink } from "./log.js";
import { isTrusted, type DomainOptions } from "./options.js";
import { invalidAssembly, reportStartFailure } from "./problems.js";
import { RunningContribution } from "./running-contribution.js";
import type { DynamicService, Service } from "./service.js";

/** A running application. */
export class SCADomain implements AsyncDisposable {
  private closing: Promise<void> | undefined;

  private constructor(
    private readonly fleet: Fleet,
    private readonly main: RunningContribution,
  ) {}

  /** Starts every component. Rejects with INVALID_ASSEMBLY, leaving no thread behind. */
  static async newInstance(source: Source, options: DomainOptions = {}): Promise<SCADomain> {
    const limits = resolveLimits(options.limits);
    const fleet = new Fleet(logSink(options.onLog));
    const monitor = new ProblemLog(options.monitor);
    const refusal = () =>
      invalidAssembly(
        monitor.problems,
        monitor.problems.filter(({ severity }) => severity === "error"),
      );
    try {
      const services = new Map<string, Destination>();
      for (const [name, service] of Object.entries(options.services ?? {})) {
        services.set(name, await deployHostService(fleet, name, service, limits));
      }
      const assembly = await assemble(source, {
        root: options.root,
        isTrusted: isTrusted(options),
        limits,
        externals: [...services.keys()],
        registry: new ExtensionPointRegistry(),
        monitor,
      });
      if (assembly === undefined || monitor.problems.some(({ severity }) => severity === "error"))
        throw refusal();
      const deployment = new Deployment(fleet, assembly, {
        external: ({ component }) => services.get(component) as Destination,
      });
      const failures = await deployment.start();
      if (failures.length > 0) {
        for (const each of failures) reportStartFailure(each, assembly, monitor);
        await deployment.stop();
        throw refusal();
      }
      return new SCADomain(fleet, new RunningContribution(deployment, limits, fleet.host));
    } catch (error) {
      await fleet.close();
      throw error;
    }
  }

  /** Takes "Component" or "Component/Service". Throws NO_SUCH_SERVICE. */
  getService<Operations = DynamicService>(name: string): Service<Operations> {
    return this.main.getService(name) as Service<Operations>;
  }

  /** Refuses new calls, lets those in flight finish, runs `@Destroy`, and frees every thread. */
  close(): Promise<void> {
    return (this.closing ??= this.main.stop().finally(() => this.fleet.close()));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }
}
