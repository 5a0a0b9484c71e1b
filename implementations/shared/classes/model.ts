/** What introspection learns about a class. It is plain data, as it crosses processes and enters bundles. */
import type { Behaviour } from "../../../runtime/spi.js";

/** `file` is a path in the contribution. Lines and columns count from 1. */
export interface Place {
  readonly file: string;
  readonly line?: number | undefined;
  readonly column?: number | undefined;
}

export type ScopeName = "STATELESS" | "COMPOSITE" | "REQUEST" | "CONVERSATION";

/** An interface, or a class that stands for one. */
export interface InterfaceModel {
  readonly name: string;
  /** The names of those that it extends. */
  readonly bases: readonly string[];
  /** Undefined if some of them cannot be read. */
  readonly operations: readonly string[] | undefined;
  /** Those of its callback interface, if it has one that can be read. */
  readonly callbackOperations?: readonly string[] | undefined;
  readonly isRemotable: boolean;
  readonly behaviour: Behaviour;
}

/** A declared type or, if `isMany`, that of its items. */
export interface ValueType {
  /** The local name of its XSD type, if it has one. */
  readonly xsd?: string | undefined;
  /** Its own name, if it has no XSD type. */
  readonly name?: string | undefined;
  readonly interfaceModel?: InterfaceModel | undefined;
  /** Its key in the class's `records`, if it may have data fields. */
  readonly record?: number | undefined;
  /** It is a `ServiceReference` to the type described. */
  readonly isHandle?: boolean | undefined;
  readonly isMany: boolean;
  /** Present for a Map, a Set or a record, with the XSD types of its keys and values. */
  readonly collection?: Collection | undefined;
}

export interface Collection {
  readonly kind: "map" | "set" | "record";
  readonly key?: string | undefined;
  readonly value?: string | undefined;
}

export interface RecordField extends Pick<ValueType, "xsd" | "record" | "isMany"> {
  readonly name: string;
}

export type RecordTable = Readonly<Record<number, readonly RecordField[] | undefined>>;

/** What the composite gives, and what the container itself does. */
export type ConfiguredRole = "reference" | "property";
export type Role = ConfiguredRole | "callback" | "context" | "componentName" | "conversationID";

export interface Injectable {
  /** The name of the reference or property. */
  readonly name: string;
  /** Undefined if the class does not say. */
  readonly role: Role | undefined;
  readonly isRequired: boolean;
  readonly type: ValueType;
  readonly place: Place;
}

/** A member that can take a value: a field, a setter, or a method such as `setTax`. */
export interface InjectionSite extends Injectable {
  readonly member: string;
  readonly isMethod: boolean;
}

export interface ConstructorParameter extends Injectable {
  /** Whether a decorator identifies it. Until then `name` is only what the code calls it. */
  readonly isIdentified: boolean;
  readonly mayBeOmitted: boolean;
  /** It declares a field as well, as in `constructor(private tax: Tax)`. */
  readonly isField: boolean;
}

export interface Construction {
  /** The static method that makes instances, if the constructor is not called directly. */
  readonly factory: string | undefined;
  readonly parameters: readonly ConstructorParameter[];
}

export interface ServiceModel {
  readonly name: string;
  readonly place: Place;
  readonly interfaceModel: InterfaceModel | undefined;
}

/** In milliseconds. */
export interface Lifetime {
  readonly maxAge?: number | undefined;
  readonly maxIdleTime?: number | undefined;
}

export interface DataBindingMark {
  readonly name: string;
  /** Absent if it is on the class. */
  readonly member?: string | undefined;
  readonly place: Place;
}

export interface ClassModel {
  /** The fields of the types that its properties may hold. */
  readonly records: RecordTable;
  readonly name: string;
  readonly place: Place;
  /** The name under which the requested module exports it. */
  readonly exportName: string;
  readonly scope: ScopeName;
  readonly isEager: boolean;
  readonly conversationLifetime: Lifetime;
  readonly services: readonly ServiceModel[];
  /** Its own name, and those of the interfaces that it implements. */
  readonly interfaceNames: readonly string[];
  /** What holds for all its services. */
  readonly behaviour: Behaviour;
  readonly byReference: "all" | readonly string[] | undefined;
  /** Those of its bases first. */
  readonly databindings: readonly DataBindingMark[];
  readonly construction: Construction;
  readonly sites: readonly InjectionSite[];
  /** Each in the order in which they run. */
  readonly initMethods: readonly string[];
  readonly destroyMethods: readonly string[];
  /** Its instance methods, as far as their source can be read. */
  readonly methods: readonly string[];
  /** Private and protected members, which look like any other at run time. */
  readonly hidden: readonly string[];
  /** Public fields that hold a function, which no prototype shows. */
  readonly functionFields: readonly string[];
  /** Each decorator that was read, as `Scope` on a class or `Init start` on a member. */
  readonly marks: readonly string[];
}

export const ROLES: Readonly<Record<string, Role | undefined>> = {
  Reference: "reference",
  Property: "property",
  Callback: "callback",
  Context: "context",
  ComponentName: "componentName",
  ConversationID: "conversationID",
};

/** Pienza's, and not a type of the user's that has the name. */
export const isDataObject = (type: ValueType | undefined): boolean =>
  type?.name === "DataObject" && type.record === undefined;

export const holdsDataObjects = ({ sites, construction }: ClassModel): boolean =>
  [...sites, ...construction.parameters].some(({ type }) => isDataObject(type));

export const isConfigured = (role: Role | undefined): role is ConfiguredRole =>
  role === "reference" || role === "property";

/** A component's way back to its clients is a reference too, whatever the member that takes it is called. */
export const referenceNameOf = ({ name, role }: Pick<Injectable, "name" | "role">): string =>
  role === "callback" ? "callback" : name;

/** These go on the classes of messages, and are read with contracts. */
export const XML_DECORATORS = ["XmlRootElement", "XmlNamespace", "XmlElement", "XmlAttribute", "XmlValue"];

export const DECORATORS = [
  ...["Service", "Scope", "EagerInit", "Remotable", "Conversational", "ConversationAttributes"],
  ...["Constructor", "Init", "Destroy", "OneWay", "EndsConversation", "AllowsPassByReference"],
  "DataBinding",
  ...XML_DECORATORS,
  ...Object.keys(ROLES),
];

/** These may name an interface, which is gone by the time that they run. */
export const DECORATORS_OF_TYPES = ["Service", "Callback"];
