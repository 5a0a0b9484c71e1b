/** How the `class` databinding places a class in XML. Pienza reads these from the source, as it does all its decorators. */
import { mark, type ClassMark, type MemberMark } from "./decorators.js";

export interface XmlNameOptions {
  /** Default: the member's or the class's own name. */
  readonly name?: string;
  /** Default: that of @XmlNamespace for an element, and none for an attribute. */
  readonly namespace?: string;
}

type Named<Mark> = Mark & ((nameOrOptions?: string | XmlNameOptions) => Mark);

/** Names the element of an instance that is a whole argument, result or fault. */
export const XmlRootElement = mark as Named<ClassMark>;

/** Puts the class's root element and its fields' elements in a namespace. */
export const XmlNamespace = mark as (namespace: string) => ClassMark;

/** Names the element of a field. */
export const XmlElement = mark as Named<MemberMark>;

/** Makes a field an attribute. */
export const XmlAttribute = mark as Named<MemberMark>;

/** Makes a field the text of its class's element. The other fields must be attributes. */
export const XmlValue = mark as MemberMark & (() => MemberMark);
