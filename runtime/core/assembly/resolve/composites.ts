import { untrustedXmlSize } from "../../contribution/documents.js";
import { SIZE } from "../../limits/quantity.js";
import type { Location } from "../../monitor/problem.js";
import { cached, withoutRepeats } from "../../util/collections.js";
import type { XmlElement } from "../../xml/element.js";
import { isSca } from "../../xml/namespaces.js";
import type { Context } from "../context.js";
import type { Library } from "../library.js";
import type { ComponentModel, CompositeModel, Named } from "../model.js";
import { readComposite } from "../read/composite.js";
import { layerIsolate } from "../read/isolate.js";
import { union } from "../traits.js";
import { resolveArtifacts } from "./artifacts.js";
import type { CompositeFile, CompositeFinder } from "./composite-finder.js";
import { importSchemas, joinSchemas } from "./imported-schemas.js";

/** Trusted composites, written out in full, may come to this many times `xmlSize`. */
const EXPANSION = 4;

/** Of a composite, with all that it nests written out. */
interface Extent {
  readonly size: number;
  readonly depth: number;
}

export const isNesting = (element: XmlElement | undefined): element is XmlElement =>
  element?.name === "implementation.composite" && isSca(element.namespace);

export function placeOf(first: Location, seenFrom: Location): string {
  return `line ${first.line ?? 1}${first.file === seenFrom.file ? "" : ` of ${first.file}`}`;
}

/** Loads composites with all that they include, and measures what they nest before anything is copied. */
export class CompositeLoader {
  private readonly files = new Map<Library, Map<string, Promise<CompositeModel | undefined>>>();
  private readonly merged = new Map<CompositeModel, Promise<CompositeModel>>();
  private readonly inners = new Map<XmlElement, CompositeModel | undefined>();
  /** Undefined while it is being measured. */
  private readonly extents = new Map<CompositeModel, Extent | undefined>();
  private readonly maxSize: number;
  private included = 0;
  private nested = 0;

  constructor(
    private readonly finder: CompositeFinder,
    private readonly context: Context,
  ) {
    this.maxSize = context.isTrusted ? EXPANSION * context.limits.xmlSize : untrustedXmlSize(context.limits);
  }

  /** Undefined after reporting why it cannot be read. */
  async load(file: CompositeFile): Promise<CompositeModel | undefined> {
    const own = await this.read(file);
    return own && cached(this.merged, own, () => this.merge(own));
  }

  /** Whether a top-level component may be expanded. If so, `innerOf` answers for it and for all inside it. */
  async admits(component: ComponentModel): Promise<boolean> {
    const { xmlNesting } = this.context.limits;
    const { size, depth } = await this.measureInner(component);
    if (depth > xmlNesting) {
      const message = `Composites nest ${depth} deep in "${component.name}", past the limit of ${xmlNesting}.`;
      this.context.monitor.error(
        "CompositeTooLarge",
        component.location,
        message,
        "Flatten them, or raise limits.xmlNesting.",
      );
      return false;
    }
    if (this.nested + size > this.maxSize) return this.refuseSize(component.location);
    this.nested += size;
    return true;
  }

  /** Undefined if it has been reported as missing or circular. */
  innerOf(implementation: XmlElement): CompositeModel | undefined {
    return this.inners.get(implementation);
  }

  private refuseSize(location: Location): false {
    const message = `With each copy written out, the composites pass the limit of ${SIZE.format(this.maxSize)}.`;
    this.context.monitor.error(
      "CompositeTooLarge",
      location,
      message,
      "Use fewer copies, or raise limits.xmlSize.",
    );
    return false;
  }

  private read({ library, path }: CompositeFile): Promise<CompositeModel | undefined> {
    const { context } = this;
    return cached(
      cached(this.files, library, () => new Map<string, Promise<CompositeModel | undefined>>()),
      path,
      async () => {
        const composite = readComposite(library, path, context);
        if (composite === undefined) return undefined;
        const components = [];
        for (const component of composite.components)
          components.push(await resolveArtifacts(component, context));
        return {
          ...(await resolveArtifacts(composite, context)),
          components,
          schema: await importSchemas(composite, context),
        };
      },
    );
  }

