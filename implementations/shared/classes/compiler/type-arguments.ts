import { Diagnostics } from "../diagnostic.js";
import { Evaluator } from "../introspection/evaluator.js";
import { ModuleScope } from "../introspection/module-scope.js";
import { DECORATORS_OF_TYPES } from "../model.js";
import { descendants, isInPackage, parseSource } from "../syntax.js";
import type { Files } from "../sources/files.js";
import type { Resolver } from "../sources/resolver.js";

const MAY_NAME_A_TYPE = /@[\w$.]+\s*\(/;

/**
 * Blanks the arguments of `@Service(Tax)` and `@Callback(Listener)`, which name no value. They have
 * been read already, and all else keeps its line and column.
 */
export async function withoutTypeArguments(
  path: string,
  text: string,
  files: Files,
  resolver: Resolver,
): Promise<string> {
  if (isInPackage(path) || !MAY_NAME_A_TYPE.test(text)) return text;
  const program = parseSource(path, text);
  if ("severity" in program) return text;
  const scope = new ModuleScope(path, program);
  const evaluator = new Evaluator(files, resolver, new Diagnostics());
  const ranges: [number, number][] = [];
  for (const node of descendants(program)) {
    if (node.type !== "Decorator" || node.expression.type !== "CallExpression") continue;
    const { callee, arguments: args, end } = node.expression;
    const start = args[0]?.start;
    const value = await evaluator.evaluate(callee, scope);
    if (value.kind === "decorator" && DECORATORS_OF_TYPES.includes(value.name) && start && end)
      ranges.push([start, end - 1]);
  }
  let result = "";
  for (const [start, end] of ranges.sort(([a], [b]) => a - b)) {
    if (start >= result.length)
      result += text.slice(result.length, start) + text.slice(start, end).replace(/./g, " ");
  }
  return result + text.slice(result.length);
}
