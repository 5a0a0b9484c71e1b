// Reads the names of an operation's parameters from a script's text, for callers that pass them by name.
import type { OperationOutline } from "../../runtime/spi.js";

type Parameters = Omit<OperationOutline, "name">;

const NAME = /^(\*{0,2}|\.{3}|&)([\p{L}_$][\p{L}\p{N}_$]*)\s*(:)?[^=]*(=)?/u;
const QUOTED = /"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'|`(?:\\.|[^`\\])*`/.source;

/** Each ends where the parameters of NAME start. */
const HEADS: Readonly<Record<string, readonly string[]>> = {
  Python: [String.raw`^(?:async\s+)?def\s+NAME\s*(?:\[[^\n]*?\])?\(`],
  Ruby: [String.raw`^def\s+NAME(?:\(|[ \t]+(?=[\p{L}_*])|(?=[ \t]*[\n;=#]))`],
  JavaScript: [
    String.raw`^(?:export\s+)?(?:async\s+)?function\s+NAME\s*\(`,
    String.raw`^(?:export\s+)?(?:const\s+|let\s+|var\s+|(?:module\.)?exports\.)NAME\s*=\s*(?:async\s*)?(?:function[^(]*\(|\(|(?=[\w$]+\s*=>))`,
  ],
};

/** Splits at the commas outside brackets, strings and comments, up to the end of the list. */
function split(text: string, language: string, isBracketed: boolean): string[] {
  const comment = language === "JavaScript" ? String.raw`//.*|/\*[^]*?\*/` : "#.*";
  const parts = [""];
  let depth = 0;
  for (const [token, skipped] of text.matchAll(new RegExp(`(${QUOTED}|${comment})|=>|[^]`, "g"))) {
    if (skipped !== undefined) continue;
    if ("([{".includes(token)) depth++;
    else if (")]}".includes(token)) depth--;
    if (depth < 0 || (!isBracketed && depth === 0 && ["\n", ";", "=>"].includes(token))) break;
    if (depth === 0 && token === ",") parts.push("");
    else parts.push((parts.pop() ?? "") + token);
  }
  return parts.map((part) => part.trim()).filter((part) => part !== "" && part !== "/");
}

/** Undefined unless the script has one plain top-level definition of it. */
export function parametersOf(text: string, language: string, operation: string): Parameters | undefined {
  const name = operation.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&");
  // A script inside a composite is indented as a whole.
  const margin = /^[ \t]*(?=\S)/m.exec(text)?.[0] ?? "";
  const [head, another] = (HEADS[language] ?? []).flatMap((pattern) => [
    ...text.matchAll(new RegExp(`^(?:${margin})?${pattern.slice(1).replace("NAME", () => name)}`, "gmu")),
  ]);
  if (head === undefined || another !== undefined) return undefined;
  const parameters = [];
  const hasNoHoles = language !== "JavaScript";
  for (const part of split(text.slice(head.index + head[0].length), language, head[0].endsWith("("))) {
    const [, mark, word = "", colon, equals] = NAME.exec(part) ?? [];
    if (mark === "*" || mark === "...") return { parameters, hasNoHoles, rest: { name: word } };
    // What follows can be passed by keyword alone, which a wire does not do.
    if (mark || /^[*=]/.test(part) || (colon && language === "Ruby")) break;
    if (mark === undefined) return undefined;
    parameters.push({ name: word, isOptional: equals !== undefined || !hasNoHoles });
  }
  return { parameters, hasNoHoles };
}
