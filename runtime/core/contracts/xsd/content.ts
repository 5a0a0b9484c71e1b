import type { QName, XmlElement } from "../../xml/element.js";
import { XSD } from "../../xml/namespaces.js";
import { XML_NAMESPACE } from "../../xml/scope.js";
import { ANY, nullable, type Choice, type DataType, type Field, type ResolvedType } from "../contract.js";
import { attribute, childrenNamed, invalid, isSet, keyOf, required } from "../xml-names.js";
import {
  referenceIn,
  type Declaration,
  type Declarations,
  type SchemaDocument,
  type Space,
} from "./declarations.js";

export const TEXT: DataType = { kind: "string", xsd: "anySimpleType" };

/** Sound XSD that has no counterpart in a contract. The type that holds it becomes `any`. */
export class Unsupported extends Error {
  constructor(
    readonly node: XmlElement,
    construct: string,
  ) {
    super(construct);
  }
}

interface Occurrence {
  readonly isOptional: boolean;
  readonly isRepeated: boolean;
}

const ONCE: Occurrence = { isOptional: false, isRepeated: false };
const PARTICLES = ["element", "any", "sequence", "choice", "all", "group"];

function occurs(node: XmlElement, name: string): number {
  const text = attribute(node, name) ?? "1";
  if (/^\+?\d+$/.test(text)) return Number(text);
  if (text === "unbounded" && name === "maxOccurs") return Infinity;
  throw invalid(node, `${name} is "${text}".`, 'Write a whole number, or "unbounded" for maxOccurs.');
}

/** What the groups around an element allow widens its own counts. */
function repeated(item: DataType, element: XmlElement, outer: Occurrence): DataType {
  const minLength = outer.isOptional ? 0 : occurs(element, "minOccurs");
  const maxLength = outer.isRepeated ? Infinity : occurs(element, "maxOccurs");
  if (minLength === 0 && maxLength === Infinity) return { kind: "array", item };
  return {
    kind: "array",
    item,
    facets: { minLength, maxLength: maxLength === Infinity ? undefined : maxLength },
  };
}

/** Reads what a type's content refers to, within the limits on a schema's size and depth. */
export interface TypeSource {
  readonly declarations: Declarations;
  element(name: QName, from: XmlElement): Field;
  typeIn(node: XmlElement, schema: SchemaDocument, name: string, otherwise?: DataType): DataType;
  restricted(base: DataType, restriction: XmlElement): DataType;
  referred(space: Space, node: XmlElement, schema: SchemaDocument): Declaration;
  entering<Result>(node: XmlElement, read: () => Result): Result;
  spend(steps: number, node: XmlElement): void;
}

/** Flattens the elements, groups and attributes of one complex type into a record's fields. */
export class Content {
  readonly fields: Field[] = [];
  readonly choices: Choice[] = [];
  rest: DataType | undefined;

  constructor(private readonly types: TypeSource) {}

  read(body: XmlElement, schema: SchemaDocument): void {
    for (const particle of childrenNamed(body, ...PARTICLES)) this.particle(particle, schema, ONCE);
    this.attributes(body, schema);
  }

  inherit(base: ResolvedType, derivation: XmlElement, isSimple: boolean): void {
    if (base.kind !== "record") {
      if (isSimple)
        this.fields.push({
          name: "value",
          type: base,
          xml: { namespace: "", name: "value", node: "text" },
        });
      return;
    }
    this.types.spend(base.fields.length, derivation);
    if (derivation.name === "extension") {
      this.rest = base.rest;
      for (const choice of base.choices ?? []) this.choices.push(choice);
    }
    for (const field of base.fields) {
      // A restriction restates the elements that it keeps.
      if (derivation.name === "extension" || field.xml?.node === "attribute") this.fields.push(field);
      else if (field.xml?.node === "text")
        this.fields.push({ ...field, type: this.types.restricted(field.type, derivation) });
    }
  }

