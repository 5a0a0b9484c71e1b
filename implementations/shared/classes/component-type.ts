import type { ComponentType, DeclaredField, DeclaredService, Location } from "../../../runtime/spi.js";
import {
  isConfigured,
  isDataObject,
  referenceNameOf,
  type ClassModel,
  type ConstructorParameter,
  type InterfaceModel,
  type Injectable,
  type Place,
  type RecordTable,
  type Role,
  type ValueType,
} from "./model.js";
import { fits, typeKey } from "./type-key.js";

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

function couldTake(parameter: Injectable, member: Injectable): boolean {
  const wanted = typeKey(parameter.type);
  return wanted === undefined ? member.name === parameter.name : fits(wanted, typeKey(member.type));
}

/** The undecorated public members that a parameter could stand for. */
export const membersFor = (parameter: Injectable, { sites, hidden }: ClassModel): Injectable[] =>
  sites.filter(
    (site) => site.role === undefined && !hidden.includes(site.member) && couldTake(parameter, site),
  );

/** What a decorated class declares by needing it in its constructor, where no decorator accounts for the parameter. */
function impliedBy(parameter: ConstructorParameter, model: ClassModel): Injectable[] {
  if (parameter.isIdentified) return [parameter];
  if (model.sites.some((site) => isConfigured(site.role) && couldTake(parameter, site))) return [];
  const implied = parameter.isField ? [parameter] : membersFor(parameter, model);
  return implied.filter(
    ({ type }) => !parameter.mayBeOmitted || type.xsd !== undefined || isService(type.interfaceModel),
  );
}

/** The members and parameters that take references and properties, with the roles that their types imply. */
export function injectablesOf(model: ClassModel): Injectable[] {
  const { parameters } = model.construction;
  const undecided = isUndecorated(model)
    ? [...parameters, ...model.sites]
    : parameters.flatMap((parameter) => impliedBy(parameter, model));
  const declared = [...parameters, ...model.sites].filter(({ role }) => isConfigured(role));
  const byName = new Map<string, Injectable>();
  for (const each of declared) {
    const key = `${String(each.role)} ${each.name}`;
    if (!byName.has(key)) byName.set(key, each);
  }
  const roleOf = (each: Injectable): Role | undefined => {
    if (isService(each.type.interfaceModel)) return "reference";
    // So that a decorated class stays closed to names that it does not know.
    const isIdentified = parameters.some((parameter) => parameter === each && parameter.isIdentified);
    return isUndecorated(model) || isIdentified || each.type.xsd === undefined ? undefined : "property";
  };
  for (const each of undecided) {
    if (each.role !== undefined || declared.some(({ name }) => name === each.name)) continue;
    // An unidentified parameter's name is only a guess, so a member of that name knows better.
    const inferred = { ...each, role: roleOf(each) };
    if (!byName.has(each.name) || each.type.xsd !== undefined || inferred.role)
      byName.set(each.name, inferred);
  }
  return [...byName.values()];
}

function recordFields(record: number | undefined, records: RecordTable): DeclaredField["fields"] {
  const fields = record === undefined ? undefined : records[record];
  return (
    fields &&
    (() =>
      fields.map(({ name, xsd, isMany, record }) => ({
        name,
        type: xsd,
        isMany,
        fields: recordFields(record, records),
      })))
  );
}

/** A DataObject is a record that declares no fields. */
export const fieldsOf = (type: ValueType, records: RecordTable): DeclaredField["fields"] =>
  isDataObject(type) ? () => [] : recordFields(type.record, records);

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
          (role === undefined && (type.xsd ?? fieldsOf(type, model.records)) !== undefined),
      )
      .map(({ name, isRequired, type, place }) => ({
        name,
        type: type.xsd,
        fields: fieldsOf(type, model.records),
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
