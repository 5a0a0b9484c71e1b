import type { Reporter } from "../../monitor/monitor.js";
import { didYouMean } from "../../monitor/suggest.js";
import type { QName, XmlElement } from "../../xml/element.js";
import { XSD } from "../../xml/namespaces.js";
import {
  ANY,
  nullable,
  type DataType,
  type Field,
  type NamedTypes,
  type RecordType,
  type ResolvedType,
} from "../contract.js";
import { attribute, childrenNamed, invalid, isSet, keyOf, required } from "../xml-names.js";
import { BUILT_IN_TYPES } from "./built-ins.js";
import { Content, distinct, TEXT, Unsupported, type TypeSource } from "./content.js";
import {
  referenceIn,
  type Declaration,
  type Declarations,
  type SchemaDocument,
  type Space,
} from "./declarations.js";
import { restrict } from "./facets.js";
import { Patterns } from "./pattern.js";

const SOAP_ENCODING = "http://schemas.xmlsoap.org/soap/encoding/";
const MAX_DEPTH = 200;
/** Groups and base types are copied into those that use them, so a small schema can be vast. */
const MAX_STEPS = 200_000;

/** What reading has cost so far. Readers that share one share its limits. */
export class Effort {
  steps = 0;
  readonly patterns = new Patterns();
}

/** Turns declarations into a contract's types. It reads only those that are asked for, and what they use. */
export class SchemaReader implements TypeSource {
  private readonly shapes = new Map<string, ResolvedType>();
  private readonly definitions = new Map<string, Declaration>();
  private readonly open = new Set<XmlElement>();

  constructor(
    readonly declarations: Declarations,
    private readonly monitor: Reporter,
    private readonly effort: Effort,
  ) {}

  /** All the named types that were met. Ask last. */
  finish(): NamedTypes {
    for (const name of this.definitions.keys()) this.shapeOf({ kind: "named", name });
    return Object.fromEntries(this.shapes);
  }

  /** `from` is the element that refers to it. */
  type(name: QName, from: XmlElement): DataType {
    if (name.namespace === XSD) {
      const builtIn = BUILT_IN_TYPES.get(name.name);
      if (builtIn) return builtIn;
      throw invalid(
        from,
        `XSD has no type "${name.name}".`,
        didYouMean(name.name, [...BUILT_IN_TYPES.keys()]),
      );
    }
    if (name.namespace === SOAP_ENCODING)
      return this.giveUp(new Unsupported(from, `SOAP encoding (${name.name})`));
    return this.define(keyOf(name), this.declarations.find("type", name, from));
  }

  element(name: QName, from: XmlElement): Field {
    const declaration = this.declarations.find("element", name, from);
    const { node, schema } = declaration;
    const [inline] = childrenNamed(node, "complexType", "simpleType");
    const head = attribute(node, "substitutionGroup");
    const type = inline
      ? this.define(keyOf({ ...name, name: `<${name.name}>` }), { ...declaration, node: inline })
      : head && !node.attributes.has("type")
        ? this.entering(node, () => this.element(referenceIn(schema, node, head), node).type)
        : this.typeIn(node, schema, "type", ANY);
    return {
      name: name.name,
      type: isSet(node, "nillable") ? nullable(type) : type,
      xml: { ...name, node: "element" },
    };
  }

  shapeOf(type: DataType): ResolvedType {
    if (type.kind !== "named") return type;
    let shape = this.shapes.get(type.name);
    if (shape === undefined) {
      const { name, node, schema } = this.definitions.get(type.name) as Declaration;
      shape = this.shapeOf(this.definition(node, schema, node.attributes.has("name") ? name : undefined));
      this.shapes.set(type.name, shape);
    }
    return shape;
  }

  private define(name: string, declaration: Declaration): DataType {
    if (!this.definitions.has(name)) this.definitions.set(name, declaration);
    return { kind: "named", name };
  }

  private giveUp({ node, message }: Unsupported): DataType {
    this.monitor.warning(
      "UnsupportedSchemaConstruct",
      node.location,
      `${message} is not supported, so the type that has it takes any value.`,
      "Describe it with plain elements and attributes to have it checked.",
    );
    return ANY;
  }

  spend(steps: number, node: XmlElement): void {
    this.effort.steps += steps;
    if (this.effort.steps > MAX_STEPS || this.open.size > MAX_DEPTH)
      throw invalid(
        node,
        "The schema is too large or too deep once its groups and bases are expanded.",
        "Simplify it. In an untrusted contribution, all the interfaces that use it count together.",
      );
  }

  entering<Result>(node: XmlElement, read: () => Result): Result {
    if (this.open.has(node))
      throw invalid(
        node,
        `"${attribute(node, "name") ?? node.name}" is defined in terms of itself.`,
        "Break the circle.",
      );
    this.spend(1 + node.children.length, node);
    this.open.add(node);
    try {
      return read();
    } finally {
      this.open.delete(node);
    }
  }

