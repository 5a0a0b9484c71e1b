import { failure } from "../../errors/exceptions.js";
import type { Assembly, BuiltComponent, Endpoint } from "../assembly.js";
import type { Context } from "../context.js";
import type { WireModel } from "../model.js";
import { callExtension, type ResolvedComponent } from "../resolve/resolve.js";
import { ServiceDirectory } from "./directory.js";
import { IsolationPlanner } from "./isolation.js";
import { configureProperties } from "./properties.js";
import { wire } from "./wiring.js";

type Unwired = Omit<BuiltComponent, "references">;

/** Wires, configures and compiles. A component that cannot be built is left out, and so are the wires to it. */
export async function build(
  components: readonly ResolvedComponent[],
  wires: readonly WireModel[],
  context: Context,
): Promise<Assembly> {
  const directory = new ServiceDirectory(components, context);
  const references = wire(components, wires, directory, context);
  const planner = new IsolationPlanner(context);
  const built = new Map<string, Unwired>();
  const causes = new Map<string, string>();
  for (const component of components) {
    const outcome = await buildComponent(component, planner, context);
    if (typeof outcome === "string") causes.set(component.name, outcome);
    else built.set(outcome.uri, outcome);
  }
  const isPresent = ({ component, isExternal }: Endpoint) => isExternal || built.has(component);
  return {
    isTrusted: context.isTrusted,
    uris: components.map(({ name }) => name),
    components: [...built.values()].map((component) => ({
      ...component,
      references: (references.get(component.uri) ?? []).map((reference) => ({
        ...reference,
        targets: reference.targets.filter(isPresent),
      })),
    })),
    findService: serviceFinder(directory, causes),
    display: context.documents.contribution.display.bind(context.documents.contribution),
  };
}

/** The component, or why it is left out. */
async function buildComponent(
  component: ResolvedComponent,
  planner: IsolationPlanner,
  context: Context,
): Promise<Unwired | string> {
  const { name: uri, location, implementation: element, code: implementation } = component;
  const properties = configureProperties(component, context);
  const confinement = planner.plan(component);
  if (!element || !implementation || !confinement) return "its implementation could not be loaded";
  const { isolation, limits, isValid } = confinement;
  const refused = "its isolation settings were refused";
  if (!context.isTrusted && isolation.mode !== "sandbox") return refused;
  // Compiled even if refused, so that one check finds every problem.
  const code = await callExtension(element, context, () => implementation.compile(isolation.mode));
  if (code === undefined) return "its code did not compile";
  return isValid ? { uri, location, implementation, code, isolation, limits, ...properties } : refused;
}

function serviceFinder(
  directory: ServiceDirectory,
  causes: ReadonlyMap<string, string>,
): Assembly["findService"] {
  return (name) => {
    const found = directory.find(name);
    if ("reason" in found) throw failure("NO_SUCH_SERVICE", `${found.reason} ${found.remedy}`);
    const cause = found.isExternal ? undefined : causes.get(found.component);
    if (cause === undefined) return found;
    throw failure(
      "NO_SUCH_SERVICE",
      `Component "${found.component}" is not running: ${cause}, and the problem was tolerated. Run "pienza check" to see it.`,
      { component: found.component },
    );
  };
}
