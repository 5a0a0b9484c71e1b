import type { Contract, DataType, NamedTypes } from "../contracts/contract.js";
import type { Schema } from "../contracts/descriptions.js";
import type { MessageLimits } from "../wire/codec/values.js";
import type { QName } from "../xml/element.js";

/**
 * A way for a component to see its messages: the default export of a module that
 * META-INF/services/pienza.DataBinding lists. What it hands to a component must be able to cross a wire.
 */
export interface DataBinding {
  /** The edges that it adds to the graph. They may join any two databindings. */
  readonly transformers: readonly TransformerSpec[];
  /**
   * Present if the component sees objects that cannot cross a wire. Transformers then deal in a plain
   * form, from which the engine makes those objects, as `Environment.views` tells it to. Lists the
   * `Implementation.language`s whose engines can.
   */
  readonly languages?: readonly string[] | undefined;
}

export interface TransformerSpec {
  readonly from: string;
  readonly to: string;
  /** Above zero. The chain with the least total is chosen. Built-in edges weigh 10 to 100. */
  readonly weight: number;
  /** The URL of a module that exports a `Transformer`. It loads on the component's thread. */
  readonly module: string;
  /** Default: "default". */
  readonly export?: string | undefined;
  /** Whether it knows Double, Decimal and PreciseDate. If not, it is given a copy with numbers, digits and Dates. */
  readonly takesExactValues?: boolean | undefined;
}

/** One argument, result or fault of an operation. */
export interface MessagePart {
  /** `any` where there is no contract. */
  readonly type: DataType;
  /** The named types that `type` may refer to. */
  readonly types: NamedTypes;
  /** The root element to write. A reader takes any. */
  readonly element: QName;
  /** For errors, such as "args[0]" or "result". */
  readonly path: string;
}

export interface TransformContext {
  readonly limits: MessageLimits;
  /** Whether the reader takes Double and Decimal, as the wire does. Otherwise give numbers and digits. */
  readonly wantsExactValues?: boolean | undefined;
  /** For a peer that will not read it back: JSON then takes dates, bytes and sets that no contract declares. */
  readonly allowsLoss?: boolean | undefined;
  /** What the composite imports with <import.sdo>. */
  readonly schema?: Schema | undefined;
}

/** Synchronous, and leaves its input unchanged. Throws BAD_VALUE or LIMIT_EXCEEDED. */
export type Transform<From = unknown, To = unknown> = (message: From) => To;

/** Called once for each part, so this is the place to work out what the type implies. */
export type Transformer<From = never, To = unknown> = (
  part: MessagePart,
  context: TransformContext,
) => Transform<From, To>;

/** The `element` databinding's tree. Plain data. */
export interface ElementNode {
  readonly name: string;
  /** Empty when there is none. */
  readonly namespace: string;
  /** By local name, or by `{namespace}name` where the attribute has a namespace. */
  readonly attributes: Record<string, string>;
  /** Elements and text, in document order. */
  readonly children: (ElementNode | string)[];
  /** The prefixes that it declares, for text and attributes that hold a QName. */
  readonly prefixes?: Record<string, string>;
}

/** A service or reference whose databinding is not `value`. */
export interface View {
  readonly databinding: string;
  /** The wire's contract. Absent if it is dynamic. */
  readonly contract?: Contract | undefined;
}

/**
 * What an engine needs to turn plain forms into the component's own objects on the way in, and back on
 * the way out: arguments, results, and the `detail` of a declared fault. Plain data.
 */
export interface Views {
  /** By name. The entry "" is for a call that names no service, or one that is not listed. */
  readonly services: Readonly<Record<string, View>>;
  readonly references: Readonly<Record<string, View>>;
  /** What the composite imports with <import.sdo>. */
  readonly schema?: Schema | undefined;
  /** For each property that has one of the schema's types or elements, the key of its type. */
  readonly properties?: Readonly<Record<string, string>> | undefined;
}