  referred(space: Space, node: XmlElement, schema: SchemaDocument): Declaration {
    return this.declarations.find(space, referenceIn(schema, node, required(node, "ref")), node);
  }

  /** Files in use often leave the prefix off a type of their own, so that is only a warning. */
  private typeNamed(written: string, node: XmlElement, schema: SchemaDocument): DataType {
    const name = referenceIn(schema, node, written);
    const own = { namespace: schema.namespace, name: written };
    const exists =
      name.namespace === XSD ? BUILT_IN_TYPES.has(name.name) : this.declarations.has("type", name);
    if (exists || !this.declarations.has("type", own)) return this.type(name, node);
    const message = `"${written}" lacks a prefix, and is taken as the type in "${own.namespace}".`;
    this.monitor.warning("SchemaPrefixMissing", node.location, message, "Add the prefix.");
    return this.type(own, node);
  }

  /** The type that `node` names in an attribute or defines in a child. */
  typeIn(node: XmlElement, schema: SchemaDocument, name: string, otherwise?: DataType): DataType {
    const [inline] = node.attributes.has(name) ? [] : childrenNamed(node, "complexType", "simpleType");
    if (inline) {
      // An anonymous type in a group may hold that group, so it is read later, under a name.
      const { line = 0, column = 0 } = inline.location;
      const isDeferred = [...this.open].some((outer) => outer.name === "group");
      const key = {
        namespace: schema.namespace,
        name: `<${attribute(node, "name") ?? ""}>${schema.path}:${line}:${column}`,
      };
      return isDeferred
        ? this.define(keyOf(key), { name: key, node: inline, schema })
        : this.definition(inline, schema, undefined);
    }
    if (otherwise && !node.attributes.has(name)) return otherwise;
    return this.typeNamed(required(node, name), node, schema);
  }

  private definition(node: XmlElement, schema: SchemaDocument, name: QName | undefined): DataType {
    try {
      return this.entering(node, () =>
        node.name === "simpleType" ? this.simple(node, schema) : this.complex(node, schema, name),
      );
    } catch (error) {
      if (error instanceof Unsupported) return this.giveUp(error);
      throw error;
    }
  }

  private simple(node: XmlElement, schema: SchemaDocument): DataType {
    const [way] = childrenNamed(node, "restriction", "list", "union");
    if (way === undefined)
      throw invalid(node, "The simple type is empty.", "Give it a restriction, a list or a union.");
    if (way.name === "restriction") return this.restricted(this.typeIn(way, schema, "base"), way);
    if (way.name === "list")
      return { kind: "array", item: this.typeIn(way, schema, "itemType"), isTextList: true };
    const names = attribute(way, "memberTypes")?.split(/\s+/).filter(Boolean) ?? [];
    const options = [
      ...names.map((written) => this.typeNamed(written, way, schema)),
      ...childrenNamed(way, "simpleType").map((inline) => this.definition(inline, schema, undefined)),
    ];
    // Finds a union that holds itself.
    for (const option of options) this.shapeOf(option);
    return options.length > 1 ? { kind: "union", options } : (options[0] ?? TEXT);
  }

  restricted(base: DataType, restriction: XmlElement): DataType {
    const shape = this.shapeOf(base);
    // The base's patterns are copied.
    if ("facets" in shape) this.spend(shape.facets?.patterns?.length ?? 0, restriction);
    return restrict(shape, restriction, { monitor: this.monitor, patterns: this.effort.patterns });
  }

  private complex(node: XmlElement, schema: SchemaDocument, xmlType: QName | undefined): DataType {
    const [wrapper] = childrenNamed(node, "simpleContent", "complexContent");
    if (isSet(node, "mixed") || (wrapper && isSet(wrapper, "mixed")))
      throw new Unsupported(node, 'Mixed content (mixed="true")');
    const [derivation] = wrapper ? childrenNamed(wrapper, "extension", "restriction") : [];
    const content = new Content(this);
    const base = derivation && this.typeNamed(required(derivation, "base"), derivation, schema);
    if (derivation && base) {
      const shape = this.shapeOf(base);
      const isAnyType = /(^|:)anyType$/.test(required(derivation, "base"));
      // The base's own warning names the construct.
      if (shape.kind === "any" && !isAnyType) return ANY;
      content.inherit(shape, derivation, wrapper?.name === "simpleContent");
    }
    content.read(derivation ?? node, schema);
    const isExtension =
      derivation?.name === "extension" && base?.kind === "named" && this.shapeOf(base).kind === "record";
    // A message may hold any of them in its place, so they belong to the contract though nothing names them.
    const heirs = (xmlType && this.declarations.extensions.get(keyOf(xmlType))) ?? [];
    for (const heir of heirs) this.type(heir, node);
    return {
      kind: "record",
      fields: distinct(content.fields, node),
      rest: content.rest,
      ...(content.choices.length > 0 && { choices: content.choices }),
      // A value of a derived type has further fields.
      isClosed: content.rest === undefined && heirs.length === 0,
      xmlType,
      base: isExtension ? base.name : undefined,
    } satisfies RecordType;
  }
}
