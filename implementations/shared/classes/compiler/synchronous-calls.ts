import type { Node, Program } from "@babel/types";
import { Diagnostics, type Diagnostic } from "../diagnostic.js";
import { descendants, nameOf, placeOf } from "../syntax.js";

const COMBINATORS = ["all", "race", "allSettled", "any"];

const isFunction = (node: Node) => "params" in node;
const isCall = (node: Node) => node.type === "CallExpression" || node.type === "OptionalCallExpression";
const isMember = (node: Node) => node.type === "MemberExpression" || node.type === "OptionalMemberExpression";

/** The parts of `object.name(...args)`. */
function methodCall(node: Node): { object: Node; name: string | undefined; args: Node[] } | undefined {
  if (!isCall(node) || !isMember(node.callee)) return undefined;
  const { object, property, computed } = node.callee;
  return { object, name: computed ? undefined : nameOf(property), args: node.arguments };
}

const identifierOf = (node: Node | undefined) => (node?.type === "Identifier" ? node.name : undefined);

/** Any name in a declaration. One that hides a reference somewhere is given the benefit of the doubt everywhere. */
function declaredNames(nodes: readonly Node[]): Set<string | undefined> {
  const patterns = nodes.flatMap((node): (Node | null | undefined)[] => {
    if (node.type === "CatchClause") return [node.param];
    return [
      ...("id" in node ? [node.id] : []),
      ...("local" in node ? [node.local] : []),
      ...(isFunction(node) ? (node.params as Node[]) : []),
    ];
  });
  return new Set(patterns.flatMap((pattern) => (pattern ? [...descendants(pattern)].map(identifierOf) : [])));
}

/** What a function gives, as far as its own `return`s show. */
function resultsOf(node: Node | undefined): Node[] {
  if (node?.type !== "ArrowFunctionExpression" && node?.type !== "FunctionExpression") return [];
  const { body } = node;
  if (body.type !== "BlockStatement") return [body];
  return [...descendants(body, (each) => !isFunction(each))].flatMap((each) =>
    each.type === "ReturnStatement" && each.argument ? [each.argument] : [],
  );
}

/** Warns where a script takes the result of a synchronous reference for a promise. */
export function warnOfSynchronousCalls(
  path: string,
  program: Program,
  synchronous: readonly string[],
): readonly Diagnostic[] {
  if (synchronous.length === 0) return [];
  const nodes = [...descendants(program)];
  const declared = declaredNames(nodes);
  const diagnostics = new Diagnostics();

  function referenceIn(node: Node): string | undefined {
    // One target of a reference that has many.
    const name = identifierOf(isMember(node) && node.computed ? node.object : node);
    return name !== undefined && synchronous.includes(name) && !declared.has(name) ? name : undefined;
  }

  /** `aliases` has the parameter that stands for each target, as in `shops.map((shop) => ...)`. */
  function calledBy(node: Node, aliases?: ReadonlyMap<string | undefined, string | undefined>) {
    const call = methodCall(node.type === "AwaitExpression" ? node.argument : node);
    if (call === undefined || call.name === "map") return undefined;
    return referenceIn(call.object) ?? aliases?.get(identifierOf(call.object) ?? "");
  }

  function calledAmong(list: Node | null | undefined): string | undefined {
    if (!list) return undefined;
    if (list.type === "SpreadElement") return calledAmong(list.argument);
    if (list.type === "ArrayExpression") {
      const inItem = (item: Node | null) =>
        item?.type === "SpreadElement" ? calledAmong(item) : item && calledBy(item);
      return list.elements.map(inItem).find(Boolean) ?? undefined;
    }
    const call = methodCall(list);
    const isFrom = call?.name === "from" && identifierOf(call.object) === "Array";
    if (call?.name !== "map" && !isFrom) return undefined;
    const source = isFrom ? call.args[0] : call.object;
    const mapper = call.args[isFrom ? 1 : 0];
    const parameter = mapper && isFunction(mapper) ? (mapper.params[0] as Node | undefined) : undefined;
    const aliases = new Map([[identifierOf(parameter), source ? referenceIn(source) : undefined]]);
    return resultsOf(mapper)
      .map((result) => calledBy(result, aliases))
      .find(Boolean);
  }

  function warn(node: Node, reference: string | undefined, consequence: string): void {
    if (reference === undefined) return;
    diagnostics.add({
      severity: "warning",
      messageId: "SynchronousCallAsPromise",
      place: placeOf(path, node),
      message: `Calls on "${reference}" are synchronous, so ${consequence}.`,
      remedy: `Add p:async="true" to the reference or to implementation.script, and await its calls.`,
    });
  }

  for (const node of nodes) {
    const { object, name = "", args = [] } = methodCall(node) ?? {};
    if (object === undefined) continue;
    if (name === "then") warn(node, calledBy(object), "the result is no promise, and has no .then");
    else if (identifierOf(object) === "Promise" && COMBINATORS.includes(name))
      warn(node, calledAmong(args[0]), `those given to Promise.${name} run one after another`);
  }
  return diagnostics.outcome(undefined).diagnostics;
}
