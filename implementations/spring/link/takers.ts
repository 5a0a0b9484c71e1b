// What is known of the members and parameters that take values.
import { resolveType, type Contract, type DataType, type DeclaredField } from "../../../runtime/spi.js";
import { fieldsOf } from "../../shared/classes/component-type.js";
import type { ClassModel, Injectable, InjectionSite, ValueType } from "../../shared/classes/model.js";

export type Taker = Partial<Pick<Injectable, "role" | "type" | "isRequired">> & Pick<DeclaredField, "fields">;

/** The parameters of a constructor or a factory method. */
export interface Signature {
  /** As a problem names it. */
  readonly name: string;
  readonly parameters: readonly {
    readonly name: string;
    readonly type: ValueType;
    readonly mayBeOmitted: boolean;
  }[];
}

/** With the fields that the constructor's parameters declare. */
export function sitesOf({ sites, construction }: ClassModel): InjectionSite[] {
  const fields = construction.parameters.filter(({ isField }) => isField);
  return [...sites, ...fields.map((field) => ({ ...field, member: field.name, isMethod: false }))];
}

/** Adds the fields that it would have as a class's property. */
export function withFields<Given extends Injectable>(taker: Given, model: ClassModel): Given & Taker {
  return { ...taker, fields: fieldsOf(taker.type, model.records) };
}

const XSD_OF_KIND: Readonly<Record<string, string | undefined>> = {
  ...Object.fromEntries(
    ["string", "boolean", "int", "long", "double", "decimal"].map((kind) => [kind, kind]),
  ),
  number: "double",
  bigint: "integer",
  date: "dateTime",
  bytes: "base64Binary",
};

/** Undefined if the contract has no such method, or it takes any number of arguments. */
export function signatureOf({ name, operations, types }: Contract, method: string): Signature | undefined {
  const resolved = (given: DataType): DataType => {
    const type = resolveType(given, types);
    return type.kind === "nullable" ? resolveType(type.type, types) : type;
  };
  const xsdOf = (given: DataType) => {
    const type = resolved(given);
    if (type.kind !== "enum") return XSD_OF_KIND[type.kind];
    const [kind = "", other] = new Set(type.values.map((value) => typeof value));
    return other === undefined ? XSD_OF_KIND[kind] : undefined;
  };
  const typeOf = (given: DataType): ValueType => {
    const type = resolved(given);
    if (type.kind === "array") return { xsd: xsdOf(type.item), isMany: true };
    if (type.kind === "set") return { isMany: false, collection: { kind: "set", value: xsdOf(type.item) } };
    if (type.kind === "map")
      return { isMany: false, collection: { kind: "map", key: xsdOf(type.key), value: xsdOf(type.value) } };
    if (type.kind === "record" && type.rest)
      return { isMany: false, collection: { kind: "record", value: xsdOf(type.rest) } };
    return { xsd: xsdOf(type), name: type.kind === "record" ? type.declaredAs : undefined, isMany: false };
  };
  const operation = operations.find((each) => each.name === method);
  if (operation === undefined || operation.rest) return undefined;
  return {
    name: `${name}.${method}`,
    parameters: operation.parameters.map(({ name, type, isOptional = false }) => ({
      name,
      type: typeOf(type),
      mayBeOmitted: isOptional,
    })),
  };
}
