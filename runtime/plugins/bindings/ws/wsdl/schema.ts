// The XML Schema of what the databinding layer writes for a contract's types.
import {
  resolveType,
  type DataType,
  type ElementNode,
  type Field,
  type NamedTypes,
  type RecordType,
  type ResolvedType,
} from "../../../../spi.js";
import { elementOf } from "../../../shared/soap/port.js";
import { elementsIn, XS, XS_NAMES, type Attributes } from "../../../shared/soap/xml.js";

const xs = elementsIn(XS);

const BUILT_IN: Readonly<Record<string, string>> = { ...XS_NAMES, any: "anyType", null: "anyType" };
const REPEATED = { minOccurs: "0", maxOccurs: "unbounded" };

const sequence = (name: string | undefined, particles: ElementNode[]) =>
  xs("complexType", { name }, { ...xs("sequence"), children: particles });

/** Gathers one schema. Its own names have the prefix `tns`. */
export class SchemaWriter {
  private readonly elements = new Map<string, ElementNode>();
  private readonly definitions: ElementNode[] = [];
  private readonly names = new Map<ResolvedType, string>();
  private readonly taken = new Set<string>();

  constructor(private readonly types: NamedTypes) {}

  addElement(name: string, type: DataType): void {
    if (this.elements.has(name)) return;
    const content = sequence(undefined, this.particles(type as RecordType, name));
    this.elements.set(name, xs("element", { name }, content));
  }

  finish(targetNamespace: string): ElementNode {
    const attributes = { targetNamespace, elementFormDefault: "unqualified" };
    return { ...xs("schema", attributes), children: [...this.elements.values(), ...this.definitions] };
  }

  private particles({ fields, rest }: RecordType, owner: string): ElementNode[] {
    const particles = fields.map((field) => this.field(field, owner));
    return rest
      ? [...particles, xs("any", { namespace: "##local", processContents: "lax", ...REPEATED })]
      : particles;
  }

  /** A field that is a list is its element, repeated. */
  private field(field: Field, owner: string): ElementNode {
    const { name } = elementOf(field);
    const { type, isNillable } = this.withoutNull(field.type);
    const shape = resolveType(type, this.types);
    const hint = `${owner}.${name}`;
    if (shape.kind === "array" || shape.kind === "set")
      return this.element(name, shape.item, hint, isNillable ? { ...REPEATED, nillable: "true" } : REPEATED);
    return this.element(
      name,
      field.type,
      hint,
      field.isOptional || shape.kind === "any" ? { minOccurs: "0" } : {},
    );
  }

  private element(name: string, declared: DataType, hint: string, attributes: Attributes = {}): ElementNode {
    const { type, isNillable } = this.withoutNull(declared);
    const nillable = isNillable ? "true" : undefined;
    return xs("element", { name, type: this.nameOf(type, hint), nillable, ...attributes });
  }

  private withoutNull(declared: DataType): { type: DataType; isNillable: boolean } {
    const shape = resolveType(declared, this.types);
    if (shape.kind === "nullable") return { type: this.withoutNull(shape.type).type, isNillable: true };
    return { type: declared, isNillable: shape.kind === "any" || shape.kind === "null" };
  }

  private nameOf(declared: DataType, hint: string): string {
    const type = resolveType(declared, this.types);
    const known = this.names.get(type);
    if (known) return known;
    const builtIn = BUILT_IN[type.kind];
    if (builtIn) return `xs:${builtIn}`;
    const wanted = declared.kind === "named" ? declared.name : hint;
    if (type.kind === "union" && !type.options.every((option) => this.isText(option))) {
      // A schema has no union of structures. They are still defined, for a client to name in xsi:type.
      this.names.set(type, "xs:anyType");
      for (const option of type.options) this.nameOf(option, wanted);
      return "xs:anyType";
    }
    const name = this.freeName(wanted);
    this.names.set(type, `tns:${name}`);
    this.definitions.push(this.define(type, name));
    return `tns:${name}`;
  }

  private isText(declared: DataType): boolean {
    const { kind } = resolveType(declared, this.types);
    return kind === "enum" || (kind in BUILT_IN && kind !== "any" && kind !== "null");
  }

  private freeName(wanted: string): string {
    const stem = wanted
      .slice(0, 100)
      .replace(/[^\w.-]+/g, "_")
      .replace(/^(?![A-Z_])/i, "_");
    let name = stem;
    for (let count = 2; this.taken.has(name); count++) name = `${stem}${count}`;
    this.taken.add(name);
    return name;
  }

  private define(type: ResolvedType, name: string): ElementNode {
    switch (type.kind) {
      case "record":
        return sequence(name, this.particles(type, name));
      case "array":
      case "set":
        return sequence(name, [this.element("item", type.item, `${name}.item`, REPEATED)]);
      case "tuple": {
        // Elements of one name must have one type.
        const [first] = type.items;
        const isUniform = type.items.every((item) => JSON.stringify(item) === JSON.stringify(first));
        const count = String(type.items.length);
        const item: DataType = first && isUniform ? first : { kind: "any" };
        return sequence(name, [
          this.element("item", item, `${name}.item`, { minOccurs: count, maxOccurs: count }),
        ]);
      }
      case "map": {
        const pair = [
          this.element("key", type.key, `${name}.key`),
          this.element("value", type.value, `${name}.value`),
        ];
        return sequence(name, [xs("element", { name: "entry", ...REPEATED }, sequence(undefined, pair))]);
      }
      case "union": {
        const members = new Set(type.options.map((option) => this.nameOf(option, name)));
        return xs("simpleType", { name }, xs("union", { memberTypes: [...members].join(" ") }));
      }
      case "enum":
        return xs("simpleType", { name }, enumeration(type.values));
      default:
        throw new TypeError(`A type of the kind "${type.kind}" needs no definition.`);
    }
  }
}

function enumeration(values: readonly (string | number | boolean)[]): ElementNode {
  if (values.every((value) => typeof value === "boolean")) return xs("restriction", { base: "xs:boolean" });
  const isNumeric = values.every((value) => typeof value === "number");
  const base = !isNumeric ? "xs:string" : values.every(Number.isSafeInteger) ? "xs:long" : "xs:double";
  return {
    ...xs("restriction", { base }),
    children: values.map((value) => xs("enumeration", { value: String(value) })),
  };
}
