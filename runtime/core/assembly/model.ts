// What the XML says, and no more: anything that it leaves out is undefined, to be inherited later.
import type { Schema } from "../contracts/descriptions.js";
import type { DeclaredField } from "../extensions/implementation-type.js";
import type { DeclaredReference, IsolationMode } from "../extensions/implementation-type.js";
import type { Location } from "../monitor/problem.js";
import type { QName, XmlElement } from "../xml/element.js";
import type { Library } from "./library.js";
import type { Demand, Traits } from "./traits.js";

export type Multiplicity = DeclaredReference["multiplicity"];

export interface Named {
  readonly name: string;
  readonly location: Location;
}

/** The file in which something is written. */
export interface Origin {
  readonly library: Library;
  readonly path: string;
  /** Whether it follows SCA 1.1, where that differs from 1.0. */
  readonly isOasis: boolean;
}

export interface BindingModel {
  /** Stays an element, for its extension to read. */
  readonly element: XmlElement;
  readonly origin: Origin;
  readonly name: string;
  readonly demands: readonly Demand[];
}

/** A service or a reference. */
export interface EndpointModel extends Named {
  readonly traits: Traits;
  readonly interface?: XmlElement | undefined;
  readonly bindings: readonly BindingModel[];
  /** What a composite's own service or reference stands for. */
  readonly promotes?: readonly string[] | undefined;
}

export interface Target extends Named {
  readonly isFromWire?: boolean | undefined;
}

export interface ReferenceModel extends EndpointModel {
  readonly multiplicity: Multiplicity | undefined;
  /** Each is "Component" or "Component/Service". */
  readonly targets: readonly Target[];
  readonly autowire?: boolean | undefined;
  readonly isWiredByImpl?: boolean | undefined;
  readonly isNonOverridable?: boolean | undefined;
}

export type PropertyValue =
  | { readonly kind: "text"; readonly text: string }
  | { readonly kind: "items"; readonly items: readonly string[] }
  /** Each element is the root of one value. */
  | { readonly kind: "elements"; readonly elements: readonly XmlElement[] }
  /** Of a form that has been reported. */
  | { readonly kind: "unusable" };

export type PropertyType =
  /** One of XSD's own. */
  | { readonly kind: "simple"; readonly name: string }
  /** Declared by a schema. */
  | (QName & { readonly kind: "type" | "element"; readonly origin: Origin });

export interface PropertyModel extends Named {
  readonly type: PropertyType | undefined;
  /** As the code declares them. They convert a record for which there is no schema. */
  readonly fields?: DeclaredField["fields"];
  readonly isMany: boolean | undefined;
  readonly mustSupply: boolean | undefined;
  readonly value: PropertyValue | undefined;
  /** Each takes the place of the value, `source` first. */
  readonly file?: string | undefined;
  readonly source?: PropertySource | undefined;
}

export interface PropertySource {
  readonly expression: string;
  readonly element: XmlElement;
  readonly isOasis: boolean;
}

/** What a composite, a component and a side file all hold. */
export interface Members {
  readonly origin: Origin;
  readonly services: readonly EndpointModel[];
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
  /** The `p:isolate` of the composites around it. */
  readonly defaults: IsolateModel | undefined;
  readonly autowire: boolean | undefined;
  readonly demands: readonly Demand[];
}

export interface WireModel {
  /** "Component/reference". */
  readonly source: string;
  readonly target: Target;
  readonly replaces: boolean;
}

export interface CompositeModel extends Members {
  /** As `{namespace}name`. */
  readonly qualifiedName: string;
  readonly components: readonly ComponentModel[];
  readonly wires: readonly WireModel[];
  readonly sdoImports: readonly XmlElement[];
  /** What they name, with the imports of all that it includes, once it is loaded. */
  readonly schema?: Schema | undefined;
  readonly includes: readonly XmlElement[];
  /** Defaults for its components. */
  readonly isolate: IsolateModel | undefined;
  readonly autowire: boolean | undefined;
  readonly demands: readonly Demand[];
  /** The characters of XML that spell it. */
  readonly size: number;
}

/** A composite's properties by name, with the values that the component around it gives them. */
export type PropertyScope = ReadonlyMap<string, PropertyModel>;
