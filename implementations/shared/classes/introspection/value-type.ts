import type { Node, TSTypeParameterInstantiation, TSTypeReference } from "@babel/types";
import type { Collection, ValueType } from "../model.js";
import { nameOf } from "../syntax.js";
import type { InterfaceReader } from "./interfaces.js";
import type { Evaluator, Value } from "./evaluator.js";
import type { ModuleScope } from "./module-scope.js";

const UNTYPED: ValueType = { isMany: false };
const MAX_DEPTH = 16;

/** By the kind of a type's or an initial value's node. */
const XSD_OF_NODE = new Map([
  ["TSStringKeyword", "string"],
  ["StringLiteral", "string"],
  ["TemplateLiteral", "string"],
  ["TSNumberKeyword", "double"],
  ["NumericLiteral", "double"],
  ["TSBooleanKeyword", "boolean"],
  ["BooleanLiteral", "boolean"],
  ["TSBigIntKeyword", "integer"],
  ["BigIntLiteral", "integer"],
]);
const XSD_OF_GLOBAL = new Map([
  ["Date", "dateTime"],
  ["Uint8Array", "base64Binary"],
]);
const XSD_OF_OWN = new Map([
  ["Int", "int"],
  ["Long", "long"],
  ["Double", "double"],
  ["Decimal", "decimal"],
]);
const COLLECTIONS = new Map<string | undefined, Collection["kind"]>([
  ["Map", "map"],
  ["ReadonlyMap", "map"],
  ["Set", "set"],
  ["ReadonlySet", "set"],
  ["Record", "record"],
]);
const XSD_OF_CONSTANT = new Map([
  ["string", "string"],
  ["number", "double"],
  ["boolean", "boolean"],
]);

const isAbsence = ({ type }: Node) => type === "TSUndefinedKeyword" || type === "TSNullKeyword";

function common(types: readonly ValueType[]): ValueType {
  const [first = UNTYPED] = types;
  if (types.length === 1) return first;
  return {
    xsd: types.every(({ xsd }) => xsd === first.xsd) ? first.xsd : undefined,
    isMany: first.isMany && types.every(({ isMany }) => isMany),
  };
}

const listOf = (item: ValueType): ValueType => (item.isMany ? { isMany: true } : { ...item, isMany: true });

function typeOfValue(value: Value): ValueType {
  if (value.kind === "list") return listOf(common(value.items.map(typeOfValue)));
  return value.kind === "constant"
    ? { xsd: XSD_OF_CONSTANT.get(typeof value.value), isMany: false }
    : UNTYPED;
}

/** An interface, an object type or a class. */
export interface Declaration {
  readonly node: Node;
  readonly scope: ModuleScope;
}

/** Reads a member's type from its annotation or, as TypeScript would infer it, from its initial value. */
export class TypeReader {
  /** By a type's `record`. */
  readonly declarations: Declaration[] = [];
  private readonly indexes = new Map<Node, number>();

  constructor(
    private readonly evaluator: Evaluator,
    private readonly interfaces: InterfaceReader,
  ) {}

  async read(node: Node | null | undefined, scope: ModuleScope, depth = 0): Promise<ValueType> {
    if (!node || depth > MAX_DEPTH) return UNTYPED;
    const inner = (child: Node | null | undefined) => this.read(child, scope, depth + 1);
    const commonOf = async (children: readonly (Node | null)[]) => {
      const types: ValueType[] = [];
      for (const child of children) types.push(await inner(child));
      return common(types);
    };
    switch (node.type) {
      case "TSTypeAnnotation":
      case "TSParenthesizedType":
      case "TSAsExpression":
        return inner(node.typeAnnotation);
      case "TSTypeOperator":
        return node.operator === "readonly" ? inner(node.typeAnnotation) : UNTYPED;
      case "TSLiteralType":
        return inner(node.literal);
      case "UnaryExpression":
        return node.operator === "-" ? inner(node.argument) : UNTYPED;
      case "BinaryExpression":
        return /^(\*\*?|[-+/%])$/.test(node.operator) ? commonOf([node.left, node.right]) : UNTYPED;
      case "TSUnionType":
        return commonOf(node.types.filter((type) => !isAbsence(type)));
      case "TSArrayType":
        return listOf(await inner(node.elementType));
      case "ArrayExpression":
        return listOf(await commonOf(node.elements));
      case "NewExpression":
        return {
          xsd: XSD_OF_GLOBAL.get(nameOf(node.callee) ?? ""),
          isMany: false,
          ...(await this.collection(
            nameOf(node.callee),
            (node.typeParameters as TSTypeParameterInstantiation | undefined)?.params,
            scope,
            depth,
          )),
        };
      case "ObjectExpression":
      case "TSTypeLiteral": {
        const index =
          "members" in node ? node.members.find(({ type }) => type === "TSIndexSignature") : undefined;
        const { xsd } = await inner(index?.type === "TSIndexSignature" ? index.typeAnnotation : undefined);
        return {
          record: this.indexOf({ node, scope }),
          isMany: false,
          collection: { kind: "record", value: xsd },
        };
      }
      case "TSTypeReference":
        return this.named(node, scope, depth + 1);
      case "Identifier":
      case "MemberExpression":
        return typeOfValue(await this.evaluator.evaluate(node, scope));
      default:
        return { xsd: XSD_OF_NODE.get(node.type), isMany: false };
    }
  }

  private indexOf(declaration: Declaration): number {
    const index = this.indexes.get(declaration.node) ?? this.declarations.push(declaration) - 1;
    this.indexes.set(declaration.node, index);
    return index;
  }

  private async named(node: TSTypeReference, scope: ModuleScope, depth: number): Promise<ValueType> {
    const { typeName } = node;
    const name = typeName.type === "Identifier" ? typeName.name : typeName.right.name;
    const value = await (typeName.type === "Identifier"
      ? this.evaluator.type(name, scope)
      : this.evaluator.evaluate(typeName, scope));
    const interfaceModel = await this.interfaces.read(value);
    if (interfaceModel && "node" in value)
      return { name: interfaceModel.name, interfaceModel, record: this.indexOf(value), isMany: false };
    if (value.kind === "alias") return this.read(value.node.typeAnnotation, value.scope, depth);
    if (value.kind === "record") return common([...value.fields.values()].map(typeOfValue));
    if (value.kind !== "foreign") return UNTYPED;
    const argument = () => this.read(node.typeParameters?.params[0], scope, depth);
    if (name === "Array" || name === "ReadonlyArray") return listOf(await argument());
    if (name === "ServiceProxy") return argument();
    if (name === "ServiceReference" || name === "CallableReference")
      return { ...(await argument()), isHandle: true };
    const xsd = XSD_OF_GLOBAL.get(name) ?? XSD_OF_OWN.get(name);
    if (xsd !== undefined) return { xsd, isMany: false };
    return {
      name,
      isMany: false,
      ...(await this.collection(name, node.typeParameters?.params, scope, depth)),
    };
  }

  private async collection(
    name: string | undefined,
    parameters: readonly Node[] = [],
    scope: ModuleScope,
    depth: number,
  ): Promise<Pick<ValueType, "collection">> {
    const kind = COLLECTIONS.get(name);
    if (kind === undefined) return {};
    const scalar = async (node: Node | undefined) => {
      const { xsd, isMany } = await this.read(node, scope, depth + 1);
      return isMany ? undefined : xsd;
    };
    const key = kind === "set" ? undefined : await scalar(parameters[0]);
    return { collection: { kind, key, value: await scalar(parameters.at(-1)) } };
  }
}
