import type { Node, Program } from "@babel/types";
import { descendants } from "../syntax.js";

/** What the bundler must know of a JavaScript script to keep its operations. */
export interface ScriptShape {
  readonly isModule: boolean;
  /** Its top-level functions, classes and variables. */
  readonly names: readonly string[];
}

const isRequire = (node: Node) => node.type === "Identifier" && node.name === "require";

function isImport(node: Node): boolean {
  if (node.type === "CallExpression") return isRequire(node.callee);
  if (node.type === "MetaProperty") return node.meta.name === "import";
  return /^(Import|Export)/.test(node.type) && "source" in node && Boolean(node.source);
}

/** The engine has no `using`, which the bundler rewrites. */
const needsBundler = (node: Node) =>
  isImport(node) || (node.type === "VariableDeclaration" && node.kind.endsWith("using"));

const isFileName = (node: Node) => node.type === "Identifier" && /^__(dir|file)name$/.test(node.name);

const assumesModule = (node: Node) =>
  node.type === "MemberExpression" ? isRequire(node.object) : isFileName(node);

const asksIfModule = (node: Node) =>
  node.type === "UnaryExpression" &&
  node.operator === "typeof" &&
  node.argument.type === "Identifier" &&
  /^(require|module|__dirname|__filename)$/.test(node.argument.name);

function namesIn(statement: Node): string[] {
  const declarations = statement.type === "VariableDeclaration" ? statement.declarations : [];
  const hasOwnName = statement.type === "FunctionDeclaration" || statement.type === "ClassDeclaration";
  const ids = hasOwnName ? [statement.id] : declarations.map(({ id }) => id);
  return ids.flatMap((id) => (id?.type === "Identifier" ? [id.name] : []));
}

/** Undefined if it can run as it is. */
export function shapeOf(path: string, program: Program): ScriptShape | undefined {
  const nodes = [...descendants(program)];
  if (!nodes.some(needsBundler) && (!nodes.some(assumesModule) || nodes.some(asksIfModule))) return undefined;
  return {
    isModule: path.endsWith(".mjs") || program.body.some(({ type }) => /^(Import|Export)/.test(type)),
    names: [...new Set(program.body.flatMap(namesIn))],
  };
}
