import type { Node, Program } from "@babel/types";
import { descendants, nameOf } from "../syntax.js";

/** What the bundler must know of a JavaScript script to keep its operations. */
export interface ScriptShape {
  readonly isModule: boolean;
  /** Its top-level functions, classes and variables. */
  readonly names: readonly string[];
}

function isImport(node: Node): boolean {
  if (node.type === "CallExpression")
    return node.callee.type === "Identifier" && nameOf(node.callee) === "require";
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
    if (!isImport(node)) continue;
    return {
      isModule: path.endsWith(".mjs") || program.body.some(({ type }) => /^(Import|Export)/.test(type)),
      names: [...new Set(program.body.flatMap(namesIn))],
    };
  }
  return undefined;
}
