import { messageOf } from "../../errors/exceptions.js";
import { ExtensionFault } from "../../extensions/fault.js";
import type { Implementation, ResolveContext } from "../../extensions/implementation-type.js";
import { canonicalNamespace, PIENZA, SCA_1_0 } from "../../extensions/namespaces.js";
import { didYouMean } from "../../monitor/suggest.js";
import { tagOf, type XmlElement } from "../../xml/element.js";
import { withoutRepeats, type Context } from "../context.js";
import type { ComponentModel, CompositeModel, Members } from "../model.js";
import { readSideFile } from "../read/members.js";
import { checkAttributes, childrenOf, reportIfUnsupported } from "../read/vocabulary.js";
import { reportUnhandled, resolveArtifacts } from "./artifacts.js";
import { mergeType, UNKNOWN_TYPE, type ResolvedType } from "./component-type.js";

export interface ResolvedComponent extends ComponentModel {
  readonly composite: CompositeModel;
  /** Undefined if it cannot be used, or if only the XML is being judged. */
  readonly code: Implementation | undefined;
  readonly type: ResolvedType;
}

/** Finds the implementation and the type of each component of composites that run together. */
export function resolveComponents(
  composites: readonly CompositeModel[],
  context: Context,
): Promise<ResolvedComponent[]> {
  return new Resolver(context).resolve(composites);
}

/** An extension that throws costs its own component, and the other components' problems are still found. */
export async function callExtension<Result>(
  element: XmlElement,
  { monitor }: Context,
  action: () => Promise<Result>,
): Promise<Result | undefined> {
  try {
    return await action();
  } catch (error) {
    if (error instanceof ExtensionFault) {
      monitor.error("ExtensionLoadFailed", error.location, error.message, error.remedy);
      return undefined;
    }
    const message = `The extension for ${tagOf(element)} failed: ${messageOf(error).replace(/\.?$/, ".")}`;
    monitor.error("ExtensionFailed", element.location, message, "Check that it is installed in full.");
    return undefined;
  }
}

class Resolver {
  private readonly sideFiles = new Map<string, Members | undefined>();
  private instances = 0;

  constructor(private readonly context: Context) {}

  async resolve(composites: readonly CompositeModel[]): Promise<ResolvedComponent[]> {
    const { context } = this;
    for (const composite of composites) {
      for (const members of [composite, ...composite.components])
        resolveArtifacts(members, composite.path, context);
    }
    const components = withoutRepeats(
      composites.flatMap((composite) =>
        composite.components.map((component) => ({ ...component, composite })),
      ),
      ({ name, location }, { location: first }) => {
        const where = `line ${first.line ?? 1}${first.file === location.file ? "" : ` of ${first.file}`}`;
        const message = `There is already a component "${name}", on ${where}.`;
        context.monitor.error("DuplicateComponentName", location, message, "Rename one.");
      },
    );
    const resolved: ResolvedComponent[] = [];
    for (const component of components) {
      const { composite } = component;
      const code = this.admits(component, composite)
        ? await this.implementationOf(component, composite)
        : undefined;
      const type = code && this.typeOf(code, component);
      resolved.push({ ...component, code: type && code, type: type ?? UNKNOWN_TYPE });
    }
    return resolved;
  }

  /** Counted before any code is looked at, so that a tenant cannot have the host compile without end. */
  private admits({ name, location, isolate }: ComponentModel, composite: CompositeModel): boolean {
    const { isTrusted, limits, monitor } = this.context;
    if (isTrusted) return true;
    if (this.instances > limits.instances) return false;
    this.instances += isolate?.workers ?? composite.isolate?.workers ?? 1;
    if (this.instances <= limits.instances) return true;
    monitor.error(
      "LimitAboveHost",
      isolate?.workers === undefined ? location : isolate.location,
      `With "${name}" the contribution needs ${this.instances} instances, above the host's limit of ${limits.instances}.`,
      "Use fewer components or workers, or have the host raise limits.instances.",
    );
    return false;
  }

  private async implementationOf(
    { name, location, implementation: element }: ComponentModel,
    composite: CompositeModel,
  ): Promise<Implementation | undefined> {
    const { context } = this;
    if (element === undefined) {
      context.monitor[context.isXmlOnly ? "warning" : "error"](
        "NoComponentImplementation",
        location,
        `Component "${name}" has no implementation.`,
        'Add one, such as <implementation.script script="main.js"/>.',
      );
      return undefined;
    }
    if (reportIfUnsupported(element, context)) return undefined;
    const point = context.registry.implementationTypes;
    if (!point.has(element)) {
      const namesake = point.elements.find((known) => known.name === element.name);
      const names = point.elements.map((known) => known.name);
      const remedy = namesake
        ? `Put it in the namespace "${namesake.namespace}".`
        : didYouMean(element.name, names);
      reportUnhandled(element, remedy, context);
      return undefined;
    }
    checkAttributes(element, undefined, context);
    // An extension may define children of its own, but none of SCA's or ours would have any effect here.
    const strays = element.children.filter(({ namespace }) =>
      [SCA_1_0, PIENZA].includes(canonicalNamespace(namespace)),
    );
    childrenOf({ ...element, children: strays }, [], context);
    if (context.isXmlOnly) return undefined;
    return callExtension(element, context, async () =>
      (await point.get(element))?.resolve(element, this.resolveContext(composite.path)),
    );
  }

  private resolveContext(document: string): ResolveContext {
    const { documents, monitor, limits } = this.context;
    return {
      contribution: documents.contribution,
      document,
      monitor,
      limits,
      locate: (paths, from) => documents.locate(paths, document, from),
      readText: (path) => documents.readText(path),
      readXml: (path) => documents.readXml(path),
    };
  }

  /** Undefined if there is a side file that cannot be read. */
  private typeOf(
    { componentType, sideFile }: Implementation,
    { location }: ComponentModel,
  ): ResolvedType | undefined {
    const { context } = this;
    const found = sideFile === undefined ? "missing" : context.documents.locate([sideFile], "", location);
    if (found === "refused") return undefined;
    if (found === "missing") return mergeType(componentType, undefined, location);
    if (!this.sideFiles.has(found.path)) {
      const read = readSideFile(found.path, context);
      if (read) resolveArtifacts(read, found.path, context);
      this.sideFiles.set(found.path, read);
    }
    const members = this.sideFiles.get(found.path);
    return members && mergeType(componentType, members, location);
  }
}
