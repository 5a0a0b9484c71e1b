import type { Location } from "../monitor/problem.js";
import { expandName, tagOf, type QName, type XmlElement } from "../xml/element.js";

export const WSDL = "http://schemas.xmlsoap.org/wsdl/";

export const keyOf = ({ namespace, name }: QName): string => `{${namespace}}${name}`;

export const attribute = (element: XmlElement, name: string): string | undefined =>
  element.attributes.get(name)?.trim();

export const isSet = (element: XmlElement, name: string): boolean =>
  /^(true|1)$/.test(attribute(element, name) ?? "");

/** The children with one of `names`, in their parent's namespace. */
export const childrenNamed = (parent: XmlElement, ...names: string[]): XmlElement[] =>
  parent.children.filter(({ namespace, name }) => namespace === parent.namespace && names.includes(name));

/** Ends the reading of a schema or a WSDL file, and becomes an error. */
export class DescriptionFault extends Error {
  constructor(
    readonly messageId: string,
    readonly location: Location,
    message: string,
    readonly remedy: string,
  ) {
    super(message);
  }
}

export function invalid(element: XmlElement, message: string, remedy: string): DescriptionFault {
  const messageId = element.namespace.startsWith(WSDL) ? "InvalidWSDL" : "InvalidSchema";
  return new DescriptionFault(messageId, element.location, message, remedy);
}

export function required(element: XmlElement, name: string): string {
  const value = attribute(element, name);
  if (value) return value;
  throw invalid(element, `${tagOf(element)} has no ${name} attribute.`, "Add it.");
}

export function qualified(element: XmlElement, written: string): QName {
  const name = expandName(element, written);
  if (name) return name;
  throw invalid(element, `The prefix of "${written}" is not declared.`, "Declare it with xmlns.");
}
