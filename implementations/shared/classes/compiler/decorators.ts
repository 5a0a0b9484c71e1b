// TypeScript has two kinds of decorator, which are written alike and called differently. Pienza's own suit both.
import { posix } from "node:path";
import type { Decorator, Node } from "@babel/types";
import type { BuildFailure, OnLoadResult } from "esbuild";
import { build } from "../../../../runtime/internal/esbuild.js";
import { Diagnostics } from "../diagnostic.js";
import { Evaluator } from "../introspection/evaluator.js";
import { ModuleScope } from "../introspection/module-scope.js";
import { DECORATORS_OF_TYPES } from "../model.js";
import type { Files } from "../sources/files.js";
import type { Resolver } from "../sources/resolver.js";
import { applyEdits, type Edit } from "../sources/tokens.js";
import { descendants, isInPackage, isTypeScript, parseSource, placeOf } from "../syntax.js";

const MAY_DECORATE = /@[\w$(]/;
const STANDARD_TYPES = /DecoratorContext\b|\bClassAccessorDecorator/;
const MOST_FILES_SEARCHED = 20;

/**
 * Wraps a decorator that is about to be called in the legacy way, and refuses one that proves to be standard: it
 * reads a context from its second parameter, or gives a function for a member.
 */
const GUARD = `
function __pienzaLegacy(decorator, written) {
  const refuse = () => {
    throw new TypeError("@" + written + " is a standard decorator, but this file is compiled for legacy ones. " +
      "Give its second parameter a type such as ClassMethodDecoratorContext, or name DecoratorContext in this file.");
  };
  if (typeof decorator !== "function") return decorator;
  const text = Function.prototype.toString.call(decorator);
  const second = /^[^(]*\\([^,()]*,\\s*([\\w$]+|\\{)/.exec(text)?.[1]?.replaceAll("$", "\\\\$");
  const keys = "(kind|name|static|private|access|metadata|addInitializer)\\\\b";
  const reads = "(?<![\\\\w$.])" + second + "\\\\??\\\\." + keys + "|[{,]\\\\s*" + keys + "[^{}]*}\\\\s*=\\\\s*" + second + "\\\\s*[;,]";
  const isStandard = second === "{" || (second && new RegExp(reads).test(text) && !text.includes("typeof " + second));
  if (decorator.length === 2 && isStandard && !text.includes("arguments")) refuse();
  return (...args) => {
    const result = decorator(...args);
    return args.length > 1 && typeof args[2] !== "number" && typeof result === "function" ? refuse() : result;
  };
}`;

interface Use {
  readonly node: Decorator;
  readonly isOnParameter: boolean;
}

function decoratorsIn(program: Node): Use[] {
  return [...descendants(program)].flatMap((owner) => {
    const decorators = ("decorators" in owner && owner.decorators) || [];
    return decorators.map((node) => ({ node, isOnParameter: !/^(Class|TSDeclareMethod)/.test(owner.type) }));
  });
}

function rootName(node: Node): string | undefined {
  if (node.type === "CallExpression") return rootName(node.callee);
  if (node.type === "MemberExpression") return rootName(node.object);
  return node.type === "Identifier" ? node.name : undefined;
}

/** Whether the file that declares a decorator, or its typings, speak of a standard decorator's context. */
async function isDeclaredStandard(name: string, scope: ModuleScope, files: Files, resolver: Resolver) {
  const binding = scope.values.get(name);
  const pending: [string, string][] = binding && "from" in binding ? [[binding.from, scope.path]] : [];
  for (let index = 0; index < MOST_FILES_SEARCHED; index++) {
    const next = pending[index];
    if (next === undefined) break;
    const found = await resolver.resolve(...next);
    if (typeof found === "string") continue;
    const typings = await files.find([found.path.replace(/\.([cm]?)js$/, ".d.$1ts"), found.path]);
    const text = (typeof typings === "object" && (await files.read(typings.path))) || "";
    // A package that offers both kinds keeps to the legacy one.
    if (STANDARD_TYPES.test(text)) return !isInPackage(found.path) || !/PropertyDe|PropertyKey/.test(text);
    for (const [, from = ""] of text.matchAll(/\bexport\s[^;"']{1,500}\bfrom\s*["'](\.[^"']*)/g)) {
      pending.push([from, found.path]);
    }
  }
  return false;
}

