import type {
  Class,
  Node,
  TSEnumDeclaration,
  TSInterfaceDeclaration,
  TSTypeAliasDeclaration,
} from "@babel/types";
import type { Files } from "../sources/files.js";
import type { Resolver } from "../sources/resolver.js";
import type { Evaluator } from "../introspection/evaluator.js";
import type { Binding, ModuleScope } from "../introspection/module-scope.js";
import { isCode, isInPackage, nameOf } from "../syntax.js";

export type TypeNode = TSInterfaceDeclaration | TSTypeAliasDeclaration | TSEnumDeclaration | Class;

export interface Declared {
  readonly kind: "declared";
  readonly name: string;
  readonly node: TypeNode;
  readonly scope: ModuleScope;
}

export type Meaning =
  | Declared
  | { readonly kind: "module"; readonly scope: ModuleScope }
  | { readonly kind: "global"; readonly name: string }
  /** The package itself, or one of its exports. */
  | { readonly kind: "pienza"; readonly name?: string }
  | { readonly kind: "member"; readonly owner: Declared; readonly name: string }
  | { readonly kind: "unknown" };

const UNKNOWN: Meaning = { kind: "unknown" };

const isTypeNode = (node: Node): node is TypeNode =>
  /^(TSInterface|TSTypeAlias|TSEnum|Class)Declaration$/.test(node.type);

interface Index {
  readonly declared: Map<string, Declared>;
  readonly exported: Set<string>;
}

/** Follows the names of types, which live apart from those of values, through declarations and imports. */
export class TypeNames {
  private readonly indexes = new Map<ModuleScope, Index>();
  private readonly followed = new Map<Binding, Meaning>();

  constructor(
    private readonly evaluator: Evaluator,
    private readonly resolver: Resolver,
    private readonly files: Files,
  ) {}

  /** `node` is a name, possibly with dots. */
  async meaningOf(node: Node, scope: ModuleScope): Promise<Meaning> {
    if (node.type === "Identifier") return this.named(node.name, scope);
    if (node.type === "TSQualifiedName")
      return this.member(await this.meaningOf(node.left, scope), node.right.name);
    if (node.type === "MemberExpression" && !node.computed)
      return this.member(await this.meaningOf(node.object, scope), nameOf(node.property) ?? "");
    if (!isTypeNode(node)) return UNKNOWN;
    return node.id ? this.named(node.id.name, scope) : { kind: "declared", name: "default", node, scope };
  }

  async named(name: string, scope: ModuleScope): Promise<Meaning> {
    const declared = this.index(scope).declared.get(name);
    if (declared) return declared;
    const binding = scope.values.get(name);
    return binding ? this.follow(binding, scope) : { kind: "global", name };
  }

  /** The types that a file declares. */
  declaredIn(scope: ModuleScope): string[] {
    return [...this.index(scope).declared.keys()];
  }

  async exported(scope: ModuleScope, name: string, seen = new Set<ModuleScope>()): Promise<Meaning> {
    if (this.index(scope).exported.has(name)) return this.named(name, scope);
    const binding = scope.exports.get(name);
    if (binding) return this.follow(binding, scope);
    seen.add(scope);
    let found = UNKNOWN;
    for (const specifier of scope.stars) {
      const source = await this.import(specifier, scope);
      if (source.kind === "pienza") found = { kind: "pienza", name };
      if (source.kind !== "module" || seen.has(source.scope)) continue;
      const meaning = await this.exported(source.scope, name, seen);
      if (meaning.kind !== "unknown") return meaning;
    }
    return found;
  }

  async import(specifier: string, importer: ModuleScope): Promise<Meaning> {
    if (specifier === "pienza") return { kind: "pienza" };
    let found = await this.resolver.resolve(specifier, importer.path);
    if (found === "missing" && specifier.startsWith("."))
      found = await this.resolver.resolve(`${specifier.replace(/\.js$/, "")}.d.ts`, importer.path);
    if (typeof found === "string" || !isCode(found.path)) return UNKNOWN;
    const typings = await this.files.find([found.path.replace(/\.([cm]?)js$/, ".d.$1ts")]);
    const { path } = typeof typings === "string" ? found : typings;
    const scope = await this.evaluator.open(path, isInPackage(path));
    return scope ? { kind: "module", scope } : UNKNOWN;
  }

  async member(owner: Meaning, name: string): Promise<Meaning> {
    if (owner.kind === "module") return this.exported(owner.scope, name);
    if (owner.kind === "declared") return { kind: "member", owner, name };
    return owner.kind === "pienza" && owner.name === undefined ? { kind: "pienza", name } : UNKNOWN;
  }

  private async follow(binding: Binding, scope: ModuleScope): Promise<Meaning> {
    const known = this.followed.get(binding);
    if (known) return known;
    // What a name finds if it leads back to itself.
    this.followed.set(binding, UNKNOWN);
    const whole = await ("from" in binding
      ? this.import(binding.from, scope)
      : this.meaningOf(binding.node, scope));
    const meaning = binding.member === undefined ? whole : await this.member(whole, binding.member);
    this.followed.set(binding, meaning);
    return meaning;
  }

  private index(scope: ModuleScope): Index {
    const known = this.indexes.get(scope);
    if (known) return known;
    const index: Index = { declared: new Map(), exported: new Set() };
    for (const statement of scope.program.body) {
      const node = "declaration" in statement ? statement.declaration : statement;
      if (!node || !isTypeNode(node) || !node.id) continue;
      const { name } = node.id;
      // The scope has merged an interface's later declarations into its first.
      if (!index.declared.has(name)) index.declared.set(name, { kind: "declared", name, scope, node });
      if (statement.type === "ExportNamedDeclaration") index.exported.add(name);
    }
    this.indexes.set(scope, index);
    return index;
  }
}
