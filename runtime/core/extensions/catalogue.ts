import { ProblemLog, type Reporter } from "../monitor/monitor.js";
import { didYouMean } from "../monitor/suggest.js";
import { OPTION_TYPES, type OptionDeclaration, type OptionType } from "./options.js";
import { Origin, type ServiceEntry } from "./origin.js";
import { OWN_PACKAGE } from "./packages.js";

const OURS = [
  ...["ModuleActivator", "ImplementationType", "BindingType", "InterfaceStyle", "PolicyProvider"],
  ...["DataBinding", "Host", "Utility", "Monitor", "MonitorFactory", "Option"],
].map((name) => `pienza.${name}`);

const TUSCANY = "org.apache.tuscany.sca.";
const PROCESSORS = `${TUSCANY}contribution.processor.StAXArtifactProcessor`;

const ALIASES = new Map([
  // Its names before the packages moved under `sca`.
  ["org.apache.tuscany.core.ModuleActivator", "pienza.ModuleActivator"],
  ["org.apache.tuscany.spi.bootstrap.ModuleActivator", "pienza.ModuleActivator"],
  ...Object.entries({
    "core.ModuleActivator": "ModuleActivator",
    "provider.ImplementationProviderFactory": "ImplementationType",
    "provider.BindingProviderFactory": "BindingType",
    "provider.PolicyProviderFactory": "PolicyProvider",
    "databinding.DataBinding": "DataBinding",
    "monitor.Monitor": "Monitor",
    "monitor.MonitorFactory": "MonitorFactory",
  }).map(([theirs, ours]) => [TUSCANY + theirs, `pienza.${ours}`] as const),
]);

/** Tuscany lists the readers of all kinds of element in one file. */
function fileForProcessor({ attributes }: ServiceEntry): string {
  const family = /[#}](implementation|binding|interface)\.[^#}]*$/.exec(attributes.get("qname") ?? "")?.[1];
  if (family === "implementation") return "pienza.ImplementationType";
  if (family === "binding") return "pienza.BindingType";
  return family === "interface" ? "pienza.InterfaceStyle" : "pienza.PolicyProvider";
}

/** Entries by the name of our service file, in the order found. */
export type Catalogue = ReadonlyMap<string, readonly ServiceEntry[]>;

/** Reads service files, and loads no module. */
export function readCatalogue(origins: readonly Origin[], monitor: Reporter): Catalogue {
  const catalogue = new Map<string, ServiceEntry[]>();
  const add = (name: string, entry: ServiceEntry) =>
    catalogue.set(name, [...(catalogue.get(name) ?? []), entry]);
  for (const origin of origins) {
    const files = new Map(origin.read(monitor));
    const processors = new Set(files.get(PROCESSORS));
    files.delete(PROCESSORS);
    const activators = new Set<string>();
    for (const [name, entries] of files) {
      if (name.startsWith("pienza.") && !OURS.includes(name) && entries[0]) {
        const message = `Nothing reads the service file "${name}".`;
        monitor.warning("InvalidServiceEntry", entries[0].location, message, didYouMean(name, OURS));
      }
      const ours = ALIASES.get(name) ?? name;
      for (const entry of entries)
        if (ours !== "pienza.ModuleActivator" || !activators.has(entry.subject))
          add(ours, withElement(entry, processors));
      // One that is listed under several of the file's names starts once.
      if (ours === "pienza.ModuleActivator") for (const { subject } of entries) activators.add(subject);
    }
    for (const entry of processors) add(fileForProcessor(entry), entry);
  }
  return catalogue;
}

/** A provider of Tuscany's names only a model. It takes the element, and the place, of that model's processor. */
function withElement(entry: ServiceEntry, processors: Set<ServiceEntry>): ServiceEntry {
  const model = entry.attributes.get("model");
  const processor = model && [...processors].find(({ attributes }) => attributes.get("model") === model);
  if (!processor) return entry;
  processors.delete(processor);
  return { ...entry, attributes: new Map([...processor.attributes, ...entry.attributes]) };
}

/** Warns of Tuscany's service files that have no counterpart here, unless an extension reads them itself. */
export function warnOfUnread(
  catalogue: Catalogue,
  isRead: (name: string) => boolean,
  monitor: Reporter,
): void {
  for (const [name, [first]] of catalogue) {
    if (!name.startsWith("org.apache.tuscany.") || first === undefined || isRead(name)) continue;
    const remedy = "Add what it lists from a ModuleActivator, or read it there with registry.services.";
    monitor.warning(
      "InvalidServiceEntry",
      first.location,
      `Nothing reads the service file "${name}".`,
      remedy,
    );
  }
}

export const builtInCatalogue = (): Catalogue =>
  readCatalogue([Origin.ofPackage(OWN_PACKAGE)], new ProblemLog());

/** The options that Pienza's own extensions declare, and those of the installed packages. */
export function installedOptions(installed: Catalogue, monitor: Reporter): OptionDeclaration[] {
  const entries = [builtInCatalogue(), installed].flatMap((each) => each.get("pienza.Option") ?? []);
  return entries.flatMap(({ subject: name, attributes, location }) => {
    const types = (attributes.get("type") ?? "string").split("|");
    const unknown = types.find((type) => !Object.hasOwn(OPTION_TYPES, type));
    if (unknown !== undefined) {
      const remedy = didYouMean(unknown, Object.keys(OPTION_TYPES));
      monitor.error("InvalidServiceEntry", location, `"${unknown}" is not a type of option.`, remedy);
    } else if (!/^[a-z][a-zA-Z\d]*$/.test(name)) {
      monitor.error(
        "InvalidServiceEntry",
        location,
        `"${name}" cannot name an option.`,
        "Write it in camel case.",
      );
    } else return [{ name, types: types as OptionType[], description: attributes.get("description") }];
    return [];
  });
}
