import type { ComponentType } from "../../extensions/implementation-type.js";
import type { Location } from "../../monitor/problem.js";
import { byName } from "../context.js";
import type { Members, PropertyModel, ReferenceModel } from "../model.js";

/** What an implementation offers and needs: its code's declarations, under those of its side file. */
export interface ResolvedType {
  readonly services: ReadonlySet<string>;
  readonly references: ReadonlyMap<string, ReferenceModel>;
  readonly properties: ReadonlyMap<string, PropertyModel>;
  /** Whether a component may add members of its own. */
  readonly isOpen: boolean;
  /** Whether a service of any name reaches it, unless its component names some. */
  readonly hasDynamicService: boolean;
}

/** Stands in for an implementation that is not at hand, so that its component can still be checked. */
export const UNKNOWN_TYPE: ResolvedType = {
  services: new Set(),
  references: new Map(),
  properties: new Map(),
  isOpen: true,
  hasDynamicService: true,
};

/** `fallback` is the place of whatever the code declares without giving one. */
export function mergeType(
  code: ComponentType,
  sideFile: Members | undefined,
  fallback: Location,
): ResolvedType {
  const references = byName<ReferenceModel>(
    code.references.map(({ name, multiplicity, location = fallback }) => {
      return { name, multiplicity, location, targets: [], bindings: [], interface: undefined };
    }),
  );
  for (const reference of sideFile?.references ?? []) {
    const { multiplicity = references.get(reference.name)?.multiplicity } = reference;
    references.set(reference.name, { ...reference, multiplicity });
  }
  const properties = byName<PropertyModel>(
    code.properties.map(({ name, type, isMany, mustSupply, location = fallback }) => {
      return { name, type, isMany, mustSupply, location, value: undefined };
    }),
  );
  for (const property of sideFile?.properties ?? [])
    properties.set(property.name, overrideProperty(properties.get(property.name), property));
  const sideServices = sideFile?.services ?? [];
  return {
    services: new Set([...code.services, ...sideServices].map(({ name }) => name)),
    references,
    properties,
    isOpen: code.isOpen,
    hasDynamicService: sideServices.length === 0 && (code.isOpen || code.services.length === 0),
  };
}

export function overrideProperty(inherited: PropertyModel | undefined, own: PropertyModel): PropertyModel {
  return {
    ...own,
    type: own.type ?? inherited?.type,
    isMany: own.isMany ?? inherited?.isMany,
    mustSupply: own.mustSupply ?? inherited?.mustSupply,
    value: own.value ?? inherited?.value,
  };
}
