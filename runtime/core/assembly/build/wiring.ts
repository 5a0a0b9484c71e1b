import type { Location } from "../../monitor/problem.js";
import { append } from "../../util/collections.js";
import type { Endpoint } from "../assembly.js";
import { reportUnmet, type Context } from "../context.js";
import type { BindingModel, Multiplicity, Target } from "../model.js";
import { isScaBinding } from "../read/endpoints.js";
import { isKnown, type Level, type ResolvedComponent } from "../resolved.js";
import { combine, weightOf, type Traits } from "../traits.js";
import type { Address, ServiceDirectory, ServiceEnd } from "./directory.js";
import { allowsMany, allowsNone, draftOf, Drafts, type Draft } from "./drafts.js";

/** Where one wire goes. A binding has a `uri` if it leads to a service of the assembly. */
export type Destination = ServiceEnd | Endpoint | { readonly binding: BindingModel; readonly uri?: string };

/** A reference of a component with code, once all that promotes it has had its say. */
export interface Connection {
  readonly name: string;
  readonly location: Location;
  readonly isMany: boolean;
  readonly traits: Traits;
  readonly destinations: readonly Destination[];
}

/** What a reference hands to those that it promotes. */
interface Feed {
  /** The outermost reference, which is the one to correct. */
  readonly subject: string;
  readonly location: Location;
  readonly multiplicity: Multiplicity | undefined;
  readonly traits: Traits;
  readonly destinations: readonly Destination[];
  /** Whether a lack of targets has been reported, or is no fault. */
  readonly isExcused: boolean;
  /** Finds targets in the outermost level that autowires it. */
  readonly autowire: ((traits: Traits) => Iterable<ServiceEnd>) | undefined;
}

/** The references of each component with code. */
export function wire(
  top: Level,
  directory: ServiceDirectory,
  context: Context,
): Map<ResolvedComponent, Connection[]> {
  const wiring = new Wiring(context);
  wiring.wireLevel(top, directory, undefined);
  return wiring.connections;
}

function withoutTwins(destinations: readonly Destination[]): Destination[] {
  const keyOf = (each: Destination) =>
    "leaf" in each
      ? `${each.leaf.uri}//${each.service}`
      : "service" in each
        ? `/${each.component}/${each.service}`
        : each;
  return [...new Map(destinations.map((each) => [keyOf(each), each])).values()];
}

class Wiring {
  readonly connections = new Map<ResolvedComponent, Connection[]>();

  constructor(private readonly context: Context) {}

  /** `outer` has what the component around this level gives to each of the composite's references. */
  wireLevel(level: Level, directory: ServiceDirectory, outer: ReadonlyMap<string, Feed> | undefined): void {
    const { monitor, isXmlOnly } = this.context;
    const drafts = new Drafts(level, this.context);
    const promotions = new Map<Draft, Feed[]>();
    for (const reference of level.composites.flatMap(({ references }) => references)) {
      const { name, location, promotes = [] } = reference;
      const feed =
        outer?.get(name) ??
        this.feedOf(draftOf(reference), `Reference "${name}" of the composite`, directory);
      // Judged alone, the composite may be one that another nests and wires.
      const isExcused = feed.isExcused || (outer === undefined && isXmlOnly === true);
      if (promotes.length === 0) {
        const message = `Reference "${name}" promotes nothing, so it has no effect.`;
        monitor.warning("PromotedReferenceNotFound", location, message, 'Add promote="Component/reference".');
      }
      for (const written of promotes) {
        const draft = drafts.find({ name: written, location });
        const message = `Reference "${name}" promotes "${written}", which is not a reference.`;
        if (draft) append(promotions, draft, { ...feed, isExcused });
        else if (!drafts.mayHide(written))
          monitor.error("PromotedReferenceNotFound", location, message, drafts.remedyFor(written));
      }
    }
    for (const component of level.components) {
      const feeds = new Map<string, Feed>();
      for (const draft of drafts.of(component)) {
        const own = this.feedOf(
          draft,
          `Reference "${draft.name}" of "${component.uri}"`,
          directory,
          component,
        );
        const feed = this.join(draft, own, promotions.get(draft) ?? []);
        if (component.inner) feeds.set(draft.name, feed);
        else append(this.connections, component, this.connect(draft, feed, component));
      }
      const inner = directory.inner(component);
      if (component.inner && inner) this.wireLevel(component.inner, inner, feeds);
    }
  }

  private feedOf(
    draft: Draft,
    subject: string,
    directory: ServiceDirectory,
    owner?: ResolvedComponent,
  ): Feed {
    const { location, multiplicity, traits, targets, bindings } = draft;
    const remote = bindings.filter(({ element }) => !isScaBinding(element));
    const destinations =
      targets.length > 0
        ? targets.flatMap((target) => this.reach(target, draft, subject, directory, owner) ?? [])
        : remote.map((binding) => ({ binding }));
    const guess = draft.name.replace(/^./, (first) => first.toUpperCase());
    const autowire =
      owner && (draft.autowire ?? owner.autowire)
        ? ({ interfaceNames }: Traits) =>
            directory.matching(interfaceNames.length > 0 ? interfaceNames : [guess], owner)
        : undefined;
    const isExcused = targets.length > 0 || draft.isWiredByImpl === true;
    return { subject, location, multiplicity, traits, destinations, isExcused, autowire };
  }

