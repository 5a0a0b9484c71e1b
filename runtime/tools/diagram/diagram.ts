// What a picture shows, as plain data. Ids are generated, and so are safe anywhere; names are the user's text.
import type { IsolationMode } from "../../core/extensions/implementation-type.js";

/** A service or a reference. */
export interface Port {
  readonly id: string;
  /** Empty for the service of a component that names none. */
  readonly name: string;
}

export interface Box {
  readonly id: string;
  /** A "host" is a service that the host lends. */
  readonly kind: "component" | "composite" | "binding" | "host";
  readonly name: string;
  /** Such as "Python · sandbox". */
  readonly detail: string;
  readonly uri?: string | undefined;
  readonly mode?: IsolationMode | undefined;
  readonly services: Port[];
  readonly references: Port[];
  readonly properties: readonly string[];
  readonly children: readonly Box[];
}

/** A row of the statistics. */
export interface Flow {
  readonly source: string;
  readonly target: string;
}

/** Each end is the id of a port, or of a box that has none. */
export interface Line {
  readonly id: string;
  readonly kind: "wire" | "promotion";
  readonly from: string;
  readonly to: string;
  /** The calls that cross it. */
  readonly flows: Flow[];
}

export interface Diagram {
  /** The composite, and then what lies outside it. */
  readonly boxes: readonly Box[];
  readonly lines: readonly Line[];
}

export const allBoxes = (boxes: readonly Box[]): Box[] =>
  boxes.flatMap((box) => [box, ...allBoxes(box.children)]);
