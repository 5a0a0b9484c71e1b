import type { Location } from "../monitor/problem.js";

export interface XmlElement {
  readonly namespace: string;
  readonly name: string;
  /** By local name, or by `{namespace}name` where the attribute has a namespace. */
  readonly attributes: ReadonlyMap<string, string>;
  readonly children: readonly XmlElement[];
  /** The element's own text and CDATA, joined, exactly as written. */
  readonly text: string;
  /** Where its start tag is. */
  readonly location: Location;
  /** Where its content starts. */
  readonly textLocation: Location;
}
