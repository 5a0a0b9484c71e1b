import type { DeclaredField } from "../../extensions/implementation-type.js";
import type { Location } from "../../monitor/problem.js";
import { cached } from "../../util/collections.js";
import { expandName, splitName, type QName, type XmlElement } from "../../xml/element.js";
import { XSD } from "../../xml/namespaces.js";
import type { Context } from "../context.js";
import type { Library } from "../library.js";
import { words } from "../read/vocabulary.js";
import { SIMPLE_TYPES, TEXT, type SimpleType } from "../xsd.js";

/** As much of an XSD type as converting a value needs. Fields go by local name. */
export interface Shape {
  readonly name: string;
  /** Absent if it holds elements. */
  simple?: SimpleType | undefined;
  readonly fields: Map<string, Field>;
}

export interface Field {
  readonly isMany: boolean;
  /** Lazy, since a type may contain itself. Undefined if the type is not at hand. */
  shape(): Shape | undefined;
}

type Kind = "type" | "element" | "group" | "attribute" | "attributeGroup";

const MAX_DERIVATIONS = 200;

const repeats = ({ attributes }: XmlElement) =>
  !["0", "1"].includes(attributes.get("maxOccurs")?.trim() ?? "1");
const partsOf = ({ children }: XmlElement) => children.filter(({ namespace }) => namespace === XSD);

export function simpleShape(name: string): Shape | undefined {
  const simple = SIMPLE_TYPES.get(name);
  return simple && !name.endsWith("Type") ? { name, simple, fields: new Map() } : undefined;
}

/** The shape that a component's code gives a value. */
export function declaredShape({
  name,
  type,
  fields,
}: Pick<DeclaredField, "name" | "type" | "fields">): Shape | undefined {
  if (fields === undefined) return type === undefined ? undefined : simpleShape(type);
  const fieldOf = (field: DeclaredField): Field => ({
    isMany: field.isMany === true,
    shape: () => declaredShape(field),
  });
  return { name, fields: new Map(fields().map((field) => [field.name, fieldOf(field)])) };
}

function listOf(item: SimpleType): SimpleType {
  return {
    expected: `a list, each ${item.expected}`,
    parse(text) {
      const items = words(text).map((word) => item.parse(word));
      return items.includes(undefined) ? undefined : items;
    },
  };
}

/** The declarations of the .xsd files in contributions, and of the schemas inside their .wsdl files. */
export class Schemas {
  private readonly indexes = new Map<Library, Map<string, XmlElement>>();
  private readonly shapes = new Map<XmlElement, Shape>();
  private depth = 0;

  constructor(private readonly context: Context) {}

  /** The shape of a named type, or of a global element. */
  find(kind: "type" | "element", name: QName, library: Library): Shape | undefined {
    if (name.namespace === XSD) return simpleShape(name.name);
    const found = this.declaration(kind, name, library);
    return found && (kind === "type" ? this.shapeOf(...found) : this.typeOf(...found));
  }

  private declaration(
    kind: Kind,
    { namespace, name }: QName,
    from: Library,
  ): [XmlElement, Library] | undefined {
    for (const library of from.sourcesOf("namespace", namespace)) {
      const found = cached(this.indexes, library, () => indexOf(library)).get(`${kind} ${namespace}#${name}`);
      if (found) return [found, library];
    }
    return undefined;
  }

  private follow(kind: Kind, element: XmlElement, library: Library): [XmlElement, Library] | undefined {
    const name = expandName(element, element.attributes.get("ref") ?? "");
    return name && this.declaration(kind, name, library);
  }

  /** The type that an attribute of `element` names, or else the one written inside it. */
  private typeOf(element: XmlElement, library: Library, attribute = "type"): Shape | undefined {
    const written = element.attributes.get(attribute);
    const name = written === undefined ? undefined : expandName(element, written);
    if (name) return this.find("type", name, library);
    const inner = partsOf(element).find((part) => part.name.endsWith("Type"));
    return inner && this.shapeOf(inner, library);
  }

  private shapeOf(type: XmlElement, library: Library): Shape {
    const known = this.shapes.get(type);
    if (known) return known;
    const simple = type.name === "simpleType" ? TEXT : undefined;
    const shape: Shape = { name: type.attributes.get("name") ?? "value", simple, fields: new Map() };
    this.shapes.set(type, shape);
    if (++this.depth <= MAX_DERIVATIONS) this.fill(shape, type, library);
    this.depth--;
    return shape;
  }

  private fill(shape: Shape, type: XmlElement, home: Library): void {
    const seen = new Set<XmlElement>();
    const pending: (readonly [XmlElement, Library, isMany: boolean])[] = [[type, home, false]];
    for (const [holder, library, isRepeated] of pending) {
      if (seen.has(holder)) continue;
      seen.add(holder);
      for (const part of partsOf(holder)) {
        const { name: kind, attributes, location } = part;
        this.context.allowance.spend(1, location);
        const isMany = isRepeated || repeats(part);
        if (kind === "element" || kind === "attribute") {
          const [, name] = splitName((attributes.get("name") ?? attributes.get("ref") ?? "").trim());
          const declared = attributes.has("ref")
            ? this.follow(kind, part, library)
            : ([part, library] as const);
          shape.fields.set(name, { isMany, shape: () => declared && this.typeOf(declared[0], declared[1]) });
        } else if (kind === "group" || kind === "attributeGroup") {
          const group = this.follow(kind, part, library);
          if (group) pending.push([...group, isMany]);
        } else if (kind === "list") {
          shape.simple = listOf(this.typeOf(part, library, "itemType")?.simple ?? TEXT);
        } else if (!["annotation", "union", "simpleType"].includes(kind)) {
          if (kind === "extension" || kind === "restriction")
            this.derive(shape, this.typeOf(part, library, "base"), location);
          pending.push([part, library, isMany]);
        }
      }
    }
  }

  private derive(shape: Shape, base: Shape | undefined, location: Location): void {
    if (base === undefined) return;
    this.context.allowance.spend(base.fields.size, location);
    shape.simple = base.simple;
    for (const [name, field] of base.fields) shape.fields.set(name, field);
  }
}

function indexOf({ documents }: Library): Map<string, XmlElement> {
  const index = new Map<string, XmlElement>();
  for (const path of documents.contribution.list().filter((each) => /\.(xsd|wsdl)$/.test(each))) {
    const root = documents.peekXml(path);
    const candidates =
      root?.name === "schema" ? [root] : (root?.children.flatMap(({ children }) => children) ?? []);
    for (const schema of candidates.filter(({ namespace, name }) => namespace === XSD && name === "schema")) {
      const namespace = schema.attributes.get("targetNamespace")?.trim() ?? "";
      for (const part of partsOf(schema)) {
        const key = `${part.name.endsWith("Type") ? "type" : part.name} ${namespace}#${part.attributes.get("name")?.trim() ?? ""}`;
        if (!index.has(key)) index.set(key, part);
      }
    }
  }
  return index;
}
