import { resolve } from "node:path";
import type { Contribution } from "../contribution/contribution.js";
import { messageOf } from "../errors/exceptions.js";
import type { Monitor, MonitorFactory, ProblemLog, Reporter } from "../monitor/monitor.js";
import type { Location } from "../monitor/problem.js";
import { contribute, type ModuleActivator } from "./activator.js";
import { installedOptions, readCatalogue, warnOfUnread, type Catalogue } from "./catalogue.js";
import { reportThrown } from "./fault.js";
import type { OptionDeclaration } from "./options.js";
import { Origin } from "./origin.js";
import { extensionPackages } from "./packages.js";
import { ExtensionPointRegistry, type RegistrySettings } from "./registry.js";

export interface DiscoverySettings extends Omit<RegistrySettings, "options"> {
  readonly isTrusted: boolean;
  /** Undefined if the source could not be opened. */
  readonly contribution: Contribution | undefined;
  readonly activators?: readonly ModuleActivator[] | undefined;
  /** Picks the values of the declared options. It may throw: no extension's code has run yet. */
  readonly optionsFor?: (declared: readonly OptionDeclaration[]) => object;
}

interface Module {
  readonly activator: ModuleActivator;
  readonly location: Location;
}

/** All that extends a domain, or one contribution added to it, from discovery to stop. */
export class Extensions {
  readonly registry: ExtensionPointRegistry;
  private readonly origins: Origin[];
  private readonly catalogues: Catalogue[];
  private readonly started: Module[] = [];

  /** Reads service files, and runs no code. */
  constructor(
    private readonly settings: DiscoverySettings,
    private readonly monitor: ProblemLog,
  ) {
    const { parent, contribution, isTrusted, activators = [] } = settings;
    const folders = parent ? [] : extensionPackages(isTrusted, contribution?.directory);
    // A contribution that is itself an installed package would otherwise be read twice.
    const isInstalled =
      contribution?.directory !== undefined && folders.includes(resolve(contribution.directory));
    const packages = folders.map((folder) => Origin.ofPackage(folder));
    const own = isTrusted && contribution && !isInstalled ? [Origin.ofContribution(contribution)] : [];
    this.origins = [...packages, ...own];
    const [installed, brought] = [readCatalogue(packages, monitor), readCatalogue(own, monitor)];
    this.catalogues = [installed, brought];
    if (!isTrusted && contribution) warnOfIgnored(contribution, monitor);
    for (const { location } of brought.get("pienza.Option") ?? []) {
      // Else a stranger's files could make a misspelt `trust` pass for an option.
      const remedy = "Install the extension as a package, or use attributes of its element.";
      monitor.warning("InvalidServiceEntry", location, "A contribution cannot declare options.", remedy);
    }
    const declared = [
      ...installedOptions(installed, monitor),
      ...activators.flatMap(({ options }) => options ?? []),
    ];
    this.registry = new ExtensionPointRegistry({
      ...settings,
      options: settings.optionsFor?.(declared) ?? {},
    });
    const factory: MonitorFactory = {
      createMonitor: () => ({ problem: (problem) => monitor.problem(problem) }),
    };
    this.registry.utilities.add("MonitorFactory", factory);
    for (const catalogue of this.catalogues) this.registry.install(catalogue, monitor);
  }

  /** Reports what fails, and is false if an activator did. Call `stop` afterwards in any case. */
  async start(): Promise<boolean> {
    await this.attachMonitors();
    const modules: Module[] = [];
    for (const entry of this.catalogues.flatMap(
      (catalogue) => catalogue.get("pienza.ModuleActivator") ?? [],
    )) {
      const { location } = entry;
      const load = async () => {
        modules.push({ activator: (await entry.load("start", this.registry)) as ModuleActivator, location });
      };
      if (!(await this.attempt(location, "The activator", load))) return false;
    }
    for (const [index, activator] of (this.settings.activators ?? []).entries())
      modules.push({ activator, location: { file: `(extensions[${index}])` } });
    for (const { activator, location } of modules)
      if (!(await this.attempt(location, "The activator", () => contribute(activator, this.registry))))
        return false;
    for (const module of modules) {
      const start = () => module.activator.start(this.registry);
      if (!(await this.attempt(module.location, "The activator", start))) return false;
      this.started.push(module);
    }
    for (const catalogue of this.catalogues)
      warnOfUnread(catalogue, (name) => this.registry.wasAskedFor(name), this.monitor);
    return true;
  }

  /** A failure is logged, and keeps nothing else from stopping. */
  async stop(): Promise<void> {
    await this.registry.closeHosts();
    for (const { activator, location } of this.started.splice(0).reverse()) {
      try {
        await activator.stop?.(this.registry);
      } catch (error) {
        this.settings.log?.(location.file, `Stopping failed: ${messageOf(error)}`);
      }
    }
    await Promise.all(this.origins.map((origin) => origin.close()));
  }

  private async attachMonitors(): Promise<void> {
    const { registry } = this;
    for (const [file, method] of [
      ["pienza.Monitor", "problem"],
      ["pienza.MonitorFactory", "createMonitor"],
    ] as const) {
      for (const entry of registry.services(file)) {
        await this.attempt(entry.location, "The monitor", async () =>
          this.monitor.attach((await entry.load(method, registry)) as Monitor | MonitorFactory),
        );
      }
    }
  }

  private async attempt(location: Location, name: string, step: () => unknown): Promise<boolean> {
    try {
      await step();
      return true;
    } catch (error) {
      const subject = `${name} did not start`;
      reportThrown(error, this.monitor, {
        messageId: "ActivationException",
        location,
        subject,
        remedy: "Correct the extension.",
      });
      return false;
    }
  }
}

function warnOfIgnored(contribution: Contribution, monitor: Reporter): void {
  const path = contribution
    .list()
    .find((each) => /^META-INF\/services\/(pienza|org\.apache\.tuscany)\./.test(each));
  if (path === undefined) return;
  monitor.warning(
    "ExtensionNotAllowed",
    { file: contribution.display(path), line: 1, column: 1 },
    "The extensions of an untrusted contribution are not loaded.",
    "Ask the host to install them.",
  );
}
