// One model for every interface style. It is plain data, so it can be cloned to any thread or process.
import type { QName } from "../xml/element.js";

/**
 * `number` is a number of no declared width. `int` has 32 bits. `long` has 64, and is a number where
 * that is exact and otherwise a bigint. `decimal` is a string of digits, or a Decimal in exact engines.
 */
export type ScalarKind =
  "boolean" | "string" | "number" | "int" | "long" | "double" | "decimal" | "bigint" | "date" | "bytes";

export interface Bound {
  /** As XML Schema writes a number. */
  readonly value: string;
  readonly isExclusive: boolean;
}

/** What a schema asks of a value beyond its kind. */
export interface Facets {
  /** In characters, bytes or items. */
  readonly minLength?: number | undefined;
  readonly maxLength?: number | undefined;
  /** The whole text must match each. */
  readonly patterns?: readonly { readonly written: string; readonly re2: string }[] | undefined;
  /** Text is judged with its edge spaces gone, and each run of others as one. */
  readonly isCollapsed?: boolean | undefined;
  /** Of a decimal or a double. */
  readonly lower?: Bound | undefined;
  readonly upper?: Bound | undefined;
  readonly totalDigits?: number | undefined;
  readonly fractionDigits?: number | undefined;
  /** The numbers that it may be. */
  readonly among?: readonly string[] | undefined;
}

export interface ScalarType {
  readonly kind: ScalarKind;
  /** The built-in XSD type that it came from, such as "hexBinary" or "date", which decides its text. */
  readonly xsd?: string | undefined;
  /** Inclusive bounds of an integer, where they are narrower than its kind's. */
  readonly min?: bigint | undefined;
  readonly max?: bigint | undefined;
  readonly facets?: Facets | undefined;
}

/** One of a few values: a union of literals, or an enumeration. */
export interface EnumType {
  readonly kind: "enum";
  readonly values: readonly (string | number | boolean)[];
}

export interface ArrayType {
  readonly kind: "array";
  readonly item: DataType;
  /** In XML it is one text of items between spaces, rather than a repeated element. */
  readonly isTextList?: boolean | undefined;
  readonly facets?: Facets | undefined;
}

/** Where a field or parameter is in XML. Without one, it is an element of its own name, in no namespace. */
export interface XmlPlace extends QName {
  /** "text" is the content of an element that also has attributes; its name is unused. */
  readonly node: "element" | "attribute" | "text";
}

/** As an element, it is repeated if its type is an array, and nillable if its type (or item) is nullable. */
export interface Field {
  readonly name: string;
  readonly type: DataType;
  readonly isOptional?: boolean | undefined;
  readonly xml?: XmlPlace | undefined;
}

/** Fields that exclude each other. A value may have those of one branch only. */
export interface Choice {
  readonly branches: readonly (readonly string[])[];
  readonly isRequired: boolean;
}

export interface RecordType {
  readonly kind: "record";
  /** In document order, inherited ones first. */
  readonly fields: readonly Field[];
  /** The type of any further field: an index signature, or an XSD wildcard. `Record<string, T>` has only this. */
  readonly rest?: DataType | undefined;
  /** Whether it refuses fields that it does not name. Otherwise they pass unchecked, as they do in TypeScript. */
  readonly isClosed?: boolean | undefined;
  readonly choices?: readonly Choice[] | undefined;
  /** The name of its XSD type, unless that is anonymous. */
  readonly xmlType?: QName | undefined;
  /** The key in `types` of the type that it extends. Its fields are already among `fields`. */
  readonly base?: string | undefined;
  /** Its name in TypeScript. Its key in `types` may have type arguments and a number added. */
  readonly declaredAs?: string | undefined;
  /** The class that declares it, as "path#Name". */
  readonly origin?: string | undefined;
  /** Its element as a whole argument, result or fault, unless that has a place of its own. */
  readonly element?: QName | undefined;
}

/** A function, an object or a service reference, which its receiver calls through a handle. */
export interface HandleType {
  readonly kind: "handle";
  readonly form: "function" | "object" | "service";
  /** A function has one, named "call". Absent if they are not known, and then it takes any call. */
  readonly operations?: readonly Operation[] | undefined;
}

export interface StreamType {
  readonly kind: "stream";
  readonly item: DataType;
}

/** What does not cross as a copy. A binding never meets one: its contract has `any` there. */
export type PassableType = HandleType | StreamType;

export type DataType =
  | PassableType
  | ScalarType
  | EnumType
  | ArrayType
  | RecordType
  | { readonly kind: "any" }
  /** Null alone. */
  | { readonly kind: "null" }
  | { readonly kind: "nullable"; readonly type: DataType }
  /** Two or more options, none of them null. */
  | { readonly kind: "union"; readonly options: readonly DataType[] }
  | { readonly kind: "tuple"; readonly items: readonly DataType[] }
  | { readonly kind: "set"; readonly item: DataType }
  | { readonly kind: "map"; readonly key: DataType; readonly value: DataType }
  /** An entry of `types`. All recursion goes through these. */
  | { readonly kind: "named"; readonly name: string };

/** By name: "Order" from TypeScript, "{namespace}Order" from XSD. Read it with `resolveType`. */
export type NamedTypes = Readonly<Record<string, DataType>>;

export interface Fault {
  /** The `name` of the error. */
  readonly name: string;
  /** Of the error's own data fields if it is a record; otherwise of its field `detail`. */
  readonly type: DataType;
  readonly element?: QName | undefined;
}

/** How an operation's messages look in WSDL. */
export interface OperationXml {
  /**
   * "wrapped": parameters and the result are the children of `input` and `output`. "bare": each is a
   * whole element, named by its own `xml`. "rpc": each is a part with a type, in a wrapper that the binding names.
   */
  readonly style: "wrapped" | "bare" | "rpc";
  readonly input?: QName | undefined;
  readonly output?: QName | undefined;
  /** The result's fields are the children of `output`, or the message's parts, since there are several. */
  readonly isResultSpread?: boolean | undefined;
}

export interface Operation {
  readonly name: string;
  readonly parameters: readonly Field[];
  /** Takes any further arguments, each of its type. */
  readonly rest?: Field | undefined;
  /** Absent if it returns nothing. */
  readonly result?: Field | undefined;
  /** Among its parameters, by their names. */
  readonly choices?: readonly Choice[] | undefined;
  readonly faults: readonly Fault[];
  readonly isOneWay?: boolean | undefined;
  readonly xml?: OperationXml | undefined;
}

export interface Contract {
  /** As the user knows it: "shop.Tax", or a port type's local name. */
  readonly name: string;
  /** The namespace of its port type, if it came from WSDL. */
  readonly namespace?: string | undefined;
  readonly operations: readonly Operation[];
  readonly types: NamedTypes;
  /** Taken from a class's methods, not declared. It describes the service to bindings, and is not enforced. */
  readonly isInferred?: boolean | undefined;
}

export type ResolvedType = Exclude<DataType, { kind: "named" }>;

export const ANY: ResolvedType = { kind: "any" };

/** Follows names to a type that has a shape. Readers see to it that every name has one. */
export function resolveType(type: DataType, types: NamedTypes): ResolvedType {
  while (type.kind === "named") {
    const next: DataType | undefined = Object.hasOwn(types, type.name) ? types[type.name] : undefined;
    if (next === undefined) throw new TypeError(`The contract has no type "${type.name}".`);
    type = next;
  }
  return type;
}

export function nullable(type: DataType): DataType {
  return type.kind === "any" || type.kind === "null" || type.kind === "nullable"
    ? type
    : { kind: "nullable", type };
}
