import { cached, withoutRepeats } from "../../util/collections.js";
import type { XmlElement } from "../../xml/element.js";
import { canonicalNamespace, PIENZA, SCA_1_0 } from "../../xml/namespaces.js";
import { reportUnmet, type Context } from "../context.js";
import type { Library } from "../library.js";
import type { ComponentModel, CompositeModel, Members } from "../model.js";
import { layerIsolate } from "../read/isolate.js";
import { readSideFile } from "../read/members.js";
import { POLICY_ATTRIBUTES, POLICY_KINDS } from "../read/policies.js";
import { checkAttributes, childrenOf } from "../read/vocabulary.js";
import {
  UNKNOWN_TYPE,
  type ResolvedComponentType,
  type Level,
  type Resolution,
  type ResolvedComponent,
} from "../resolved.js";
import { union } from "../traits.js";
import { resolveArtifacts } from "./artifacts.js";
import { compositeType, mergeType } from "./component-type.js";
import { isNesting, placeOf, type CompositeLoader } from "./composites.js";
import { callExtension, libraryFor, reportUnhandled, resolveContext } from "./extensions.js";

type Placed = Omit<ResolvedComponent, keyof Resolution>;

const UNKNOWN: Resolution = { type: UNKNOWN_TYPE };

/** Finds the implementation and the type of each component, and makes a copy of each nested composite. */
export class Resolver {
  private readonly sideFiles = new Map<Library, Map<string, Promise<Members | undefined>>>();
  private readonly resolutions = new Map<XmlElement, Promise<Resolution>>();
  private readonly compositeTypes = new Map<CompositeModel, ResolvedComponentType>();
  private instances = 0;

  constructor(
    private readonly loader: CompositeLoader,
    private readonly context: Context,
  ) {}

  async resolve(composites: readonly CompositeModel[], outer?: Placed): Promise<Level> {
    const declared = withoutRepeats(
      composites.flatMap((composite) =>
        composite.components.map((each) => this.place(each, composite, outer)),
      ),
      ({ name, location }, first) => {
        // Two deployables may include one composite.
        if (location === first.location) return;
        const message = `There is already a component "${name}", on ${placeOf(first.location, location)}.`;
        this.context.monitor.error("DuplicateComponentName", location, message, "Rename one.");
      },
    );
    const components: ResolvedComponent[] = [];
    for (const component of declared)
      components.push({ ...component, ...(await this.resolveOne(component, !outer)) });
    return { composites, components };
  }

  private place(component: ComponentModel, composite: CompositeModel, outer: Placed | undefined): Placed {
    if (outer === undefined) return { ...component, composite, uri: component.name };
    const uri = `${outer.uri}/${component.name}`;
    this.context.allowance.spendOnText(uri, component.location);
    this.context.allowance.spend(outer.demands.length, component.location);
    return {
      ...component,
      composite,
      uri,
      defaults: layerIsolate(outer.isolate, layerIsolate(component.defaults, outer.defaults)),
      demands: union(outer.demands, component.demands),
    };
  }

  private async resolveOne(component: Placed, isOutermost: boolean): Promise<Resolution> {
    const { context, loader } = this;
    const { implementation: element, location, uri } = component;
    if (element === undefined) {
      const remedy = 'Add one, such as <implementation.script script="main.js"/>.';
      reportUnmet(
        context,
        "NoComponentImplementation",
        location,
        `Component "${uri}" has no implementation.`,
        remedy,
      );
      return UNKNOWN;
    }
    if (!isNesting(element))
      return this.admits(component)
        ? cached(this.resolutions, element, () => this.resolveCode(element, component))
        : UNKNOWN;
    checkAttributes(element, ["name", ...POLICY_ATTRIBUTES], context);
    childrenOf(element, POLICY_KINDS, context);
    const inner = !isOutermost || (await loader.admits(component)) ? loader.innerOf(element) : undefined;
    if (inner === undefined) return UNKNOWN;
    const type = cached(this.compositeTypes, inner, () => compositeType(inner));
    return { type, inner: await this.resolve([inner], component) };
  }

  /** Counted before any code is looked at, so that a tenant cannot have the host compile without end. */
  private admits({ uri, location, isolate, defaults }: Placed): boolean {
    const { isTrusted, limits, monitor } = this.context;
    if (isTrusted) return true;
    if (this.instances > limits.instances) return false;
    this.instances += isolate?.workers ?? defaults?.workers ?? 1;
    if (this.instances <= limits.instances) return true;
    monitor.error(
      "LimitAboveHost",
      isolate?.workers === undefined ? location : isolate.location,
      `With "${uri}" the contribution needs ${this.instances} instances, above the host's limit of ${limits.instances}.`,
      "Use fewer components or workers, or have the host raise limits.instances.",
    );
    return false;
  }

  private async resolveCode(element: XmlElement, { origin, location }: Placed): Promise<Resolution> {
    const { context } = this;
    const point = context.registry.implementationTypes;
    if (!point.has(element)) {
      reportUnhandled(
        element,
        [...point.elements, { namespace: SCA_1_0, name: "implementation.composite" }],
        context,
      );
      return UNKNOWN;
    }
    // An extension may define children of its own, but no others of SCA's or ours would have any effect here.
    const strays = element.children.filter(({ namespace }) =>
      [SCA_1_0, PIENZA].includes(canonicalNamespace(namespace)),
    );
    childrenOf({ ...element, children: strays }, POLICY_KINDS, context);
    if (context.isXmlOnly) return UNKNOWN;
    const library = libraryFor(element, origin);
    const code = await callExtension(element, context, async () =>
      (await point.use(element, element.location, context.monitor))?.resolve(
        element,
        resolveContext(origin, context, library),
      ),
    );
    if (code === undefined) return UNKNOWN;
    const found =
      code.sideFile === undefined ? "missing" : library.documents.locate([code.sideFile], "", location);
    const typeWith = (members?: Members) =>
      mergeType(code.componentType, members, { location, origin, element });
    if (found === "missing") return { code, type: typeWith() };
    const members = found === "refused" ? undefined : await this.sideFile(library, found.path);
    return members ? { code, type: typeWith(members) } : UNKNOWN;
  }

  private sideFile(library: Library, path: string): Promise<Members | undefined> {
    const files = cached(this.sideFiles, library, () => new Map<string, Promise<Members | undefined>>());
    return cached(files, path, async () => {
      const members = readSideFile(library, path, this.context);
      return members && resolveArtifacts(members, this.context);
    });
  }
}
