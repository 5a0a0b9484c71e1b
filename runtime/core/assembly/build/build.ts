import { failure } from "../../errors/exceptions.js";
import type { Configuration } from "../../extensions/implementation-type.js";
import { append, byName } from "../../util/collections.js";
import type { Assembly, BuiltComponent, Endpoint, WiredReference } from "../assembly.js";
import type { Context } from "../context.js";
import { configureProperties, type Properties } from "../properties/configure.js";
import { overrideProperty } from "../resolve/component-type.js";
import { callExtension } from "../resolve/extensions.js";
import { allOf, type Level, type ResolvedComponent } from "../resolved.js";
import { withAsyncReferences } from "./async-references.js";
import { ServiceDirectory } from "./directory.js";
import { endpointOf, Endpoints } from "./endpoints.js";
import { Ends } from "./ends.js";
import { IsolationPlanner } from "./isolation.js";
import { wire, type Connection } from "./wiring.js";

type Compiled = Omit<BuiltComponent, "references" | keyof Properties>;

/** Flattens, wires, configures and compiles. A component that cannot be built is left out, and so are the wires to it. */
export async function build(top: Level, context: Context): Promise<Assembly> {
  const all = [...allOf(top)];
  const leaves = all.filter(({ inner }) => inner === undefined);
  const directory = new ServiceDirectory(top, context);
  const endpoints = new Endpoints(context);
  const references = new Map<ResolvedComponent, WiredReference[]>();
  for (const leaf of leaves) await endpoints.admit(leaf);
  const ends = new Ends(top);
  for (const exposure of directory.exposures()) {
    ends.addService(exposure.end);
    await endpoints.expose(exposure);
  }
  const wiring = wire(top, directory, context);
  for (const [owner, connections] of wiring) {
    for (const connection of connections) {
      ends.addReference(owner.uri, connection.name, connection.traits);
      append(references, owner, await endpoints.connect(owner, connection));
    }
  }
  endpoints.reportUnmet();
  const properties = await configureProperties(top, context);

  const planner = new IsolationPlanner(context);
  const built = new Map<string, BuiltComponent>();
  const causes = new Map<string, string>();
  for (const leaf of leaves) {
    const databindings = ends.choicesOf(leaf).map(({ name }) => name);
    const awaiting = withAsyncReferences(
      leaf,
      endpoints.withCallback(leaf, references.get(leaf) ?? []),
      context,
    );
    const asyncReferences = awaiting.references.filter(({ isAsync }) => isAsync).map(({ name }) => name);
    const configuration = { ...configurationOf(leaf, wiring.get(leaf) ?? []), databindings, asyncReferences };
    const outcome = await compile(leaf, configuration, planner, context);
    const wires = {
      ...awaiting,
      interceptors: endpoints.interceptorsOf(leaf),
    };
    if (typeof outcome === "string") causes.set(leaf.uri, outcome);
    else built.set(leaf.uri, { ...outcome, ...(properties.get(leaf) as Properties), ...wires });
  }
  for (const [uri, component] of built) {
    const fake = context.fakeOf?.(component);
    if (fake === undefined) continue;
    built.set(uri, fake);
    ends.useValues(uri);
  }
  const isPresent = ({ component, isExternal }: Endpoint) => isExternal || built.has(component);
  const components = [...built.values()].map((component) => ({
    ...component,
    references: component.references.map((each) => ({ ...each, targets: each.targets.filter(isPresent) })),
  }));
  const choice = leaves.flatMap((leaf) => ends.choicesOf(leaf)).find(({ name }) => name !== "value");
  const { contribution } = context.documents;
  return {
    isTrusted: context.isTrusted,
    uris: all.map(({ uri }) => uri),
    components: choice
      ? await (await import("./mediation.js")).mediate(components, ends, choice.location, context)
      : components,
    structure: { top, references },
    serviceBindings: endpoints.serviceBindings.filter(({ endpoint }) => isPresent(endpoint)),
    findService: serviceFinder(directory, causes, context),
    display: contribution.display.bind(contribution),
  };
}

function configurationOf(
  { type, references, properties }: ResolvedComponent,
  connections: readonly Connection[],
): Configuration {
  const sideReferences = byName(type.sideFile?.references ?? []);
  const sideProperties = byName(type.sideFile?.properties ?? []);
  const written = byName(references);
  const isConfigured = ({ name, destinations }: Connection) =>
    sideReferences.has(name) || written.has(name) || destinations.length > 0;
  const merged = new Map(sideProperties);
  for (const own of properties) merged.set(own.name, overrideProperty(merged.get(own.name), own));
  return {
    references: connections.filter(isConfigured).map(({ name, isMany, traits }) => {
      return {
        name,
        isMany,
        interfaceName: traits.interfaceNames[0],
        isInSideFile: sideReferences.has(name),
      };
    }),
    properties: [...merged.values()].map(({ name, isMany, type: declared }) => {
      return {
        name,
        isMany,
        type: declared?.kind === "simple" ? declared.name : undefined,
        isInSideFile: sideProperties.has(name),
      };
    }),
  };
}

/** The component, or why it is left out. */
async function compile(
  component: ResolvedComponent,
  configuration: Configuration,
  planner: IsolationPlanner,
  context: Context,
): Promise<Compiled | string> {
  const { uri, location, implementation: element, code: implementation } = component;
  const confinement = planner.plan(component);
  if (!element || !implementation || !confinement) return "its implementation could not be loaded";
  const { isolation, limits, isValid } = confinement;
  const refused = "its isolation settings were refused";
  if (!context.isTrusted && isolation.mode !== "sandbox") return refused;
  // Compiled even if refused, so that one check finds every problem.
  const code = await callExtension(element, context, () =>
    implementation.compile(isolation.mode, configuration),
  );
  if (code === undefined) return "its code did not compile";
  return isValid ? { uri, location, implementation, code, isolation, limits } : refused;
}

function serviceFinder(
  directory: ServiceDirectory,
  causes: ReadonlyMap<string, string>,
  { allowance }: Context,
): Assembly["findService"] {
  // From here on, only the host asks.
  allowance.lift();
  return (name) => {
    const found = directory.findForHost(name);
    if ("reason" in found) throw failure("NO_SUCH_SERVICE", `${found.reason} ${found.remedy}`);
    if ("isExternal" in found) return found;
    const component = found.leaf.uri;
    const cause = causes.get(component);
    if (cause === undefined) return endpointOf(found);
    throw failure(
      "NO_SUCH_SERVICE",
      `Component "${component}" is not running: ${cause}, and the problem was tolerated. Run "pienza check" to see it.`,
      { component },
    );
  };
}
