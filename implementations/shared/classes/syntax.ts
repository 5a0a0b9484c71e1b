import { parse, type ParserPlugin } from "@babel/parser";
import type { Node, Program } from "@babel/types";
import { messageOf } from "../../../runtime/spi.js";
import type { Diagnostic } from "./diagnostic.js";
import type { Place } from "./model.js";

export const isTypeScript = (path: string): boolean => /\.[cm]?ts$/.test(path);
export const isCode = (path: string): boolean => /\.[cm]?[jt]s$/.test(path);
export const isInPackage = (path: string): boolean => /(^|\/)node_modules\//.test(path);

export function placeOf(file: string, { loc }: Node): Place {
  return { file, line: loc?.start.line, column: loc ? loc.start.column + 1 : undefined };
}

export function syntaxError(place: Place | undefined, text: string): Diagnostic {
  const message = text.replace(/[.:]?$/, ".");
  return { severity: "error", messageId: "SyntaxError", place, message, remedy: "Correct the code." };
}

/** Comments are kept only where they may hold one of these. */
const TAGS = /@(Remotable|Conversational|EndsConversation|OneWay|Callback|throws)\b/;

/** Lets pass the mistakes that leave a usable tree, which the bundler then reports. */
export function parseSource(path: string, text: string): Program | Diagnostic {
  // Only the standard grammar lets a decorator follow `export`, and only the legacy one takes any expression.
  const decorators = /\bexport\s+(default\s+)?@/.test(text) ? "decorators" : "decorators-legacy";
  const plugins: ParserPlugin[] = [decorators, "decoratorAutoAccessors"];
  if (isTypeScript(path)) plugins.push(["typescript", { dts: /\.d\.[cm]?ts$/.test(path) }]);
  try {
    return parse(text, {
      sourceType: "module",
      errorRecovery: true,
      attachComment: TAGS.test(text),
      createImportExpressions: true,
      plugins,
    }).program;
  } catch (error) {
    const { loc } = error as { loc?: { line: number; column: number } };
    const text =
      error instanceof RangeError
        ? "The code is nested too deeply"
        : messageOf(error).replace(/ \(\d+:\d+\)$/, "");
    return syntaxError({ file: path, line: loc?.line, column: loc && loc.column + 1 }, text);
  }
}

/** The expression within `as`, `satisfies`, `!` and type arguments. */
export function withoutTypes(node: Node): Node {
  const isWrapper =
    node.type === "TSAsExpression" ||
    node.type === "TSSatisfiesExpression" ||
    node.type === "TSNonNullExpression" ||
    node.type === "TSTypeAssertion" ||
    node.type === "TSInstantiationExpression";
  return isWrapper ? withoutTypes(node.expression) : node;
}

/** The text of a name that may be written as an identifier or as a string. */
export function nameOf(node: Node): string | undefined {
  if (node.type === "Identifier") return node.name;
  return node.type === "StringLiteral" || node.type === "NumericLiteral" ? String(node.value) : undefined;
}

/** `root` and all below it, except below the nodes that `enters` refuses. */
export function* descendants(root: Node, enters: (node: Node) => boolean = () => true): Generator<Node> {
  const pending = [root];
  for (let node = pending.pop(); node; node = pending.pop()) {
    yield node;
    if (!enters(node)) continue;
    for (const child of Object.values(node).flat() as (Partial<Node> | null | undefined)[]) {
      if (typeof child?.type === "string") pending.push(child as Node);
    }
  }
}
