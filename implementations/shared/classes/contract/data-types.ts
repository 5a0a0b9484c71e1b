import type { Class, Node } from "@babel/types";
import type { DataType, Field, RecordType } from "../../../../runtime/spi.js";
import type { Evaluator, Value } from "../introspection/evaluator.js";
import { nameOf } from "../syntax.js";
import type { ClassRecords } from "./class-records.js";
import { merge, RESHAPERS, unionOf } from "./combine.js";
import {
  callSignatureIn,
  HANDLE_FORMS,
  isFunction,
  isFunctionType,
  STREAMS,
  type HandleReader,
} from "./passable-types.js";
import { argumentsIn, bare, basesOf, publicMembersOf, slotOf, type Site, type Slot } from "./syntax.js";
import type { Declared, Meaning, TypeNames } from "./type-names.js";
import { ANY, type TypeTable } from "./type-table.js";

const KEYWORDS = new Map<string, DataType>([
  ["TSStringKeyword", { kind: "string" }],
  ["TSNumberKeyword", { kind: "number" }],
  ["TSBooleanKeyword", { kind: "boolean" }],
  ["TSBigIntKeyword", { kind: "bigint" }],
  ["TSNullKeyword", { kind: "null" }],
  ["TSUndefinedKeyword", { kind: "null" }],
  ["TSVoidKeyword", { kind: "null" }],
  ["TSAnyKeyword", ANY],
  ["TSUnknownKeyword", ANY],
]);
/** What TypeScript infers from an initial value. */
const INITIAL_VALUES = new Map<string, DataType>([
  ["StringLiteral", { kind: "string" }],
  ["TemplateLiteral", { kind: "string" }],
  ["NumericLiteral", { kind: "number" }],
  ["BooleanLiteral", { kind: "boolean" }],
  ["BigIntLiteral", { kind: "bigint" }],
]);
const OWN_TYPES = new Map<string | undefined, DataType>([
  ["Int", { kind: "int" }],
  ["Long", { kind: "long" }],
  ["Double", { kind: "double" }],
  ["Decimal", { kind: "decimal" }],
  ["DataObject", ANY],
]);

const isAbsence = (node: Node) => /^TS(Undefined|Void)Keyword$/.test(bare(node).type);
const labelOf = (type: DataType) => (type.kind === "named" ? type.name : type.kind);

/** What crosses for an instance of such a class is whatever its `toJSON` gives. */
function sendsJson({ body, superClass }: Class, { fields }: RecordType): boolean {
  const isData = (member: Node) =>
    member.type === "ClassMethod"
      ? member.params.some(({ type }) => type === "TSParameterProperty")
      : member.type === "ClassProperty" && !member.static;
  return (
    fields.length === 0 &&
    !superClass &&
    !body.body.some(isData) &&
    body.body.some(
      (member) => member.type === "ClassMethod" && !member.static && nameOf(member.key) === "toJSON",
    )
  );
}

function enumerationOf(values: readonly (Value | undefined)[]): DataType | undefined {
  const known = values.flatMap((each) =>
    each?.kind === "constant" && each.value !== undefined ? [each.value] : [],
  );
  return known.length === values.length && known.length > 0 ? { kind: "enum", values: known } : undefined;
}

/** Turns TypeScript's types into a contract's. */
export class DataTypes {
  constructor(
    private readonly evaluator: Evaluator,
    private readonly names: TypeNames,
    private readonly table: TypeTable,
    private readonly classes: ClassRecords,
    /** Hears of each type that is taken as `any` because it cannot be known. */
    private readonly onUnknown: (node: Node, site: Site) => void,
    /** For the operations of a handle. */
    private readonly newReader: (types: DataTypes) => HandleReader,
  ) {}

  unknown(node: Node, site: Site): DataType {
    this.onUnknown(node, site);
    return ANY;
  }

  async read(written: Node, site: Site): Promise<DataType> {
    this.table.spend(1);
    const node = bare(written);
    return KEYWORDS.get(node.type) ?? (await this.compound(node, site)) ?? this.unknown(node, site);
  }