  private reach(
    target: Target,
    { bindings }: Draft,
    subject: string,
    directory: ServiceDirectory,
    owner: ResolvedComponent | undefined,
  ): Destination | undefined {
    const { monitor, allowance } = this.context;
    allowance.spend(1 + bindings.length, target.location);
    let found = directory.find(target.name);
    // A nested composite's reference may name a default target among its own components.
    const inner = owner && target.location.file !== owner.location.file ? directory.inner(owner) : undefined;
    if ("reason" in found && inner) found = inner.find(target.name);
    if ("reason" in found) {
      const id = target.isFromWire ? "WireTargetNotFound" : "ComponentReferenceTargetNotFound";
      const message = `${subject} cannot reach its target. ${found.reason}`;
      // An address is a binding's to follow, and a composite's own target may lie in one that nests it.
      if (owner === undefined || target.name.includes(":"))
        reportUnmet(this.context, id, target.location, message, found.remedy);
      else monitor.error(id, target.location, message, found.remedy);
      return undefined;
    }
    if ("leaf" in found) found = { ...found, target };
    if (bindings.length === 0 || bindings.some(({ element }) => isScaBinding(element))) return found;
    for (const { binding: theirs, uri } of "leaf" in found ? found.addresses : []) {
      const ours = bindings.find(({ element }) => element.name === theirs.element.name);
      if (ours) return addressed(ours, { binding: theirs, uri });
    }
    const message = `${subject} has no binding in common with "${target.name}", so it is wired directly.`;
    monitor.warning(
      "NoMatchingBinding",
      target.location,
      message,
      "Give both the same binding, or remove this one's.",
    );
    return found;
  }

  /** Outer targets replace a single-valued reference's own, and add to a many-valued one's. */
  private join(draft: Draft, own: Feed, promotions: readonly Feed[]): Feed {
    const { monitor, allowance } = this.context;
    const [outermost = own] = promotions;
    const multiplicity = own.multiplicity ?? outermost.multiplicity;
    for (const { destinations, traits } of [own, ...promotions])
      allowance.spend(destinations.length + weightOf(traits), own.location);
    const outer = promotions.flatMap(({ destinations }) => destinations);
    const isKept = draft.isNonOverridable === true && own.destinations.length > 0;
    const adds = allowsMany(multiplicity) || outer.length === 0;
    const destinations = withoutTwins(
      adds ? [...own.destinations, ...outer] : isKept ? own.destinations : outer,
    );
    const { subject, location } = outer.length > 0 || own.destinations.length === 0 ? outermost : own;
    for (const narrower of promotions) {
      const count = narrower.destinations.length;
      if (
        count > 1 &&
        allowsMany(multiplicity) &&
        narrower.multiplicity &&
        !allowsMany(narrower.multiplicity)
      )
        monitor.error(...tooMany(narrower, count));
    }
    return {
      subject,
      location,
      multiplicity,
      destinations,
      traits: promotions.reduce((traits, each) => combine(traits, each.traits), own.traits),
      isExcused: own.isExcused || promotions.some(({ isExcused }) => isExcused),
      autowire: outermost.autowire ?? own.autowire,
    };
  }

  private connect(draft: Draft, feed: Feed, owner: ResolvedComponent): Connection {
    const { context } = this;
    const { subject, location, multiplicity, traits, isExcused } = feed;
    const destinations = [...feed.destinations];
    const autowire = destinations.length === 0 && !isExcused ? feed.autowire : undefined;
    for (const end of autowire?.(traits) ?? []) {
      destinations.push(end);
      if (!allowsMany(multiplicity)) break;
    }
    // Without the implementation, only a multiplicity that is written down can be held against it.
    const isJudged = isKnown(owner) || multiplicity !== undefined;
    if (isJudged && destinations.length === 0 && !isExcused && !allowsNone(multiplicity)) {
      if (autowire) {
        const message = `${subject} is autowired, and no other component offers ${traits.interfaceNames[0] ?? "a service of its name"}.`;
        reportUnmet(
          context,
          "NoComponentReferenceTarget",
          location,
          message,
          "Add one, or give the reference a target.",
        );
      } else {
        const remedy = 'Give it target="...", a wire or a binding, or make the reference optional.';
        context.monitor.error("ReferenceWithoutTargets", location, `${subject} has no target.`, remedy);
      }
    }
    if (!allowsMany(multiplicity)) {
      // Several bindings with no target are ways to one service.
      const count = destinations.filter((each) => !("binding" in each) || "uri" in each).length;
      if (isJudged && count > 1) context.monitor.error(...tooMany(feed, count));
      destinations.splice(1);
    }
    const isMany = allowsMany(
      draft.declared ?? (owner.type.references.has(draft.name) ? undefined : multiplicity),
    );
    return { name: draft.name, location: draft.location, isMany, traits, destinations };
  }
}

function tooMany({ subject, location }: Feed, count: number) {
  const remedy = 'Keep one target, or declare the reference with multiplicity="1..n".';
  return [
    "TooManyReferenceTargets",
    location,
    `${subject} takes one target, and has ${count}.`,
    remedy,
  ] as const;
}

/** A reference's binding, pointed at a service's: it takes that one's `uri`, written or not. */
function addressed(ours: BindingModel, { binding: theirs, uri }: Address): Destination {
  const attributes = new Map([...ours.element.attributes].filter(([name]) => name !== "uri"));
  const written = theirs.element.attributes.get("uri");
  if (written !== undefined) attributes.set("uri", written);
  return { binding: { ...ours, element: { ...ours.element, attributes } }, uri };
}
