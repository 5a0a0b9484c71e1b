import { rationedSuggestions } from "../../monitor/suggest.js";
import type { Endpoint, WiredReference } from "../assembly.js";
import { byName, type Context } from "../context.js";
import type { Multiplicity, ReferenceModel, Target, WireModel } from "../model.js";
import { isScaBinding } from "../read/contracts.js";
import type { ResolvedComponent } from "../resolve/resolve.js";
import type { ServiceDirectory } from "./directory.js";

/** A reference while its targets are being gathered. */
interface Draft extends Omit<ReferenceModel, "targets" | "interface"> {
  /** What the code expects, however the component narrows it. */
  readonly isMany: boolean;
  targets: (Target & { readonly isFromWire?: boolean })[];
}

const allowsMany = (multiplicity: Multiplicity | undefined) => multiplicity?.endsWith("n") ?? false;
const allowsNone = (multiplicity: Multiplicity | undefined) => multiplicity?.startsWith("0") ?? false;

/** The references of each component, by its name. */
export function wire(
  components: readonly ResolvedComponent[],
  wires: readonly WireModel[],
  directory: ServiceDirectory,
  context: Context,
): Map<string, WiredReference[]> {
  const drafts = new Map(
    components.map((component) => [component.name, draftReferences(component, context)]),
  );
  addWires(wires, components, drafts, context);
  return new Map(
    components.map((component) => [
      component.name,
      [...(drafts.get(component.name)?.values() ?? [])].map((draft) =>
        connect(draft, component, directory, context),
      ),
    ]),
  );
}

function draftReferences(
  { name, location, type, references }: ResolvedComponent,
  { monitor }: Context,
): Map<string, Draft> {
  const draft = (reference: ReferenceModel): Draft => ({
    ...reference,
    targets: [...reference.targets],
    isMany: allowsMany(reference.multiplicity),
  });
  const drafts = byName([...type.references.values()].map((declared) => draft({ ...declared, location })));
  const suggest = rationedSuggestions(() => [...type.references.keys()]);
  for (const own of references) {
    const declared = drafts.get(own.name);
    if (declared === undefined) {
      const message = `The implementation of "${name}" has no reference "${own.name}".`;
      if (type.isOpen) drafts.set(own.name, draft(own));
      else monitor.error("ReferenceNotFound", own.location, message, suggest(own.name));
      continue;
    }
    const { multiplicity: inherited = "1..1" } = declared;
    const { multiplicity = inherited } = own;
    const widensUp = allowsMany(multiplicity) && !allowsMany(inherited);
    const widens = widensUp || (allowsNone(multiplicity) && !allowsNone(inherited));
    if (widens) {
      monitor[widensUp ? "error" : "warning"](
        "ReferenceIncompatibleMultiplicity",
        own.location,
        `Reference "${own.name}" is ${inherited} in the implementation of "${name}", and cannot widen to ${multiplicity}.`,
        "Remove the multiplicity here, or change the implementation's.",
      );
    }
    drafts.set(own.name, {
      ...declared,
      location: own.location,
      multiplicity: widens ? inherited : multiplicity,
      bindings: own.bindings.length > 0 ? own.bindings : declared.bindings,
      targets: own.targets.length > 0 ? [...own.targets] : declared.targets,
    });
  }
  return drafts;
}

function addWires(
  wires: readonly WireModel[],
  components: readonly ResolvedComponent[],
  drafts: ReadonlyMap<string, Map<string, Draft>>,
  { monitor }: Context,
): void {
  const owners = byName(components);
  const suggest = rationedSuggestions(() =>
    [...drafts].flatMap(([owner, references]) => [...references.keys()].map((name) => `${owner}/${name}`)),
  );
  const wired = new Set<Draft>();
  const replaced = new Set<Draft>();
  // Replacing wires go first, so that their order in the file does not matter.
  for (const { source, target, replaces } of wires.toSorted(
    (a, b) => Number(b.replaces) - Number(a.replaces),
  )) {
    const { location } = target;
    const [owner = "", given, excess] = source.split("/", 3);
    const references = excess === undefined ? drafts.get(owner) : undefined;
    const name = given ?? (references?.size === 1 ? [...references.keys()][0] : undefined);
    if (name && references?.has(name) === false && owners.get(owner)?.type.isOpen)
      references.set(name, {
        name,
        location,
        multiplicity: undefined,
        isMany: false,
        bindings: [],
        targets: [],
      });
    const draft = name === undefined ? undefined : references?.get(name);
    if (draft === undefined) {
      const remedy = `Write it as "Component/reference". ${suggest(source)}`;
      monitor.error(
        "WireSourceNotFound",
        location,
        `The wire's source "${source}" is not a reference.`,
        remedy,
      );
      continue;
    }
    const isInherited = !wired.has(draft) && draft.targets[0]?.location.file !== draft.location.file;
    if (isInherited || (replaces && !replaced.has(draft))) draft.targets = [];
    wired.add(draft);
    if (replaces) replaced.add(draft);
    if (replaces || !replaced.has(draft)) draft.targets.push({ ...target, isFromWire: true });
  }
}

function connect(
  draft: Draft,
  owner: ResolvedComponent,
  directory: ServiceDirectory,
  { monitor }: Context,
): WiredReference {
  const { name, location, multiplicity, isMany } = draft;
  const subject = `Reference "${name}" of "${owner.name}"`;
  const endpoints = new Map<string, Endpoint>();
  for (const target of draft.targets) {
    const found = directory.find(target.name);
    if ("reason" in found) {
      const id = target.isFromWire ? "WireTargetNotFound" : "ComponentReferenceTargetNotFound";
      monitor.error(id, target.location, `${subject} cannot reach its target. ${found.reason}`, found.remedy);
    } else {
      endpoints.set(`${found.component}/${found.service}`, found);
    }
  }
  // Without the implementation, only a multiplicity that is written down can be held against it.
  const isKnown = owner.code !== undefined || multiplicity !== undefined;
  if (
    isKnown &&
    draft.targets.length === 0 &&
    !allowsNone(multiplicity) &&
    draft.bindings.every(isScaBinding)
  ) {
    const remedy = `Write <reference name="${name}" target="..."/> in the component, or make the reference optional.`;
    monitor.error("ReferenceWithoutTargets", location, `${subject} has no target.`, remedy);
  }
  const targets = [...endpoints.values()];
  if (allowsMany(multiplicity)) return { name, isMany, targets };
  if (isKnown && targets.length > 1) {
    const remedy = 'Keep one target, or declare the reference with multiplicity="1..n".';
    monitor.error(
      "TooManyReferenceTargets",
      location,
      `${subject} takes one target, and has ${targets.length}.`,
      remedy,
    );
  }
  return { name, isMany, targets: targets.slice(0, 1) };
}
