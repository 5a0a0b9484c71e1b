import type { Node } from "@babel/types";
import { CALL } from "../../../../runtime/internal/guest.js";
import type { DataType, Fault, Field, Operation } from "../../../../runtime/spi.js";
import type { Evaluator } from "../introspection/evaluator.js";
import { nameOf, withoutTypes } from "../syntax.js";
import type { DataTypes } from "./data-types.js";
import {
  argumentsIn,
  bare,
  basesOf,
  publicMembersOf,
  siteIn,
  slotOf,
  type Site,
  type Use,
} from "./syntax.js";
import type { Declared, TypeNames } from "./type-names.js";
import { ANY, type TypeTable } from "./type-table.js";

const THROWS = /@throws[ \t]+(?:\{(?:@link\s)?([^{}\n]*)\}|([A-Z][\w$]*))/g;
const OF_EVERY_ERROR = ["name", "message", "stack", "cause"];

interface Signature {
  readonly node: Node;
  readonly parameters: readonly Node[];
  readonly result: Node | undefined;
}

function signatureOf(node: Node | undefined): Signature | undefined {
  switch (node?.type) {
    case "TSMethodSignature":
    case "TSCallSignatureDeclaration":
    case "TSFunctionType":
      if ("kind" in node && node.kind !== "method") return undefined;
      return { node, parameters: node.parameters, result: node.typeAnnotation ?? undefined };
    case "ClassMethod":
    case "TSDeclareMethod":
    case "ArrowFunctionExpression":
    case "FunctionExpression":
      if ("kind" in node && node.kind !== "method") return undefined;
      return { node, parameters: node.params, result: node.returnType ?? undefined };
    case "TSPropertySignature":
    case "ClassProperty": {
      const { annotation, initial } = slotOf(node);
      return signatureOf(annotation ? bare(annotation) : initial && withoutTypes(initial));
    }
    default:
      return undefined;
  }
}

/** Gathers the operations of an interface or a class, and of its bases. */
export class OperationReader {
  readonly operations = new Map<string, Operation>();
  /** The first base that could not be read. It may have any operation. */
  unreadable: { readonly node: Node; readonly site: Site } | undefined;
  private readonly seen = new Set<Node>();

  constructor(
    private readonly evaluator: Evaluator,
    private readonly names: TypeNames,
    private readonly table: TypeTable,
    private readonly types: DataTypes,
  ) {}

  async read({ node, scope }: Declared, args: readonly DataType[] = []): Promise<void> {
    if (this.seen.has(node)) return;
    this.seen.add(node);
    const site = await this.types.bind(node, args, siteIn(scope));
    if (node.type === "TSTypeAliasDeclaration") return this.readType(node.typeAnnotation, site);
    for (const base of basesOf(node)) await this.readBase(base, site);
    await this.readMembers(publicMembersOf(node), site);
  }

  async readType(written: Node, site: Site): Promise<void> {
    const node = bare(written);
    if (node.type === "TSTypeLiteral") await this.readMembers(node.members, site);
    else if (node.type === "TSIntersectionType")
      for (const part of node.types) await this.readType(part, site);
    else if (node.type !== "TSTypeReference") this.unreadable ??= { node, site };
    else await this.readBase({ name: node.typeName, args: argumentsIn(node.typeParameters) }, site);
  }

  /** The one operation of a function's type. */
  async readCall(node: Node, site: Site): Promise<Operation[] | undefined> {
    const signature = signatureOf(node);
    return signature && [{ name: CALL, ...(await this.typesOf(signature, site)), faults: [] }];
  }

  private async readBase({ name, args }: Use, site: Site): Promise<void> {
    const meaning = await this.names.meaningOf(name, site.scope);
    if (meaning.kind === "declared") await this.read(meaning, await this.types.readAll(args, site));
    else this.unreadable ??= { node: name, site };
  }

  private async readMembers(members: readonly Node[], site: Site): Promise<void> {
    const own = new Set<string>();
    for (const member of members) {
      if (member.type === "TSIndexSignature") this.unreadable ??= { node: member, site };
      if (!("key" in member)) continue;
      const name = await this.evaluator.keyOf(
        member.key,
        "computed" in member && member.computed === true,
        site.scope,
      );
      const found = await this.signature(member, site);
      if (name === undefined || found === undefined) continue;
      const faults = await this.faults(member, site);
      if (own.has(name) || found === "unknown") {
        // Which overload a call means is not known until it is made.
        const type = this.types.unknown(member.key, site);
        this.operations.set(name, {
          name,
          parameters: [],
          rest: { name: "args", type },
          result: { name: "result", type },
          faults,
        });
      } else
        this.operations.set(name, { name, ...(await this.typesOf(found.signature, found.site)), faults });
      own.add(name);
    }
  }

