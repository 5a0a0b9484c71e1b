import type { Node, Program, Statement, TSInterfaceDeclaration } from "@babel/types";
import { nameOf, withoutTypes } from "../syntax.js";

/** What a top-level name stands for: a declaration or expression, or another module. `member` picks from either. */
export type Binding = ({ readonly node: Node } | { readonly from: string }) & { readonly member?: string };

/** The top-level names of one file. A name may be both a value and a type. */
export class ModuleScope {
  readonly values = new Map<string, Binding>();
  readonly types = new Map<string, Binding>();
  readonly exports = new Map<string, Binding>();
  /** The modules of `export * from`. */
  readonly stars: string[] = [];

  constructor(
    readonly path: string,
    readonly program: Program,
  ) {
    for (const statement of program.body) this.read(statement);
  }

  private read(statement: Statement): void {
    // The comment before `export` is about what is exported.
    if ("declaration" in statement && statement.declaration)
      statement.declaration.leadingComments ??= statement.leadingComments;
    if (statement.type === "ImportDeclaration") {
      for (const specifier of statement.specifiers) {
        const from = statement.source.value;
        const member = specifier.type === "ImportSpecifier" ? nameOf(specifier.imported) : "default";
        this.values.set(
          specifier.local.name,
          specifier.type === "ImportNamespaceSpecifier" ? { from } : { from, member },
        );
      }
    } else if (statement.type === "ExportAllDeclaration") {
      this.stars.push(statement.source.value);
    } else if (statement.type === "ExportDefaultDeclaration") {
      this.declare(statement.declaration);
      this.exports.set("default", { node: statement.declaration });
    } else if (statement.type === "ExportNamedDeclaration") {
      for (const name of statement.declaration ? this.declare(statement.declaration) : []) {
        this.exports.set(name, { node: { type: "Identifier", name } });
      }
      for (const specifier of statement.specifiers) {
        const local = specifier.type === "ExportSpecifier" ? specifier.local : undefined;
        const from = statement.source?.value;
        const binding =
          from === undefined ? local && { node: local } : { from, member: local && nameOf(local) };
        if (binding) this.exports.set(nameOf(specifier.exported) ?? "", binding);
      }
    } else if (statement.type === "ExpressionStatement") {
      this.readCommonJsExport(statement.expression);
    } else this.declare(statement);
  }

  /** Gives the names that it declared. */
  private declare(node: Node): string[] {
    if (node.type === "TSTypeAliasDeclaration") {
      this.types.set(node.id.name, { node });
      return [node.id.name];
    }
    if (node.type === "TSInterfaceDeclaration") {
      const earlier = this.types.get(node.id.name);
      if (earlier && "node" in earlier && earlier.node.type === "TSInterfaceDeclaration")
        merge(earlier.node, node);
      else this.types.set(node.id.name, { node });
      return [node.id.name];
    }
    if ((node.type === "ClassDeclaration" || node.type === "TSEnumDeclaration") && node.id) {
      this.values.set(node.id.name, { node });
      return [node.id.name];
    }
    if (node.type !== "VariableDeclaration") return [];
    return node.declarations.flatMap(({ id, init }) => {
      // A variable may change before it is used, unless it names a class or a required module.
      const value = init && (node.kind === "const" || /Class|Call/.test(init.type)) ? init : node;
      if (id.type === "Identifier") {
        this.values.set(id.name, { node: value });
        return [id.name];
      }
      return (id.type === "ObjectPattern" ? id.properties : []).flatMap((property) => {
        if (property.type !== "ObjectProperty" || property.computed) return [];
        if (property.value.type !== "Identifier") return [];
        this.values.set(property.value.name, { node: value, member: nameOf(property.key) });
        return [property.value.name];
      });
    });
  }

  private readCommonJsExport(node: Node): void {
    if (node.type !== "AssignmentExpression") return;
    const target = dottedName(node.left);
    const value = withoutTypes(node.right);
    const name = /^(?:module\.)?exports\.([^.]+)$/.exec(target)?.[1];
    if (name !== undefined) this.exports.set(name, { node: value });
    if (target !== "module.exports") return;
    this.exports.set("default", { node: value });
    for (const property of value.type === "ObjectExpression" ? value.properties : []) {
      if (property.type !== "ObjectProperty" || property.computed) continue;
      this.exports.set(nameOf(property.key) ?? "", { node: property.value });
    }
  }
}

/** TypeScript makes one interface of those that share a name. */
function merge(first: TSInterfaceDeclaration, next: TSInterfaceDeclaration): void {
  for (const member of next.body.body) first.body.body.push(member);
  for (const base of next.extends ?? []) (first.extends ??= []).push(base);
  for (const comment of next.leadingComments ?? []) (first.leadingComments ??= []).push(comment);
}

function dottedName(node: Node): string {
  if (node.type === "Identifier") return node.name;
  return node.type === "MemberExpression" && !node.computed
    ? `${dottedName(node.object)}.${dottedName(node.property)}`
    : "";
}
