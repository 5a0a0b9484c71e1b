import type { ComponentType, DeclaredField, DeclaredService, Location } from "../../../runtime/spi.js";
import {
  isConfigured,
  referenceNameOf,
  type ClassModel,
  type InterfaceModel,
  type Injectable,
  type Place,
  type RecordTable,
} from "./model.js";

/** Whether it leaves all its references and properties to inference and to the composite. */
export const isUndecorated = ({ sites, construction }: ClassModel): boolean =>
  ![...sites, ...construction.parameters].some(({ role }) => isConfigured(role));

/** Only a service can be remotable, conversational, one-way or called back. */
export function isService(interfaceModel: InterfaceModel | undefined): boolean {
  if (interfaceModel === undefined) return false;
  const { isConversational, callback, oneWay } = interfaceModel.behaviour;
  return (
    interfaceModel.isRemotable || isConversational === true || callback !== undefined || oneWay !== undefined
  );
}

/** The members and parameters that take references and properties, with the roles that their types imply. */
export function injectablesOf(model: ClassModel): Injectable[] {
  const { parameters } = model.construction;
  const undecided = isUndecorated(model)
    ? [...parameters, ...model.sites]
    : parameters.filter(({ isIdentified }) => isIdentified);
  const declared = [...parameters, ...model.sites].filter(({ role }) => isConfigured(role));
  const byName = new Map<string, Injectable>();
  for (const each of declared) {
    const key = `${String(each.role)} ${each.name}`;
    if (!byName.has(key)) byName.set(key, each);
  }
  for (const each of undecided) {
    if (each.role !== undefined || declared.some(({ name }) => name === each.name)) continue;
    // An unidentified parameter's name is only a guess, so a member of that name knows better.
    const inferred = isService(each.type.interfaceModel) ? { ...each, role: "reference" as const } : each;
    if (!byName.has(each.name) || each.type.xsd !== undefined || inferred.role)
      byName.set(each.name, inferred);
  }
  return [...byName.values()];
}

export function fieldsOf(record: number | undefined, records: RecordTable): DeclaredField["fields"] {
  const fields = record === undefined ? undefined : records[record];
  return (
    fields &&
    (() =>
      fields.map(({ name, xsd, isMany, record }) => ({
        name,
        type: xsd,
        isMany,
        fields: fieldsOf(record, records),
      })))
  );
}

export function componentTypeOf(model: ClassModel, locate: (place: Place) => Location): ComponentType {
  const injectables = injectablesOf(model);
  return {
    isOpen: isUndecorated(model) || injectables.some(({ role }) => role === undefined),
    behaviour: model.behaviour,
    databindings: model.databindings.map(({ name, member, place }) => ({
      name,
      reference: model.sites.filter((site) => site.member === member).map(referenceNameOf)[0],
      location: locate(place),
    })),
    interfaceNames: model.interfaceNames,
    services: model.services.map(({ name, interfaceModel, place }): DeclaredService => ({
      name,
      behaviour: interfaceModel?.behaviour,
      interfaceNames: interfaceModel
        ? [interfaceModel.name, ...interfaceModel.bases]
        : [name, ...model.interfaceNames],
      location: locate(place),
    })),
    references: injectables
      .filter(({ role }) => role === "reference")
      .map(({ name, isRequired, type, place }) => ({
        name,
        multiplicity: `${isRequired ? "1" : "0"}..${type.isMany ? "n" : "1"}`,
        interfaceName: type.interfaceModel?.name,
        behaviour: type.interfaceModel?.behaviour,
        location: locate(place),
      })),
    // Plain members are listed too, for the sake of their types.
    properties: injectables
      .filter(
        ({ role, type }) =>
          role === "property" ||
          (role === undefined && (type.xsd ?? fieldsOf(type.record, model.records)) !== undefined),
      )
      .map(({ name, isRequired, type, place }) => ({
        name,
        type: type.xsd,
        fields: fieldsOf(type.record, model.records),
        // A type that says nothing, such as `any`, leaves it to the composite.
        isMany: type.isMany || (type.xsd === undefined ? undefined : false),
        mustSupply: isRequired,
        location: locate(place),
      })),
  };
}

/** A STATELESS instance serves one call, and so never has to ask which one it is in. */
export function asksForCurrentCall({ scope, sites, construction }: ClassModel): boolean {
  const roles = [...sites, ...construction.parameters].map(({ role }) => role);
  if (scope === "STATELESS") return false;
  return (
    roles.includes("context") ||
    roles.includes("callback") ||
    (scope === "COMPOSITE" && roles.includes("conversationID"))
  );
}
