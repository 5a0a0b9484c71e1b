// esbuild reads `import("./" + name)` as a pattern and searches the disk for it, asking no plugin.
// So it must never see one.
import type { Node, Program } from "@babel/types";
import { applyEdits } from "../sources/tokens.js";
import { descendants, nameOf, withoutTypes } from "../syntax.js";

/** Whether a text that spells its names plainly can hold one. */
export const mayComputeImports = (text: string): boolean =>
  /\b(import|require)\s*\((?!\s*["'][^"']*["']\s*\))/.test(text);

/** Each `import` that may start a call with a computed name, however it is spelt. */
const SUSPECT_IMPORT =
  /\bimport(?=\s*(\((?!\s*("[^"\\\n]*"|'[^'\\\n]*')\s*[,)])|\/[/*]|<!--|-->|\.(?!meta\b)))/g;

/** The same question, for JavaScript that may be written to deceive. */
export const mayHideImports = (text: string): boolean =>
  /\brequire\b|\bmodule\b(?! [a-z])|\\u(00[67]|\{)/.test(text) || text.search(SUSPECT_IMPORT) >= 0;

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

export function computedArguments(program: Program): Node[] {
  const found: Node[] = [];
  const add = (argument: Node) => {
    if (argument.type !== "SpreadElement" && !isPlainText(withoutTypes(argument))) found.push(argument);
  };
  for (const node of descendants(program)) {
    if (node.type === "ImportExpression") add(node.source);
    const isCall = node.type === "CallExpression" || node.type === "OptionalCallExpression";
    if (!isCall || !mayBeRequire(node.callee)) continue;
    const [argument] = node.arguments;
    if (argument && mayBePattern(argument)) add(argument);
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
export function hidePatterns(text: string, args: readonly Node[]): string {
  const edits = args.flatMap(({ start, end }) => [
    { start: start ?? 0, end: start ?? 0, text: "[(" },
    { start: end ?? 0, end: end ?? 0, text: ")][0]" },
  ]);
  return applyEdits(text, edits);
}

const LONGEST_PARSED = 2 ** 20;

/** Whether a package's ES module is better served by `disarm`, as its syntax tree would take too much memory. */
export const isTooLongToParse = (text: string): boolean =>
  text.length > LONGEST_PARSED &&
  !/^(const|let|class) module\b|\b(import|as) module\s*(from\b|[,}])/m.test(text);

/**
 * Hides patterns without a parser, in a module that declares `require` and whose computed imports are the loader's.
 * Any that seems to be left gets an escaped letter. That means the same in a text, and is no keyword in code.
 */
export function disarm(text: string): string {
  return `${text.replace(SUSPECT_IMPORT, "impor\\u0074")}\n;var module; export {};`;
}
