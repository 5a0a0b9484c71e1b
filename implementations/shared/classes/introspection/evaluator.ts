import type {
  CallExpression,
  Class,
  Node,
  ObjectExpression,
  TSEnumDeclaration,
  TSInterfaceDeclaration,
  TSTypeAliasDeclaration,
} from "@babel/types";
import type { Files } from "../sources/files.js";
import type { Resolver } from "../sources/resolver.js";
import type { Diagnostics } from "../diagnostic.js";
import { DECORATORS } from "../model.js";
import { isCode, isInPackage, nameOf, parseSource, withoutTypes } from "../syntax.js";
import { ModuleScope, type Binding } from "./module-scope.js";

export interface ClassValue {
  readonly kind: "class";
  readonly node: Class;
  readonly scope: ModuleScope;
}

/** What an expression is known to be without running it. */
export type Value =
  | ClassValue
  | { readonly kind: "constant"; readonly value: string | number | boolean | undefined }
  | { readonly kind: "list"; readonly items: readonly Value[] }
  | { readonly kind: "record"; readonly fields: ReadonlyMap<string, Value> }
  | { readonly kind: "module"; readonly scope: ModuleScope }
  | { readonly kind: "alias"; readonly node: TSTypeAliasDeclaration; readonly scope: ModuleScope }
  | { readonly kind: "interface"; readonly node: TSInterfaceDeclaration; readonly scope: ModuleScope }
  | { readonly kind: "decorator"; readonly name: string; readonly args: readonly Value[] }
  | { readonly kind: "pienza" }
  /** A global, or from a module that has no source to read. */
  | { readonly kind: "foreign" }
  | { readonly kind: "unknown" };

const UNKNOWN: Value = { kind: "unknown" };
const FOREIGN: Value = { kind: "foreign" };

const isOwnName = (value: Value, name: string) => value.kind === "constant" && value.value === name;

/** Follows names through declarations and imports. It is asked one question at a time. */
export class Evaluator {
  private readonly scopes = new Map<string, ModuleScope | undefined>();
  private readonly known = new Map<Binding, Value>();

  constructor(
    private readonly files: Files,
    private readonly resolver: Resolver,
    private readonly diagnostics: Diagnostics,
  ) {}

  /** Undefined after reporting why it cannot be read. */
  async open(path: string, isOptional = false): Promise<ModuleScope | undefined> {
    if (this.scopes.has(path)) return this.scopes.get(path);
    const text = await this.files.read(path);
    const program = text === undefined ? undefined : parseSource(path, text);
    const scope = program && !("severity" in program) ? new ModuleScope(path, program) : undefined;
    if (program && "severity" in program && !isOptional) this.diagnostics.add(program);
    this.scopes.set(path, scope);
    return scope;
  }

  async evaluate(expression: Node, scope: ModuleScope): Promise<Value> {
    const node = withoutTypes(expression);
    switch (node.type) {
      case "StringLiteral":
      case "NumericLiteral":
      case "BooleanLiteral":
        return { kind: "constant", value: node.value };
      case "Identifier": {
        const binding = scope.values.get(node.name);
        const value = binding && (await this.follow(binding, scope));
        // An interface may share its name with a token, so that `@Service(Tax)` passes tsc.
        const isToken = value === undefined || value.kind === "unknown" || isOwnName(value, node.name);
        if (isToken && scope.types.has(node.name)) return this.type(node.name, scope);
        if (value) return value;
        return node.name === "undefined" ? { kind: "constant", value: undefined } : FOREIGN;
      }
      case "TemplateLiteral": {
        const parts = await this.evaluateAll(node.expressions, scope);
        const texts = node.quasis.map(({ value }): Value => ({ kind: "constant", value: value.cooked }));
        return concatenate(texts.flatMap((text, index) => [text, ...parts.slice(index, index + 1)]));
      }
      case "BinaryExpression": {
        const parts = node.operator === "+" ? await this.evaluateAll([node.left, node.right], scope) : [];
        const isText = parts.some((part) => part.kind === "constant" && typeof part.value === "string");
        return isText ? concatenate(parts) : UNKNOWN;
      }
      case "ArrayExpression":
        return { kind: "list", items: await this.evaluateAll(node.elements, scope) };
      case "ObjectExpression":
        return this.record(node, scope);
      case "TSEnumDeclaration":
        return this.enumeration(node, scope);
      case "ClassDeclaration":
      case "ClassExpression":
        return { kind: "class", node, scope };
      case "TSTypeAliasDeclaration":
        return { kind: "alias", node, scope };
      case "TSInterfaceDeclaration":
        return { kind: "interface", node, scope };
      case "TSQualifiedName":
        return this.member(await this.evaluate(node.left, scope), node.right.name);
      case "MemberExpression": {
        const name = await this.keyOf(node.property, node.computed, scope);
        return name === undefined ? UNKNOWN : this.member(await this.evaluate(node.object, scope), name);
      }
      case "CallExpression":
        return this.call(node, scope);
      default:
        return UNKNOWN;
    }
  }