  async readAll(nodes: readonly Node[], site: Site): Promise<DataType[]> {
    const types: DataType[] = [];
    for (const node of nodes) types.push(await this.read(node, site));
    return types;
  }

  /** `T | undefined` makes it optional. */
  async field(name: string, { target, annotation, initial, isOptional }: Slot, site: Site): Promise<Field> {
    if (annotation === undefined)
      return {
        name,
        type: (initial && (await this.inferred(initial, site))) ?? this.unknown(target, site),
        isOptional,
      };
    const node = bare(annotation);
    const parts = node.type === "TSUnionType" ? node.types : [node];
    const present = parts.filter((part) => !isAbsence(part));
    return {
      name,
      type: unionOf(await this.readAll(present, site)),
      isOptional: isOptional || present.length < parts.length,
    };
  }

  /** The site within a declaration, whose type parameters stand for `args`, or else for their defaults or constraints. */
  async bind(declaration: Node, args: readonly DataType[], outer: Site): Promise<Site> {
    const list = (declaration as { typeParameters?: Node | null }).typeParameters;
    const bound = new Map(outer.bound);
    const site = { scope: outer.scope, bound };
    for (const [index, parameter] of (list?.type === "TSTypeParameterDeclaration"
      ? list.params
      : []
    ).entries()) {
      const fallback = parameter.default ?? parameter.constraint;
      bound.set(
        parameter.name,
        args[index] ?? (fallback ? await this.read(fallback, site) : this.unknown(parameter, site)),
      );
    }
    return site;
  }

  declared(declared: Declared, args: readonly DataType[]): DataType {
    const named = args.map((arg) => this.brief(arg));
    const label = [declared.name, ...named.map(labelOf)].join("_");
    return this.table.define(declared.node, JSON.stringify(named), label, async () => {
      const type = await this.definition(declared, named);
      return type.kind === "record" ? { ...type, declaredAs: declared.name } : type;
    });
  }

  /** Only names and scalars are passed on, so that nested generics cannot double in size at each step. */
  private brief(type: DataType): DataType {
    return Object.keys(type).length === 1 || type.kind === "named"
      ? type
      : this.table.define(this, JSON.stringify(type), type.kind, () => Promise.resolve(type));
  }

  private async callable(node: Node, site: Site): Promise<DataType> {
    return { kind: "handle", form: "function", operations: await this.newReader(this).readCall(node, site) };
  }

  /** It has a name, since its operations may give another like it. */
  private handle(form: "object" | "service", target: Node, outer: Site): DataType {
    const bound = new Map([...outer.bound].map(([name, type]) => [name, this.brief(type)]));
    const site = { ...outer, bound };
    const node = bare(target);
    const name = node.type === "TSTypeReference" ? nameOf(node.typeName) : undefined;
    return this.derived(node, site, `${name ?? ""}Handle`, async () => {
      const given = bound.get(name ?? "");
      if (form === "object" && (given || (await isFunctionType(this.names, this.table, node, site)))) {
        const type = await this.table.shapeOf(given ?? (await this.read(node, site)));
        if (isFunction(type)) return type;
        // Only its data are known of a type argument, so it may be either kind of handle.
        return undefined;
      }
      const reader = this.newReader(this);
      await reader.readType(node, site);
      const { unreadable, operations } = reader;
      if (unreadable === undefined) return { kind: "handle", form, operations: [...operations.values()] };
      if (!KEYWORDS.has(node.type)) this.unknown(unreadable.node, unreadable.site);
      return form === "service" ? { kind: "handle", form } : ANY;
    });
  }

  private async inferred(initial: Node, site: Site): Promise<DataType | undefined> {
    if (initial.type === "NewExpression")
      return this.reference(
        initial,
        initial.callee,
        argumentsIn(initial.typeParameters as Node | undefined),
        site,
      );
    const isNegative = initial.type === "UnaryExpression" && initial.operator === "-";
    return INITIAL_VALUES.get(isNegative ? initial.argument.type : initial.type);
  }