  private particle(node: XmlElement, schema: SchemaDocument, outer: Occurrence): void {
    const most = occurs(node, "maxOccurs");
    if (most === 0) return;
    const isOptional = outer.isOptional || occurs(node, "minOccurs") === 0;
    const isRepeated = outer.isRepeated || most > 1;
    if (node.name === "any") this.rest = ANY;
    else if (node.name === "element") {
      const field = this.localElement(node, schema);
      const type = isRepeated ? repeated(field.type, node, outer) : field.type;
      this.fields.push({ ...field, type, isOptional });
    } else {
      const group = node.name === "group" ? this.types.referred("group", node, schema) : { node, schema };
      const parts = childrenNamed(group.node, ...PARTICLES);
      // A record could not keep the order in which their elements alternate.
      if (isRepeated && parts.length > 1)
        throw new Unsupported(node, `A repeated <${node.name}> of several particles`);
      const inner = { isOptional: isOptional || (node.name === "choice" && parts.length > 1), isRepeated };
      const branches = this.types.entering(group.node, () =>
        parts.map((part) => {
          const first = this.fields.length;
          this.particle(part, group.schema, inner);
          return this.fields.slice(first).map(({ name }) => name);
        }),
      );
      if (node.name !== "choice" || parts.length < 2) return;
      const isNeverEmpty = (part: XmlElement) =>
        part.name === "element" && occurs(part, "minOccurs") > 0 && occurs(part, "maxOccurs") > 0;
      this.choices.push({ branches, isRequired: !isOptional && parts.every(isNeverEmpty) });
    }
  }

  private localElement(node: XmlElement, schema: SchemaDocument): Field {
    const ref = attribute(node, "ref");
    if (ref) {
      const name = referenceIn(schema, node, ref);
      if (name.namespace === XSD) throw new Unsupported(node, "A schema embedded in a message");
      if (this.types.declarations.substituted.has(keyOf(name)))
        throw new Unsupported(node, `The substitution group of "${name.name}"`);
      return this.types.element(name, node);
    }
    const type = this.types.typeIn(node, schema, "type", ANY);
    const name = localName(node, schema);
    return {
      name: name.name,
      type: isSet(node, "nillable") ? nullable(type) : type,
      xml: { ...name, node: "element" },
    };
  }

  private attributes(holder: XmlElement, schema: SchemaDocument): void {
    for (const node of childrenNamed(holder, "attribute", "attributeGroup", "anyAttribute")) {
      if (node.name === "anyAttribute") this.rest = ANY;
      else if (node.name === "attributeGroup") {
        const group = this.types.referred("attributeGroup", node, schema);
        this.types.entering(group.node, () => this.attributes(group.node, group.schema));
      } else {
        const ref = attribute(node, "ref");
        const name = ref ? referenceIn(schema, node, ref) : localName(node, schema);
        const declared =
          ref && name.namespace !== XML_NAMESPACE
            ? this.types.referred("attribute", node, schema)
            : { node, schema };
        const use = attribute(node, "use");
        this.types.spend(this.fields.length >> 6, node);
        const inherited = this.fields.findIndex(
          ({ xml }) =>
            xml?.node === "attribute" && xml.name === name.name && xml.namespace === name.namespace,
        );
        if (inherited >= 0) this.fields.splice(inherited, 1);
        if (use === "prohibited") continue;
        const type = this.types.typeIn(declared.node, declared.schema, "type", TEXT);
        this.fields.push({
          name: name.name,
          type,
          isOptional: use !== "required",
          xml: { ...name, node: "attribute" },
        });
      }
    }
  }
}

function localName(node: XmlElement, schema: SchemaDocument): QName {
  const form = attribute(node, "form") ?? attribute(schema.root, `${node.name}FormDefault`);
  return { namespace: form === "qualified" ? schema.namespace : "", name: required(node, "name") };
}

/** Where an attribute or the text shares a name with another field, it gets a mark that no XML name can have. */
export function distinct(fields: readonly Field[], node: XmlElement): Field[] {
  const counts = new Map<string, number>();
  for (const { name } of fields) counts.set(name, (counts.get(name) ?? 0) + 1);
  const seen = new Set<string>();
  return fields.map((field) => {
    const mark =
      counts.get(field.name) === 1
        ? ""
        : { element: "", attribute: "@", text: "#" }[field.xml?.node ?? "element"];
    const name = mark + field.name;
    if (seen.has(name)) throw new Unsupported(node, `A second declaration of "${field.name}" in one type`);
    seen.add(name);
    return { ...field, name };
  });
}