  /** What a name means where a type is expected. */
  async type(name: string, scope: ModuleScope): Promise<Value> {
    const binding = scope.types.get(name) ?? scope.values.get(name);
    return binding ? this.follow(binding, scope) : FOREIGN;
  }

  async keyOf(key: Node, isComputed: boolean | undefined, scope: ModuleScope): Promise<string | undefined> {
    if (!isComputed) return nameOf(key);
    const value = await this.evaluate(key, scope);
    return value.kind === "constant" ? String(value.value) : undefined;
  }

  /** Undefined if there is no such export. */
  async exported(
    scope: ModuleScope,
    name: string,
    seen = new Set<ModuleScope>(),
  ): Promise<Value | undefined> {
    const binding = scope.exports.get(name);
    if (binding) return this.follow(binding, scope);
    seen.add(scope);
    for (const specifier of name === "default" ? [] : scope.stars) {
      const source = await this.import(specifier, scope);
      if (source.kind === "pienza" && DECORATORS.includes(name)) return this.member(source, name);
      if (source.kind !== "module" || seen.has(source.scope)) continue;
      const value = await this.exported(source.scope, name, seen);
      if (value) return value;
    }
    return undefined;
  }

  private async evaluateAll(nodes: readonly (Node | null)[], scope: ModuleScope): Promise<Value[]> {
    const values: Value[] = [];
    for (const node of nodes) values.push(node ? await this.evaluate(node, scope) : UNKNOWN);
    return values;
  }

  private async follow(binding: Binding, scope: ModuleScope): Promise<Value> {
    const known = this.known.get(binding);
    if (known) return known;
    // What a definition finds if it leads back to itself.
    this.known.set(binding, UNKNOWN);
    const whole = await ("from" in binding
      ? this.import(binding.from, scope)
      : this.evaluate(binding.node, scope));
    const value = binding.member === undefined ? whole : await this.member(whole, binding.member);
    this.known.set(binding, value);
    return value;
  }

  /** An import that cannot be found is the bundler's to report, which knows if it was only a type. */
  private async import(specifier: string, importer: ModuleScope): Promise<Value> {
    if (specifier === "pienza") return { kind: "pienza" };
    const found = await this.resolver.resolve(specifier, importer.path);
    if (typeof found === "string" || !isCode(found.path)) return FOREIGN;
    const scope = await this.open(found.path, isInPackage(found.path));
    return scope ? { kind: "module", scope } : FOREIGN;
  }

  private async member(owner: Value, name: string): Promise<Value> {
    switch (owner.kind) {
      case "pienza":
        return DECORATORS.includes(name) ? { kind: "decorator", name, args: [] } : FOREIGN;
      case "module": {
        const value = (await this.exported(owner.scope, name)) ?? FOREIGN;
        // A package's build may have left nothing that can be read.
        return value.kind === "unknown" && isInPackage(owner.scope.path) ? FOREIGN : value;
      }
      case "record":
        return owner.fields.get(name) ?? UNKNOWN;
      default:
        return owner.kind === "foreign" ? FOREIGN : UNKNOWN;
    }
  }

  private async call({ callee, arguments: args }: CallExpression, scope: ModuleScope): Promise<Value> {
    const [first] = args;
    if (nameOf(callee) === "require" && first?.type === "StringLiteral")
      return this.import(first.value, scope);
    const value = await this.evaluate(callee, scope);
    return value.kind === "decorator" ? { ...value, args: await this.evaluateAll(args, scope) } : UNKNOWN;
  }

  private async record({ properties }: ObjectExpression, scope: ModuleScope): Promise<Value> {
    const fields = new Map<string, Value>();
    for (const property of properties) {
      if (property.type === "SpreadElement") {
        const spread = await this.evaluate(property.argument, scope);
        if (spread.kind !== "record") return UNKNOWN;
        for (const [name, value] of spread.fields) fields.set(name, value);
        continue;
      }
      const name = await this.keyOf(property.key, property.computed, scope);
      if (name === undefined) return UNKNOWN;
      fields.set(
        name,
        property.type === "ObjectProperty" ? await this.evaluate(property.value, scope) : UNKNOWN,
      );
    }
    return { kind: "record", fields };
  }

  private async enumeration({ members }: TSEnumDeclaration, scope: ModuleScope): Promise<Value> {
    const fields = new Map<string, Value>();
    let next: Value = { kind: "constant", value: 0 };
    for (const { id, initializer } of members) {
      const value: Value = initializer ? await this.evaluate(initializer, scope) : next;
      fields.set(nameOf(id) ?? "", value);
      next =
        value.kind === "constant" && typeof value.value === "number"
          ? { kind: "constant", value: value.value + 1 }
          : UNKNOWN;
    }
    return { kind: "record", fields };
  }
}

const MAX_CONSTANT_LENGTH = 10_000;

function concatenate(parts: readonly Value[]): Value {
  let text = "";
  for (const part of parts) {
    if (part.kind !== "constant") return UNKNOWN;
    text += String(part.value);
  }
  return text.length > MAX_CONSTANT_LENGTH ? UNKNOWN : { kind: "constant", value: text };
}