  private async compound(node: Node, site: Site): Promise<DataType | undefined> {
    switch (node.type) {
      case "TSTypeOperator":
        return node.operator === "readonly" ? this.read(node.typeAnnotation, site) : undefined;
      case "TSLiteralType": {
        const { literal } = node;
        if (literal.type === "UnaryExpression" && literal.argument.type === "NumericLiteral")
          return { kind: "enum", values: [-literal.argument.value] };
        return enumerationOf([await this.evaluator.evaluate(literal, site.scope)]);
      }
      case "TSArrayType":
        return { kind: "array", item: await this.read(node.elementType, site) };
      case "TSTupleType": {
        const items = node.elementTypes.map((item) =>
          item.type === "TSNamedTupleMember" && !item.optional ? item.elementType : item,
        );
        const isFixed = items.every(({ type }) => !/^TS(NamedTupleMember|OptionalType|RestType)$/.test(type));
        return isFixed ? { kind: "tuple", items: await this.readAll(items, site) } : undefined;
      }
      case "TSUnionType":
        return unionOf(await this.readAll(node.types, site));
      case "TSFunctionType":
        return this.callable(node, site);
      case "TSTypeLiteral": {
        const signature = callSignatureIn(node.members);
        return signature ? this.callable(signature, site) : this.record(node.members, site);
      }
      case "TSIntersectionType": {
        const parts = await this.readAll(node.types, site);
        return this.derived(node, site, "Intersection", async () => {
          const records = await this.recordsOf(parts);
          return records && merge(records);
        });
      }
      case "TSTypeReference":
        return this.reference(node, node.typeName, argumentsIn(node.typeParameters), site);
      case "TSImportType": {
        const module = await this.names.import(node.argument.value, site.scope);
        const meaning = await this.names.member(module, (node.qualifier && nameOf(node.qualifier)) ?? "");
        return this.meant(meaning, node, argumentsIn(node.typeParameters), site);
      }
      default:
        return undefined;
    }
  }

  async reference(node: Node, name: Node, args: readonly Node[], site: Site): Promise<DataType | undefined> {
    return (
      site.bound.get(nameOf(name) ?? "") ??
      this.meant(await this.names.meaningOf(name, site.scope), node, args, site)
    );
  }

  private async meant(
    meaning: Meaning,
    node: Node,
    args: readonly Node[],
    site: Site,
  ): Promise<DataType | undefined> {
    switch (meaning.kind) {
      case "pienza": {
        const [form, [target]] = [HANDLE_FORMS.get(meaning.name), args];
        return form && target ? this.handle(form, target, site) : OWN_TYPES.get(meaning.name);
      }
      case "declared":
        return this.declared(meaning, await this.readAll(args, site));
      case "global":
        return this.global(meaning.name, node, args, site);
      case "member": {
        const owner = await this.evaluator.evaluate(meaning.owner.node, meaning.owner.scope);
        return owner.kind === "record" ? enumerationOf([owner.fields.get(meaning.name)]) : undefined;
      }
      default:
        return undefined;
    }
  }

  private async global(
    name: string,
    node: Node,
    args: readonly Node[],
    site: Site,
  ): Promise<DataType | undefined> {
    if (/^(Aggregate|Type|Range|Syntax)?Error$/.test(name)) return ANY;
    if (name === "Date") return { kind: "date" };
    if (name === "Uint8Array" || name === "Buffer") return { kind: "bytes" };
    if (name === "Function") return { kind: "handle", form: "function" };
    if (STREAMS.test(name)) return { kind: "stream", item: args[0] ? await this.read(args[0], site) : ANY };
    const [first, second] = await this.readAll(args, site);
    if (first === undefined) return undefined;
    if (name === "Readonly") return first;
    if (/^(Readonly)?Array$/.test(name)) return { kind: "array", item: first };
    if (/^(Readonly)?Set$/.test(name)) return { kind: "set", item: first };
    if (/^(Readonly)?Map$/.test(name)) return second && { kind: "map", key: first, value: second };
    if (name === "Record" && second) {
      if (first.kind === "string") return { kind: "record", fields: [], rest: second };
      return this.derived(node, site, "Record", async () => {
        const keys = await this.table.shapeOf(first);
        if (keys?.kind === "string" || keys?.kind === "number")
          return { kind: "record", fields: [], rest: second };
        const names = await this.keysOf(first);
        return names && { kind: "record", fields: [...names].map((key) => ({ name: key, type: second })) };
      });
    }
    const reshape = RESHAPERS.get(name);
    if (reshape === undefined) return undefined;
    return this.derived(node, site, `${name}_${labelOf(first)}`, async () => {
      const [record] = (await this.recordsOf([first])) ?? [];
      const keys = second ? await this.keysOf(second) : new Set<string>();
      return record && keys && { kind: "record", fields: reshape(record.fields, keys), rest: record.rest };
    });
  }

