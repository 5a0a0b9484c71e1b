import type { Node, Program } from "@babel/types";
import { descendants } from "../syntax.js";

/** What the bundler must know of a JavaScript script to keep its operations. */
export interface ScriptShape {
  readonly isModule: boolean;
  /** Its top-level functions, classes and variables. */
  readonly names: readonly string[];
}

const isRequire = (node: Node) => node.type === "Identifier" && node.name === "require";

/** Whether it imports, or asks where its module is. */
function needsBundle(node: Node): boolean {
  if (node.type === "CallExpression") return isRequire(node.callee);
  if (node.type === "MemberExpression") return isRequire(node.object);
  if (node.type === "MetaProperty") return node.meta.name === "import";
  if (node.type === "Identifier") return node.name === "__dirname" || node.name === "__filename";
  return /^(Import|Export)/.test(node.type) && "source" in node && Boolean(node.source);
}

function namesIn(statement: Node): string[] {
  const declarations = statement.type === "VariableDeclaration" ? statement.declarations : [];
  const hasOwnName = statement.type === "FunctionDeclaration" || statement.type === "ClassDeclaration";
  const ids = hasOwnName ? [statement.id] : declarations.map(({ id }) => id);
  return ids.flatMap((id) => (id?.type === "Identifier" ? [id.name] : []));
}

/** Undefined if it imports nothing. */
export function shapeOf(path: string, program: Program): ScriptShape | undefined {
  for (const node of descendants(program)) {
    if (!needsBundle(node)) continue;
    return {
      isModule: path.endsWith(".mjs") || program.body.some(({ type }) => /^(Import|Export)/.test(type)),
      names: [...new Set(program.body.flatMap(namesIn))],
    };
  }
  return undefined;
}
