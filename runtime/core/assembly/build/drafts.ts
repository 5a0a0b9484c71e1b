import { rationedSuggestions } from "../../monitor/suggest.js";
import { byName } from "../../util/collections.js";
import type { Context } from "../context.js";
import type { Multiplicity, Named, ReferenceModel, Target, WireModel } from "../model.js";
import { overrideEndpoint } from "../resolve/component-type.js";
import type { Level, ResolvedComponent } from "../resolved.js";
import { NO_TRAITS } from "../traits.js";

/** A reference while its targets are being gathered. */
export interface Draft extends Omit<ReferenceModel, "targets"> {
  /** What the implementation declares, however the component narrows it. */
  readonly declared: Multiplicity | undefined;
  targets: Target[];
}

export const allowsMany = (multiplicity: Multiplicity | undefined): boolean =>
  multiplicity?.endsWith("n") ?? false;
export const allowsNone = (multiplicity: Multiplicity | undefined): boolean =>
  multiplicity?.startsWith("0") ?? false;

export const draftOf = (reference: ReferenceModel): Draft => ({
  ...reference,
  targets: [...reference.targets],
  declared: reference.multiplicity,
});

/** The references of one level's components, with the targets that they and its wires name. */
export class Drafts {
  private readonly owners: ReadonlyMap<string, ResolvedComponent>;
  private readonly drafts: ReadonlyMap<string, Map<string, Draft>>;
  private readonly suggestions = rationedSuggestions(() =>
    [...this.drafts].flatMap(([owner, references]) =>
      [...references.keys()].map((name) => `${owner}/${name}`),
    ),
  );

  constructor(
    { components, composites }: Level,
    private readonly context: Context,
  ) {
    this.owners = byName(components);
    this.drafts = new Map(components.map((component) => [component.name, this.configure(component)]));
    this.addWires(composites.flatMap(({ wires }) => wires));
  }

  of({ name }: ResolvedComponent): Iterable<Draft> {
    return this.drafts.get(name)?.values() ?? [];
  }

  /** Takes "Component/reference", or "Component" if it has one. A script gains whichever reference is named. */
  find({ name: written, location }: Named): Draft | undefined {
    const [owner = "", given, excess] = written.split("/", 3);
    const references = excess === undefined ? this.drafts.get(owner) : undefined;
    const [only] = references?.size === 1 ? references.keys() : [];
    const name = given ?? only;
    if (!name || references === undefined) return undefined;
    if (!references.has(name) && this.owners.get(owner)?.type.isOpen)
      references.set(
        name,
        draftOf({ name, location, multiplicity: undefined, bindings: [], targets: [], traits: NO_TRAITS }),
      );
    return references.get(name);
  }

  /** Whether "Component" alone might name a reference of an implementation that is not at hand. */
  mayHide(written: string): boolean {
    const owner = this.owners.get(written);
    return owner !== undefined && !owner.code && !owner.inner;
  }

  remedyFor(written: string): string {
    return `Write it as "Component/reference". ${this.suggestions(written)}`;
  }

  private configure({ uri, location, type, references }: ResolvedComponent): Map<string, Draft> {
    const { monitor, allowance } = this.context;
    const drafts = new Map<string, Draft>();
    for (const declared of type.references.values()) {
      allowance.spend(1 + declared.targets.length, location);
      drafts.set(declared.name, draftOf({ ...declared, location }));
    }
    const suggest = rationedSuggestions(() => [...type.references.keys()]);
    for (const own of references) {
      const declared = drafts.get(own.name);
      if (declared === undefined) {
        const message = `The implementation of "${uri}" has no reference "${own.name}".`;
        if (type.isOpen) drafts.set(own.name, draftOf(own));
        else monitor.error("ReferenceNotFound", own.location, message, suggest(own.name));
        continue;
      }
      // A composite's reference that gives none has that of the references that it promotes.
      const { multiplicity: inherited = declared.promotes ? own.multiplicity : "1..1" } = declared;
      const { multiplicity = inherited } = own;
      const widensUp = allowsMany(multiplicity) && !allowsMany(inherited);
      const widens = widensUp || (allowsNone(multiplicity) && !allowsNone(inherited));
      if (widens) {
        monitor[widensUp ? "error" : "warning"](
          "ReferenceIncompatibleMultiplicity",
          own.location,
          `Reference "${own.name}" is ${String(inherited)} in the implementation of "${uri}", and cannot widen to ${String(multiplicity)}.`,
          "Remove the multiplicity here, or change the implementation's.",
        );
      }
      const isRedirected = own.targets.length > 0 || own.bindings.length > 0;
      drafts.set(own.name, {
        ...declared,
        location: own.location,
        traits: overrideEndpoint(declared, own).traits,
        multiplicity: widens ? inherited : multiplicity,
        bindings: isRedirected ? own.bindings : declared.bindings,
        targets: isRedirected ? [...own.targets] : declared.targets,
        autowire: own.autowire ?? declared.autowire,
        isWiredByImpl: own.isWiredByImpl ?? declared.isWiredByImpl,
        isNonOverridable: own.isNonOverridable,
      });
    }
    return drafts;
  }

  private addWires(wires: readonly WireModel[]): void {
    const wired = new Set<Draft>();
    const replaced = new Set<Draft>();
    // Replacing wires go first, so that their order in the file does not matter.
    for (const { source, target, replaces } of wires.toSorted(
      (a, b) => Number(b.replaces) - Number(a.replaces),
    )) {
      const { location } = target;
      const draft = this.find({ name: source, location });
      if (draft === undefined) {
        const message = `The wire's source "${source}" is not a reference.`;
        if (!this.mayHide(source))
          this.context.monitor.error("WireSourceNotFound", location, message, this.remedyFor(source));
        continue;
      }
      const isInherited = !wired.has(draft) && draft.targets[0]?.location.file !== draft.location.file;
      if (isInherited || (replaces && !replaced.has(draft))) draft.targets = [];
      wired.add(draft);
      if (replaces) replaced.add(draft);
      if (replaces || !replaced.has(draft)) draft.targets.push(target);
    }
  }
}
