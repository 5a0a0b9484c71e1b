import type { Location } from "../monitor/problem.js";

export interface QName {
  /** Empty when there is none. */
  readonly namespace: string;
  readonly name: string;
}

/** The namespace declarations in scope. The default namespace has the prefix "". */
export interface Prefixes {
  get(prefix: string): string | undefined;
  all(): ReadonlyMap<string, string>;
}

export interface XmlElement extends QName {
  /** As written; empty when there is none. */
  readonly prefix: string;
  readonly prefixes: Prefixes;
  /** By local name, or by `{namespace}name` where the attribute has a namespace. */
  readonly attributes: ReadonlyMap<string, string>;
  readonly children: readonly XmlElement[];
  /** Children and text in document order. No two pieces of text are adjacent. */
  readonly content: readonly (XmlElement | string)[];
  /** The element's own text and CDATA, joined, exactly as written. */
  readonly text: string;
  /** Where its start tag is. */
  readonly location: Location;
  /** Where its content starts. */
  readonly textLocation: Location;
}

export function splitName(written: string): readonly [prefix: string, name: string] {
  const colon = written.indexOf(":");
  return [written.slice(0, Math.max(colon, 0)), written.slice(colon + 1)];
}

/** Expands a QName written in one of the element's attributes. Undefined if its prefix is not declared. */
export function expandName(element: XmlElement, written: string): QName | undefined {
  const [prefix, name] = splitName(written.trim());
  const namespace = element.prefixes.get(prefix);
  return namespace === undefined ? undefined : { namespace, name };
}

export function tagOf({ prefix, name }: XmlElement): string {
  return prefix === "" ? `<${name}>` : `<${prefix}:${name}>`;
}
