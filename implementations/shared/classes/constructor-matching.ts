import { didYouMean, type Configuration } from "../../../runtime/spi.js";
import { injectablesOf, isService, isUndecorated, membersFor } from "./component-type.js";
import type { Diagnostics } from "./diagnostic.js";
import { isConfigured, type ClassModel, type ConfiguredRole, type ConstructorParameter } from "./model.js";
import { fits, typeKey } from "./type-key.js";

/** A reference or property that a parameter could stand for. */
interface Entry {
  readonly name: string;
  readonly role: ConfiguredRole;
  /** As `typeKey` gives it. */
  readonly type: string | undefined;
}

function entriesOf(model: ClassModel, configuration: Configuration): Entry[] {
  const entries = new Map<string, Entry>();
  const add = (role: ConfiguredRole, name: string, type: string | undefined) =>
    entries.set(`${role} ${name}`, { role, name, type: entries.get(`${role} ${name}`)?.type ?? type });
  const members = injectablesOf({ ...model, construction: { factory: undefined, parameters: [] } });
  for (const { role, name, type } of members) if (isConfigured(role)) add(role, name, typeKey(type));
  const memberTypes = new Map(model.sites.map(({ name, type }) => [name, typeKey(type)]));
  for (const { name, interfaceName, isMany = false } of configuration.references)
    add("reference", name, memberTypes.get(name) ?? typeKey({ name: interfaceName, isMany }));
  for (const { name, type, isMany = false } of configuration.properties)
    add("property", name, memberTypes.get(name) ?? typeKey({ xsd: type, isMany }));
  return [...entries.values()];
}

function candidatesFor(parameter: ConstructorParameter, entries: readonly Entry[]): Entry[] {
  const namesakes = entries.filter(({ name }) => name === parameter.name);
  if (parameter.isIdentified) return namesakes;
  const wanted = typeKey(parameter.type);
  const isItself =
    namesakes.length > 0 && (parameter.isField || namesakes.some(({ type }) => type === undefined));
  if (isItself || wanted === undefined) return namesakes;
  const matches = entries.filter(({ type }) => fits(wanted, type));
  if (matches.length > 0) return matches;
  if (namesakes.length > 0) return namesakes;
  // Java keeps no names of parameters, so Tuscany calls each after its type.
  return entries.filter(({ name, type }) => type === undefined && name === wanted.toLowerCase());
}

/** A parameter may stand for an undecorated member to which the component gives no value. */
function unconfiguredFor(parameter: ConstructorParameter, model: ClassModel): Entry[] {
  if (parameter.isIdentified || parameter.isField || parameter.mayBeOmitted) return [];
  return membersFor(parameter, model).map(({ name, type }) => ({
    name,
    role: isService(type.interfaceModel) ? "reference" : "property",
    type: typeKey(type),
  }));
}

const describe = ({ role, name }: Entry) => `the ${role} "${name}"`;
const IDENTIFY = 'Name the parameters in @Constructor("a", "b"), or put @Property or @Reference on them.';

/** Settles, for one component, what each parameter of the constructor gets. One left with no role gets nothing. */
export function matchConstructor(
  model: ClassModel,
  configuration: Configuration,
  diagnostics: Diagnostics,
): ClassModel {
  const { parameters } = model.construction;
  if (parameters.every(({ role }) => role !== undefined)) return model;
  const entries = entriesOf(model, configuration);
  const named = new Set(parameters.filter(({ isIdentified }) => isIdentified).map(({ name }) => name));
  const free = entries.filter(({ name }) => !named.has(name));
  const takers = new Map<string, string>();

  const matched = parameters.map((parameter): ConstructorParameter => {
    if (parameter.role !== undefined) return parameter;
    const { name, place, isIdentified, mayBeOmitted } = parameter;
    const subject = `The parameter "${name}" of ${model.name}`;
    const given = candidatesFor(parameter, isIdentified ? entries : free);
    const candidates =
      given.length > 0 ? given : unconfiguredFor(parameter, model).filter(({ name }) => !named.has(name));
    const [entry] = candidates;
    const rival = entry && !isIdentified ? takers.get(describe(entry)) : undefined;
    if (entry && candidates.length === 1 && rival === undefined) {
      takers.set(describe(entry), name);
      return { ...parameter, name: entry.name, role: entry.role, isIdentified: true };
    }
    if (mayBeOmitted && !(entry && isIdentified)) return parameter;
    if (entry) {
      const fault =
        rival === undefined
          ? `${subject} could be ${candidates.map(describe).join(" or ")}.`
          : `${subject} and the parameter "${rival}" could both be ${describe(entry)}.`;
      diagnostics.error("AmbiguousConstructorException", place, fault, IDENTIFY);
    } else if (isIdentified) {
      const remedy = `Give the component a property or a reference of that name, or make the parameter optional.`;
      diagnostics.error(
        "InvalidConstructorException",
        place,
        `${subject} is neither a property nor a reference.`,
        remedy,
      );
    } else {
      const fault = `${model.name} cannot be constructed without arguments, and its parameter "${name}" matches no property or reference.`;
      diagnostics.error("NoConstructorException", place, fault, IDENTIFY);
    }
    return parameter;
  });
  if (!isUndecorated(model)) refuseStrangers(model, configuration, diagnostics);
  return { ...model, construction: { ...model.construction, parameters: matched } };
}

/** A name in @Constructor with no role makes the class take any name, so the composite's were not checked. */
function refuseStrangers(model: ClassModel, configuration: Configuration, diagnostics: Diagnostics): void {
  const known = injectablesOf(model).map(({ name }) => name);
  const check = (
    id: string,
    role: ConfiguredRole,
    members: readonly { name: string; isInSideFile: boolean }[],
  ) => {
    for (const { name, isInSideFile } of members) {
      if (isInSideFile || known.includes(name)) continue;
      diagnostics.error(id, undefined, `${model.name} has no ${role} "${name}".`, didYouMean(name, known));
    }
  };
  check("ReferenceNotFound", "reference", configuration.references);
  check("PropertyNotFound", "property", configuration.properties);
}
