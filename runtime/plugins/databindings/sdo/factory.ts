import type { NamedTypes } from "../../../internal/guest.js";
import { isRecord } from "../../shared/records.js";
import { faceOf, type DataObject } from "./data-object.js";
import { Node } from "./node.js";
import { OPEN, shapeNamed, type DataObjectType, type Shape } from "./types.js";

/** Makes DataObjects. A type is named "Order", or "{urn:shop}Order" where two namespaces have one. */
export interface DataFactory {
  /** An open object, which takes any property. */
  create(values?: object): DataObject;
  create(type: string | DataObjectType, values?: object): DataObject;
  create(namespace: string, name: string, values?: object): DataObject;
}

const localName = (key: string) => key.slice(key.lastIndexOf("}") + 1);

/** The types that one component knows. An earlier source hides a later one's type of the same name. */
export class TypeScope implements DataFactory {
  constructor(private readonly sources: readonly NamedTypes[]) {}

  create(...args: unknown[]): DataObject {
    const [first, second, third] = args;
    if (typeof first !== "string") return isShape(first) ? fill(first, second) : fill(OPEN, first);
    if (typeof second !== "string") return fill(this.shape(first), second);
    return fill(this.shape(first === "" ? second : `{${first}}${second}`), third);
  }

  find(key: string): Shape | undefined {
    for (const types of this.sources) {
      const shape = shapeNamed(key, types);
      if (shape) return shape;
    }
    return undefined;
  }

  private shape(name: string): Shape {
    const exact = this.find(name);
    if (exact) return exact;
    const known = [...new Set(this.sources.flatMap(Object.keys))].filter((key) => this.find(key));
    const matches = known.filter((key) => localName(key) === name);
    const only = matches.length === 1 ? this.find(matches[0] ?? "") : undefined;
    if (only) return only;
    if (matches.length > 1)
      throw new TypeError(`"${name}" could be ${matches.join(" or ")}. Name one in full.`);
    const choice = known.length === 0 ? "" : `, or choose one of: ${known.slice(0, 20).join(", ")}`;
    throw new TypeError(
      `There is no type "${name}". Name its schema in <import.sdo location="...">${choice}.`,
    );
  }
}

function isShape(value: unknown): value is Shape {
  return value instanceof OPEN.constructor;
}

function fill(shape: Shape, values: unknown = {}): DataObject {
  if (!isRecord(values)) throw new TypeError("A DataObject's first values are given as a plain object.");
  const node = new Node(shape);
  for (const [name, value] of Object.entries(values)) node.set(name, value);
  return faceOf(node);
}
