import {
  isConfigured,
  isDataObject,
  type ClassModel,
  type ConfiguredRole,
  type Injectable,
  type InjectionSite,
  type ValueType,
} from "../model.js";
import { createContext } from "./contexts.js";
import { copyValue } from "./copy-value.js";
import { Injector, type Injection, type Supply } from "./injector.js";
import type { ComponentClass } from "./lifecycle.js";
import { loadError } from "./load-error.js";
import { membersOf, setterOf } from "./operations.js";
import type { Origin, Surroundings } from "./surroundings.js";

const NOTHING: Supply = () => undefined;

/** An xsd:integer arrives as a number where one can hold it. */
function toBigInt(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(toBigInt);
  return Number.isInteger(value) ? BigInt(value as number) : value;
}

function propertySupply(
  { host, model }: Surroundings,
  name: string,
  type: ValueType | undefined,
): Supply | undefined {
  const given = host.properties.get(name);
  if (given === undefined) return undefined;
  if (isDataObject(type)) {
    if ([given].flat().every((item) => typeof item === "object"))
      return () => host.objects?.property(name, copyValue(given));
    throw loadError(
      model,
      `The property "${name}" is a DataObject in ${model.name}, but its value is simple.`,
      "Write the value as an XML element.",
    );
  }
  const value = type?.xsd === "integer" ? toBigInt(given) : given;
  // One instance could spoil an object for the next.
  return typeof value === "object" ? () => copyValue(value) : () => value;
}

function referenceSupply(
  surroundings: Surroundings,
  name: string,
  type: ValueType | undefined,
): Supply | undefined {
  const reference = surroundings.host.references.find((each) => each.name === name && !each.isCallback);
  if (reference === undefined || (reference.targets.length === 0 && !reference.isMany)) return undefined;
  const isList = reference.isMany || type?.isMany === true;
  const values = (origin?: Origin) =>
    surroundings.referencesTo(name, origin).map((each) => (type?.isHandle ? each : each.getService()));
  if (type?.isHandle || surroundings.holdsState(name)) return isList ? values : (origin) => values(origin)[0];
  const shared = values();
  const [first] = shared;
  return isList ? () => shared.slice() : () => first;
}

function callbackSupply(surroundings: Surroundings, type: ValueType | undefined): Supply {
  const { scope } = surroundings.model;
  const hasOneClient = scope === "STATELESS" || scope === "CONVERSATION";
  return ({ call }) => {
    const reference = surroundings.callbackTo(hasOneClient ? call : undefined);
    return type?.isHandle ? reference : reference?.getService();
  };
}

/** Undefined if there is nothing to give. */
export function supplyOf(
  surroundings: Surroundings,
  { role, name, type }: Pick<Injectable, "role" | "name"> & { type?: ValueType | undefined },
): Supply | undefined {
  const { host } = surroundings;
  switch (role) {
    case "property":
      return propertySupply(surroundings, name, type);
    case "reference":
      return referenceSupply(surroundings, name, type);
    case "callback":
      return callbackSupply(surroundings, type);
    case "context":
      return (origin) => createContext(surroundings, origin);
    case "componentName":
      return () => host.name.slice(host.name.lastIndexOf("/") + 1);
    case "conversationID":
      return (origin) => (surroundings.callOf(origin) ?? origin.call)?.headers?.conversation;
    case undefined:
      return undefined;
  }
}

type Destination = Pick<InjectionSite, "member" | "isMethod"> & Partial<Pick<InjectionSite, "type">>;

/** The member that takes a reference or property, whether or not the class declares one. */
function destinationOf(
  model: ClassModel,
  members: ReadonlyMap<string, PropertyDescriptor>,
  name: string,
  role: ConfiguredRole,
): Destination {
  const named = model.sites.filter((site) => site.name === name);
  const site = named.find((site) => site.role === role) ?? named.find((site) => site.role === undefined);
  if (site) return site;
  const setter = setterOf(name);
  if (typeof members.get(setter)?.value === "function") return { member: setter, isMethod: true };
  const existing = members.get(name);
  const isTaken = existing ? existing.set === undefined : name in Object.prototype;
  if (!isTaken && !model.functionFields.includes(name)) return { member: name, isMethod: false };
  throw loadError(
    model,
    `The ${role} "${name}" would replace the method or getter of that name in ${model.name}.`,
    `Rename one of them, or add a method ${setter}.`,
  );
}

/** Pairs all that the component is given with the parameters and members that take it. */
export function injectorOf(surroundings: Surroundings, type: ComponentClass): Injector {
  const { host, model } = surroundings;
  const { factory, parameters } = model.construction;
  const members = new Map(membersOf(type.prototype).reverse());
  const injections: Injection[] = [];
  const add = ({ member, isMethod }: Destination, supply: Supply | undefined, isLive = false) => {
    const by = isLive ? "getter" : "assignment";
    if (supply) injections.push({ member, by: isMethod ? "method" : by, supply });
  };
  const addConfigured = (role: ConfiguredRole, name: string) => {
    const isPassed = parameters.some((parameter) => parameter.role === role && parameter.name === name);
    if (isPassed || supplyOf(surroundings, { role, name }) === undefined) return;
    const destination = destinationOf(model, members, name, role);
    add(destination, supplyOf(surroundings, { role, name, type: destination.type }));
  };
  for (const site of model.sites) {
    // One instance of these scopes serves many conversations.
    const isLive =
      site.role === "conversationID" && (model.scope === "COMPOSITE" || model.scope === "REQUEST");
    if (!isConfigured(site.role))
      add(site, supplyOf(surroundings, site), isLive && !members.has(site.member));
  }
  for (const name of host.properties.keys()) addConfigured("property", name);
  for (const name of surroundings.referenceNames) addConfigured("reference", name);
  // A class that leaves it to the composite to declare its callback takes it by name.
  const callback = host.references.find(({ isCallback }) => isCallback);
  if (callback && ![...parameters, ...model.sites].some(({ role }) => role === "callback")) {
    const site = model.sites.find(({ name, role }) => name === callback.name && role === undefined);
    if (site) add(site, callbackSupply(surroundings, site.type));
  }
  const factories = type as unknown as Record<string, (...args: unknown[]) => unknown>;
  return new Injector(
    factory === undefined ? (...args) => new type(...args) : (...args) => factories[factory]?.(...args),
    parameters.map((parameter) => supplyOf(surroundings, parameter) ?? NOTHING),
    injections,
  );
}
