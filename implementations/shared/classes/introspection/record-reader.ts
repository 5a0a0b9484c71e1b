import type { Node } from "@babel/types";
import type { RecordField, RecordTable, ValueType } from "../model.js";
import type { Evaluator } from "./evaluator.js";
import { membersOf } from "./members.js";
import type { Declaration, TypeReader } from "./value-type.js";

/** Of one class, in all. Any further field is left untyped. */
const MAX_FIELDS = 10_000;

interface WrittenField extends Pick<Declaration, "scope"> {
  readonly name: string | undefined;
  readonly typeNode: Node | null | undefined;
}

/** Reads the data fields of the interfaces, object types and classes that properties hold. */
export class RecordReader {
  constructor(
    private readonly evaluator: Evaluator,
    private readonly types: TypeReader,
  ) {}

  /** The records among `roots`, and those that they lead to. One with no field is left out. */
  async read(roots: readonly ValueType[]): Promise<RecordTable> {
    const table: Record<number, RecordField[]> = {};
    const wanted = new Set(roots.flatMap(({ record }) => record ?? []));
    let count = 0;
    for (const index of wanted) {
      const declaration = this.types.declarations[index] as Declaration;
      for (const { name, typeNode, scope } of await this.fieldsOf(declaration, new Set())) {
        if (name === undefined) continue;
        if (++count > MAX_FIELDS) return table;
        const { xsd, record, isMany } = await this.types.read(typeNode, scope);
        if (record !== undefined) wanted.add(record);
        (table[index] ??= []).push({ name, xsd, record, isMany });
      }
    }
    return table;
  }

  /** Inherited ones first. */
  private async fieldsOf({ node, scope }: Declaration, seen: Set<Node>): Promise<WrittenField[]> {
    if (seen.has(node)) return [];
    seen.add(node);
    const inherited = async (bases: readonly Node[]) => {
      const fields: WrittenField[] = [];
      for (const base of bases) {
        const value = await this.evaluator.evaluate(base, scope);
        if ("node" in value) fields.push(...(await this.fieldsOf(value, seen)));
      }
      return fields;
    };
    const declaredIn = async (members: readonly Node[]) => {
      const fields: WrittenField[] = [];
      for (const member of members) {
        if (member.type !== "TSPropertySignature" && member.type !== "ObjectProperty") continue;
        const name = await this.evaluator.keyOf(member.key, member.computed, scope);
        fields.push({
          name,
          typeNode: member.type === "ObjectProperty" ? member.value : member.typeAnnotation,
          scope,
        });
      }
      return fields;
    };
    switch (node.type) {
      case "TSTypeAliasDeclaration":
        return this.fieldsOf({ node: node.typeAnnotation, scope }, seen);
      case "TSTypeLiteral":
        return declaredIn(node.members);
      case "ObjectExpression":
        return declaredIn(node.properties);
      case "TSInterfaceDeclaration": {
        const bases = (node.extends ?? []).map(({ expression }) => expression);
        return [...(await inherited(bases)), ...(await declaredIn(node.body.body))];
      }
      case "ClassDeclaration":
      case "ClassExpression": {
        const members = await membersOf({ kind: "class", node, scope }, this.evaluator);
        const own = [
          ...members.filter(({ kind, isStatic }) => kind === "field" && !isStatic),
          ...members.flatMap(({ parameters }) => parameters.filter(({ isField }) => isField)),
        ].map(({ name, typeNode }) => ({ name, typeNode, scope }));
        return [...(await inherited(node.superClass ? [node.superClass] : [])), ...own];
      }
      default:
        return [];
    }
  }
}
