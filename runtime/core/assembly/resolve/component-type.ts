import type { Behaviour, ComponentType } from "../../extensions/implementation-type.js";
import type { Location } from "../../monitor/problem.js";
import { byName } from "../../util/collections.js";
import type { QName } from "../../xml/element.js";
import type { BindingModel, EndpointModel, Members, PropertyModel, ReferenceModel } from "../model.js";
import type { ResolvedComponentType } from "../resolved.js";
import { combine, NO_TRAITS } from "../traits.js";

export function compositeType({ services, references, properties }: Members): ResolvedComponentType {
  return {
    services: byName(services),
    references: byName(references),
    properties: byName(properties),
    behaviour: undefined,
    isOpen: false,
    hasDynamicService: false,
  };
}

/** The last argument is the component's place and its implementation element: the place of whatever the code gives none. */
export function mergeType(
  code: ComponentType,
  sideFile: Members | undefined,
  {
    location: fallback,
    origin,
    element,
  }: Pick<BindingModel, "origin" | "element"> & { readonly location: Location },
): ResolvedComponentType {
  const implied = (name: string, kind: QName): BindingModel => {
    const bare = { ...element, ...kind, attributes: new Map(), children: [], content: [], text: "" };
    return { name, origin, element: bare, demands: [] };
  };
  const traits = (behaviour: Behaviour = {}, interfaceNames: readonly string[] = []) =>
    combine(NO_TRAITS, { behaviour, interfaceNames });
  const services = byName<EndpointModel>(
    code.services.map(({ name, defaultBinding, behaviour, interfaceNames, location = fallback }) => {
      return {
        name,
        location,
        bindings: defaultBinding ? [implied(name, defaultBinding)] : [],
        traits: traits(behaviour, interfaceNames),
      };
    }),
  );
  const references = byName<ReferenceModel>(
    code.references.map(({ name, multiplicity, behaviour, interfaceName, location = fallback }) => {
      const interfaceNames = interfaceName === undefined ? [] : [interfaceName];
      return {
        name,
        multiplicity,
        location,
        targets: [],
        bindings: [],
        traits: traits(behaviour, interfaceNames),
      };
    }),
  );
  const properties = byName<PropertyModel>(
    code.properties.map(({ name, type, fields, isMany, mustSupply, location = fallback }) => {
      const simple = type === undefined ? undefined : ({ kind: "simple", name: type } as const);
      return { name, type: simple, fields, isMany, mustSupply, location, value: undefined };
    }),
  );
  for (const service of sideFile?.services ?? [])
    services.set(service.name, overrideEndpoint(services.get(service.name), service));
  for (const reference of sideFile?.references ?? []) {
    const declared = references.get(reference.name);
    const { multiplicity = declared?.multiplicity } = reference;
    references.set(reference.name, { ...overrideEndpoint(declared, reference), multiplicity });
  }
  for (const property of sideFile?.properties ?? [])
    properties.set(property.name, overrideProperty(properties.get(property.name), property));
  return {
    services,
    references,
    properties,
    behaviour: code.behaviour,
    interfaceNames: code.interfaceNames,
    sideFile,
    isOpen: code.isOpen,
    hasDynamicService: !sideFile?.services.length && (code.isOpen || code.services.length === 0),
  };
}

export function overrideEndpoint<Own extends EndpointModel>(
  inherited: EndpointModel | undefined,
  own: Own,
): Own {
  if (inherited === undefined) return own;
  const { bindings } = own.bindings.length > 0 ? own : inherited;
  return { ...own, bindings, traits: combine(inherited.traits, own.traits) };
}

export function overrideProperty(inherited: PropertyModel | undefined, own: PropertyModel): PropertyModel {
  return {
    ...own,
    type: own.type ?? inherited?.type,
    fields: inherited?.fields,
    isMany: own.isMany ?? inherited?.isMany,
    mustSupply: own.mustSupply ?? inherited?.mustSupply,
    value: own.value ?? inherited?.value,
  };
}
