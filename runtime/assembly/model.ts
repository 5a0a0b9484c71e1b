// What the XML says, and no more: anything that it leaves out is undefined, to be inherited later.
import type { DeclaredReference, IsolationMode } from "../extensions/implementation-type.js";
import type { Location } from "../monitor/problem.js";
import type { XmlElement } from "../xml/element.js";

export type Multiplicity = DeclaredReference["multiplicity"];

export interface Named {
  readonly name: string;
  readonly location: Location;
}

/** A service or a reference. Interfaces and bindings stay elements, for their extensions to read. */
export interface Contract extends Named {
  readonly interface: XmlElement | undefined;
  readonly bindings: readonly XmlElement[];
}

export interface Target {
  /** "Component" or "Component/Service". */
  readonly name: string;
  readonly location: Location;
}

export interface ReferenceModel extends Contract {
  readonly multiplicity: Multiplicity | undefined;
  readonly targets: readonly Target[];
}

export type PropertyValue =
  | { readonly kind: "text"; readonly text: string }
  | { readonly kind: "items"; readonly items: readonly string[] }
  | { readonly kind: "file"; readonly path: string }
  /** Of a form that was reported when it was read. */
  | { readonly kind: "unusable" };

export interface PropertyModel extends Named {
  /** The local name of an XSD type. */
  readonly type: string | undefined;
  readonly isMany: boolean | undefined;
  readonly mustSupply: boolean | undefined;
  readonly value: PropertyValue | undefined;
}

/** What a composite, a component and a side file all hold. */
export interface Members {
  readonly services: readonly Contract[];
  readonly references: readonly ReferenceModel[];
  readonly properties: readonly PropertyModel[];
}

export interface IsolateModel {
  readonly location: Location;
  /** False if it was reported as faulty: nothing runs under a guess at what it meant. */
  readonly isValid: boolean;
  readonly mode: IsolationMode | undefined;
  readonly memory: number | undefined;
  readonly timeout: number | undefined;
  readonly workers: number | undefined;
  readonly group: string | undefined;
  readonly process: boolean | undefined;
}

export interface ComponentModel extends Named, Members {
  readonly implementation: XmlElement | undefined;
  readonly isolate: IsolateModel | undefined;
}

export interface WireModel {
  /** "Component/reference". */
  readonly source: string;
  readonly target: Target;
  readonly replaces: boolean;
}

export interface CompositeModel extends Members {
  /** Its file within the contribution. */
  readonly path: string;
  readonly components: readonly ComponentModel[];
  readonly wires: readonly WireModel[];
  /** Defaults for its components. */
  readonly isolate: IsolateModel | undefined;
}