  private async merge(outermost: CompositeModel): Promise<CompositeModel> {
    const parts = await this.gather(outermost);
    const demands = parts.flatMap((part) => part.demands);
    const members = <Member extends Named>(kind: string, of: (part: CompositeModel) => readonly Member[]) =>
      withoutRepeats(parts.flatMap(of), ({ name, location }, first) => {
        const message = `${kind} "${name}" is already given on ${placeOf(first.location, location)}, so this one is ignored.`;
        this.context.monitor.warning(
          `DuplicateImplementation${kind}Name`,
          location,
          message,
          "Remove or rename one.",
        );
      });
    const inherit = (part: CompositeModel) =>
      part.components.map((component) => {
        this.context.allowance.spend(demands.length, component.location);
        return {
          ...component,
          defaults: part.isolate,
          autowire: component.autowire ?? part.autowire,
          demands: union(demands, component.demands),
        };
      });
    return {
      ...outermost,
      services: members("Service", (part) => part.services),
      references: members("Reference", (part) => part.references),
      properties: members("Property", (part) => part.properties),
      components: parts.flatMap(inherit),
      schema: joinSchemas(parts.map((part) => part.schema)),
      wires: parts.flatMap((part) => part.wires),
      size: parts.reduce((sum, part) => sum + part.size, 0),
    };
  }

  /** The composite and all that it includes, each with the defaults of those that include it. */
  private async gather(outermost: CompositeModel): Promise<CompositeModel[]> {
    const { monitor } = this.context;
    const parts: CompositeModel[] = [];
    const states = new Map<CompositeModel, "open" | "done">();
    const visit = async (file: CompositeModel, outer: CompositeModel | undefined) => {
      const part = {
        ...file,
        isolate: layerIsolate(file.isolate, outer?.isolate),
        autowire: file.autowire ?? outer?.autowire,
      };
      parts.push(part);
      states.set(file, "open");
      for (const include of file.includes) {
        const found = this.finder.find(include, "name", file.origin, "CompositeNotFound");
        const inner = found && (await this.read(found));
        if (inner === undefined) continue;
        const subject = `"${include.attributes.get("name") ?? ""}"`;
        if (states.get(inner) === "open") {
          const message = `Including ${subject} here makes it include itself: the includes are circular.`;
          monitor.error(
            "CompositeAlreadyIncluded",
            include.location,
            message,
            "Remove one include of the cycle.",
          );
        } else if (states.has(inner)) {
          monitor.warning(
            "CompositeAlreadyIncluded",
            include.location,
            `${subject} is already included, and counts once.`,
            "Remove this include.",
          );
        } else if ((this.included += inner.size) > this.maxSize) {
          this.refuseSize(include.location);
        } else {
          await visit(inner, part);
        }
      }
      states.set(file, "done");
    };
    await visit(outermost, undefined);
    return parts;
  }

  private async measureInner({ name, implementation: element, origin }: ComponentModel): Promise<Extent> {
    const nothing = { size: 0, depth: 0 };
    if (!isNesting(element)) return nothing;
    if (!this.inners.has(element)) {
      const found = this.finder.find(element, "name", origin, "UnresolvedComponentImplementation");
      this.inners.set(element, found && (await this.load(found)));
    }
    const inner = this.inners.get(element);
    if (inner === undefined) return nothing;
    const extent = this.extents.has(inner) ? this.extents.get(inner) : await this.measure(inner);
    if (extent) return extent;
    this.inners.set(element, undefined);
    const message = `Component "${name}" makes "${element.attributes.get("name") ?? ""}" contain itself: the nesting is circular.`;
    this.context.monitor.error(
      "CircularComposite",
      element.location,
      message,
      "Give one component of the cycle another implementation.",
    );
    return nothing;
  }

  private async measure(composite: CompositeModel): Promise<Extent> {
    this.extents.set(composite, undefined);
    // Yields, so that a long chain of composites does not run on one stack.
    await Promise.resolve();
    let { size } = composite;
    let depth = 0;
    for (const component of composite.components) {
      const inner = await this.measureInner(component);
      size += inner.size;
      depth = Math.max(depth, inner.depth);
    }
    const extent = { size, depth: depth + 1 };
    this.extents.set(composite, extent);
    return extent;
  }
}
