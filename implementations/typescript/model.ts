/** What introspection learns about a class. It is plain data, as it crosses processes and enters bundles. */

/** `file` is a path in the contribution. Lines and columns count from 1. */
export interface Place {
  readonly file: string;
  readonly line?: number | undefined;
  readonly column?: number | undefined;
}

export type ScopeName = "STATELESS" | "COMPOSITE";

/** The local name of an XSD type, if the declared type has one, and whether it is a list of them. */
export interface ValueType {
  readonly xsd?: string | undefined;
  readonly isMany: boolean;
}

/** A member that can take a value: a field, a setter, or a method such as `setTax`. */
export interface InjectionSite {
  /** The name of the reference or property. */
  readonly name: string;
  readonly member: string;
  readonly isMethod: boolean;
  /** Undefined if no decorator says. */
  readonly role: "reference" | "property" | undefined;
  readonly isRequired: boolean;
  readonly type: ValueType;
  readonly place: Place;
}

export interface ClassModel {
  readonly name: string;
  readonly place: Place;
  /** The name under which the requested module exports it. */
  readonly exportName: string;
  readonly scope: ScopeName;
  readonly services: readonly { readonly name: string; readonly place: Place }[];
  readonly sites: readonly InjectionSite[];
  /** Each in the order in which they run. */
  readonly initMethods: readonly string[];
  readonly destroyMethods: readonly string[];
  /** Private and protected members, which look like any other at run time. */
  readonly hidden: readonly string[];
  /** Public fields that hold a function, which no prototype shows. */
  readonly functionFields: readonly string[];
  /** Each decorator that was read, as `Scope` on a class or `Init start` on a member. */
  readonly marks: readonly string[];
}

export const CLASS_DECORATORS = ["Service", "Scope"];
export const MEMBER_DECORATORS = ["Reference", "Property", "Init", "Destroy"];
export const DECORATORS = [...CLASS_DECORATORS, ...MEMBER_DECORATORS];