  /** A property is an operation if its type is a function, or an alias of one. */
  private async signature(
    member: Node,
    site: Site,
  ): Promise<{ signature: Signature; site: Site } | "unknown" | undefined> {
    const signature = signatureOf(member);
    if (signature) return { signature, site };
    const type =
      member.type === "TSPropertySignature" && member.typeAnnotation && bare(member.typeAnnotation);
    if (!type || type.type !== "TSTypeReference") return undefined;
    const meaning = await this.names.meaningOf(type.typeName, site.scope);
    if (meaning.kind !== "declared") return meaning.kind === "unknown" ? meaning.kind : undefined;
    const alias = meaning.node;
    const aliased =
      alias.type === "TSTypeAliasDeclaration" ? signatureOf(bare(alias.typeAnnotation)) : undefined;
    if (aliased === undefined) return undefined;
    const args = await this.types.readAll(argumentsIn(type.typeParameters), site);
    return { signature: aliased, site: await this.types.bind(alias, args, siteIn(meaning.scope)) };
  }

  private async typesOf(signature: Signature, outer: Site): Promise<Omit<Operation, "name" | "faults">> {
    const site = await this.types.bind(signature.node, [], outer);
    const parameters: Field[] = [];
    let rest: Field | undefined;
    for (const node of signature.parameters) {
      const slot = slotOf(node);
      const name = nameOf(slot.target) ?? `arg${parameters.length}`;
      if (name === "this") continue;
      const field = await this.types.field(
        name,
        { ...slot, isOptional: slot.isOptional || slot.initial !== undefined },
        site,
      );
      const list = node.type === "RestElement" ? await this.table.shapeOf(field.type) : undefined;
      if (list === undefined) parameters.push(field);
      else
        rest = {
          name,
          type:
            list.kind === "array" ? list.item : list.kind === "any" ? ANY : this.types.unknown(node, site),
        };
    }
    return { parameters, rest, result: await this.result(signature, site) };
  }

  private async result({ node, result }: Signature, site: Site): Promise<Field | undefined> {
    const target = "key" in node ? node.key : node;
    const annotation = result && awaited(result);
    const slot = { target, annotation, initial: undefined, isOptional: false };
    if (annotation?.type === "TSNeverKeyword") return undefined;
    const field = await this.types.field("result", slot, site);
    return field.type.kind === "null" && field.isOptional ? undefined : field;
  }

  private async faults(member: Node, site: Site): Promise<Fault[]> {
    const comment = (member.leadingComments ?? []).map(({ value }) => value).join("\n");
    const written = [...comment.matchAll(THROWS)].flatMap(([, braced, plain]) =>
      (braced ?? plain ?? "").split("|"),
    );
    const faults: Fault[] = [];
    for (const name of new Set(written.map((each) => each.trim()))) {
      const meaning = await this.names.named(name, site.scope);
      if (meaning.kind === "declared")
        faults.push({ name: errorName(meaning), type: await this.detailOf(meaning) });
      else if (name in globalThis && name.endsWith("Error"))
        faults.push({ name, type: { kind: "record", fields: [] } });
      else
        faults.push({ name, type: this.types.unknown({ type: "Identifier", name, loc: member.loc }, site) });
    }
    return faults;
  }

  private async detailOf(error: Declared): Promise<DataType> {
    const shape = (await this.table.shapeOf(this.types.declared(error, []))) ?? ANY;
    if (shape.kind !== "record") return shape;
    return {
      ...shape,
      base: undefined,
      fields: shape.fields.filter(({ name }) => !OF_EVERY_ERROR.includes(name)),
    };
  }
}

/** Takes the promises off a result's type. */
function awaited(written: Node): Node {
  const node = bare(written);
  if (node.type === "TSUnionType") {
    const parts = node.types
      .map(awaited)
      .flatMap<Node>((part) => (part.type === "TSUnionType" ? part.types : [part]));
    // `T | Promise<T>` is one type, and not a union of two.
    const distinct = new Map(parts.map((part) => [JSON.stringify(part, withoutPositions), part]));
    return { ...node, types: [...distinct.values()] as typeof node.types };
  }
  if (node.type !== "TSTypeReference" || !/^Promise(Like)?$/.test(nameOf(node.typeName) ?? "")) return node;
  const [inner] = argumentsIn(node.typeParameters);
  return inner ? awaited(inner) : node;
}

const withoutPositions = (key: string, value: unknown) =>
  /^(start|end|loc|extra|\w+Comments)$/.test(key) ? undefined : value;

/** What its instances call themselves: the class's name, unless a `name` field says otherwise. */
function errorName({ name, node }: Declared): string {
  const fields = publicMembersOf(node)
    .filter(({ type }) => type === "ClassProperty")
    .map(slotOf);
  const initial = fields.find(({ target }) => nameOf(target) === "name")?.initial;
  const literal = initial && withoutTypes(initial);
  return literal?.type === "StringLiteral" ? literal.value : name;
}
