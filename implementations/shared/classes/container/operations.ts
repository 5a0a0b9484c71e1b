import type { ClassModel } from "../model.js";

export const setterOf = (name: string): string => `set${name.charAt(0).toUpperCase()}${name.slice(1)}`;

/** The members that the class keeps to itself or to its container. */
export function nonOperations(model: ClassModel): string[] {
  return [
    "constructor",
    ...model.hidden,
    ...model.initMethods,
    ...model.destroyMethods,
    ...model.sites.filter(({ role }) => role !== undefined).map(({ member }) => member),
  ];
}

/** The public methods. They are taken from the loaded class, whose base may have no source to read. */
export function operationsOf(
  prototype: object,
  model: ClassModel,
  injections: readonly { readonly member: string }[],
): Set<string> {
  const taken = new Set([...nonOperations(model), ...injections.map(({ member }) => member)]);
  const operations = new Set<string>();
  const consider = (name: string, isMethod: boolean) => {
    if (isMethod && !taken.has(name) && !name.startsWith("_")) operations.add(name);
    taken.add(name);
  };
  for (const name of model.functionFields) consider(name, true);
  for (const [name, { value }] of membersOf(prototype)) consider(name, typeof value === "function");
  return operations;
}

/** The members of a prototype and of those behind it, nearest first, without Object's. */
export function membersOf(prototype: object | null): [string, PropertyDescriptor][] {
  if (prototype === null || prototype === Object.prototype) return [];
  return [
    ...Object.entries(Object.getOwnPropertyDescriptors(prototype)),
    ...membersOf(Object.getPrototypeOf(prototype) as object | null),
  ];
}

/** The operations of each service whose interface is known. Callbacks arrive under a reference's name. */
export function operationsByService(
  model: ClassModel,
  operations: ReadonlySet<string>,
  references: readonly string[],
): Map<string, ReadonlySet<string>> {
  const byService = new Map<string, ReadonlySet<string>>();
  for (const { name, interfaceModel } of model.services) {
    if (interfaceModel?.operations && !references.includes(name))
      byService.set(
        name,
        new Set(interfaceModel.operations.filter((operation) => operations.has(operation))),
      );
  }
  return byService;
}