const blank = (text: string, start: number, end: number): Edit => ({
  start,
  end,
  text: text.slice(start, end).replace(/./g, " "),
});

/**
 * Chooses the kind for a file. It also blanks the arguments of `@Service(Tax)` and `@Callback(Listener)`, which
 * name no value and have been read already. All else keeps its line.
 */
export async function prepareDecorators(
  path: string,
  text: string,
  files: Files,
  resolver: Resolver,
  diagnostics: Diagnostics,
): Promise<{ text: string; isStandard: boolean }> {
  const isOwnCode = !isInPackage(path) || isTypeScript(path);
  const program = isOwnCode && MAY_DECORATE.test(text) ? parseSource(path, text) : undefined;
  if (!program || "severity" in program) return { text, isStandard: false };
  const scope = new ModuleScope(path, program);
  const evaluator = new Evaluator(files, resolver, new Diagnostics());
  const edits: Edit[] = [];
  const [own, foreign]: [Use[], Use[]] = [[], []];
  for (const use of decoratorsIn(program)) {
    const { expression } = use.node;
    const call = expression.type === "CallExpression" ? expression : undefined;
    const value = await evaluator.evaluate(call?.callee ?? expression, scope);
    (value.kind === "decorator" ? own : foreign).push(use);
    const [start, end] = [call?.arguments[0]?.start, call?.end];
    if (value.kind === "decorator" && DECORATORS_OF_TYPES.includes(value.name) && start && end) {
      edits.push(blank(text, start, end - 1));
    }
  }
  // JavaScript has only the standard kind.
  if (foreign.length === 0 || !isTypeScript(path))
    return { text: applyEdits(text, edits), isStandard: false };

  const { experimentalDecorators } = await resolver.tsConfigs.of(posix.dirname(path));
  let isStandard = experimentalDecorators === false || STANDARD_TYPES.test(text);
  for (const name of new Set(foreign.map(({ node }) => rootName(node.expression) ?? ""))) {
    isStandard ||= await isDeclaredStandard(name, scope, files, resolver);
  }
  if (!isStandard) {
    for (const { node } of foreign) {
      const [start, end] = [(node.start ?? 0) + 1, node.end ?? 0];
      const name = JSON.stringify(rootName(node.expression) ?? "(...)");
      edits.push({ start, end: start, text: "__pienzaLegacy(" }, { start: end, end, text: `, ${name})` });
    }
    return { text: applyEdits(text, edits) + GUARD, isStandard };
  }
  // Those of ours on parameters have been read, and do nothing when they run.
  for (const { node, isOnParameter } of [...own, ...foreign]) {
    if (isOnParameter) edits.push(blank(text, node.start ?? 0, node.end ?? 0));
  }
  for (const { node } of foreign.filter(({ isOnParameter }) => isOnParameter)) {
    diagnostics.error(
      "InvalidDecorator",
      placeOf(path, node),
      "This file has standard decorators, and only a legacy decorator can go on a parameter.",
      "Keep the two kinds in separate files.",
    );
  }
  return { text: applyEdits(text, edits), isStandard };
}

/** The bundler takes TypeScript's decorators for legacy ones, and JavaScript's for standard ones. */
export async function withStandardDecorators(sourcefile: string, contents: string): Promise<OnLoadResult> {
  try {
    const { outputFiles } = await build({
      stdin: { contents, sourcefile, loader: "ts" },
      write: false,
      target: "esnext",
      sourcemap: "inline",
      sourcesContent: false,
      logLevel: "silent",
      tsconfigRaw: {},
    });
    return { contents: outputFiles[0]?.text ?? "", loader: "js" };
  } catch (error) {
    if (error instanceof Error && "errors" in error) return { errors: (error as BuildFailure).errors };
    throw error;
  }
}

/** esbuild's `addInitializer` gives a number, which fails a decorator that returns what it gave. */
export const withMendedHelper = (code: string): string =>
  code.replace(/^(var __decoratorContext\d* = .* : )(fns\.push\()/m, "$1void $2");
