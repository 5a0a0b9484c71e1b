import type { Node, Program } from "@babel/types";
import { descendants, nameOf, withoutTypes } from "../syntax.js";

/**
 * esbuild reads `import("./" + name)` as a pattern and searches the disk for it, asking no plugin.
 * So it must never see one.
 */
export interface ComputedImport {
  readonly argument: Node;
  /** False for a call, whose `require` may be the user's own function. */
  readonly isCertain: boolean;
}

/** Whether a text that spells its names plainly can hold one. */
export const mayComputeImports = (text: string): boolean =>
  /\b(import|require)\s*\((?!\s*["'][^"']*["']\s*\))/.test(text);

const isPlainText = (node: Node) =>
  node.type === "StringLiteral" || (node.type === "TemplateLiteral" && node.expressions.length === 0);

function mayBeRequire(callee: Node): boolean {
  const enters = ({ type }: Node) => !/Function|Class|Call|Member/.test(type);
  for (const node of descendants(callee, enters)) {
    const isMember = node.type === "MemberExpression" || node.type === "OptionalMemberExpression";
    if (isMember ? node.computed || nameOf(node.property) === "require" : nameOf(node) === "require") {
      return true;
    }
  }
  return false;
}

export function computedImports(program: Program): ComputedImport[] {
  const found: ComputedImport[] = [];
  const add = (argument: Node | undefined, isCertain: boolean) => {
    if (argument && argument.type !== "SpreadElement" && !isPlainText(withoutTypes(argument))) {
      found.push({ argument, isCertain });
    }
  };
  for (const node of descendants(program)) {
    if (node.type === "ImportExpression") add(node.source, true);
    const isCall = node.type === "CallExpression" || node.type === "OptionalCallExpression";
    if (!isCall || !mayBeRequire(node.callee)) continue;
    const [argument] = node.arguments;
    if (argument && mayBePattern(argument)) add(argument, false);
  }
  return found;
}

function mayBePattern(argument: Node): boolean {
  for (const { type } of descendants(argument, ({ type }) => !/Function|Class|Call/.test(type))) {
    if (type === "BinaryExpression" || type === "TemplateLiteral") return true;
  }
  return false;
}

/** Turns each argument `x` into `[(x)][0]`, which has the same value and is no pattern. */
export function hidePatterns(text: string, imports: readonly ComputedImport[]): string {
  const insertions = imports
    .flatMap(({ argument: { start, end } }) => [
      { at: start ?? 0, text: "[(" },
      { at: end ?? 0, text: ")][0]" },
    ])
    .sort((a, b) => a.at - b.at);
  let copied = 0;
  const parts = insertions.map((insertion) => text.slice(copied, (copied = insertion.at)) + insertion.text);
  return parts.join("") + text.slice(copied);
}