  /** A type made from the shapes of others, which can be read only once they have been. */
  private derived(
    node: Node,
    site: Site,
    label: string,
    make: () => Promise<DataType | undefined>,
  ): DataType {
    const variant = JSON.stringify([...site.bound.values()]);
    return this.table.define(node, variant, label, async () => (await make()) ?? this.unknown(node, site));
  }

  private async keysOf(type: DataType): Promise<Set<string> | undefined> {
    const shape = await this.table.shapeOf(type);
    return shape?.kind === "enum" ? new Set(shape.values.map(String)) : undefined;
  }

  private async recordsOf(types: readonly DataType[]): Promise<RecordType[] | undefined> {
    const records: RecordType[] = [];
    for (const type of types) {
      const shape = await this.table.shapeOf(type);
      if (shape?.kind !== "record") return undefined;
      this.table.spend(shape.fields.length);
      records.push(shape);
    }
    return records;
  }

  private async definition({ node, scope }: Declared, args: readonly DataType[]): Promise<DataType> {
    const site = await this.bind(node, args, { scope, bound: new Map() });
    if (node.type === "TSTypeAliasDeclaration") {
      const type = await this.read(node.typeAnnotation, site);
      return (await this.table.isCircular(type)) ? this.unknown(node.id, site) : type;
    }
    if (node.type === "TSEnumDeclaration") {
      const value = await this.evaluator.evaluate(node, scope);
      return (
        enumerationOf(value.kind === "record" ? [...value.fields.values()] : []) ??
        this.unknown(node.id, site)
      );
    }
    const signature = callSignatureIn(publicMembersOf(node));
    if (signature) return this.callable(signature, site);
    const records: RecordType[] = [];
    let base: string | undefined;
    for (const { name, args: written } of basesOf(node)) {
      // What an error inherits travels with every error, and is not its own data.
      if (/Error$/.test(nameOf(name) ?? "") && (await this.names.meaningOf(name, scope)).kind === "global")
        continue;
      const type = await this.reference(name, name, written, site);
      const inherited = type && (await this.recordsOf([type]));
      if (inherited === undefined) this.unknown(name, site);
      else if (type?.kind === "named") base ??= type.name;
      records.push(...(inherited ?? [{ kind: "record", fields: [], rest: ANY }]));
    }
    const record = { ...merge([...records, await this.record(publicMembersOf(node), site)]), base };
    if (node.type === "ClassDeclaration" && sendsJson(node, record)) return ANY;
    return node.type === "ClassDeclaration" ? this.classes.describe(record, node, scope) : record;
  }

  /** Methods are left out, as they are when an object crosses a wire. */
  private async record(members: readonly Node[], site: Site): Promise<RecordType> {
    const fields: Field[] = [];
    let rest: DataType | undefined;
    for (const member of members) {
      if (member.type === "TSIndexSignature" && member.typeAnnotation)
        rest = await this.read(member.typeAnnotation, site);
      if (!/^(TSPropertySignature|ClassProperty|TSParameterProperty)$/.test(member.type)) continue;
      const slot = slotOf(member);
      const name = await this.evaluator.keyOf(
        slot.target,
        "computed" in member && member.computed === true,
        site.scope,
      );
      if (name === undefined) this.unknown(slot.target, site);
      else {
        // A function may be left out of a record, as a method is.
        const isMethod =
          slot.annotation !== undefined &&
          (await isFunctionType(this.names, this.table, slot.annotation, site));
        fields.push(await this.field(name, { ...slot, isOptional: slot.isOptional || isMethod }, site));
      }
    }
    return { kind: "record", fields, rest };
  }
}
