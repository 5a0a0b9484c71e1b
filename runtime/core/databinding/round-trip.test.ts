import { deepStrictEqual } from "node:assert";
import fc from "fast-check";
import { expect, test } from "vitest";
import { ExtensionPointRegistry } from "../extensions/registry.js";
import { resolveLimits } from "../limits/limits.js";
import { TYPES, typedValues, untypedXml } from "./arbitraries.fixture.js";
import { TransformerGraph } from "./graph.js";

const { databindings } = new ExtensionPointRegistry();
const NAMES = ["value", ...databindings.elements];
const edges = (await Promise.all(databindings.elements.map((name) => databindings.get(name)))).flatMap(
  ({ transformers }) => transformers,
);
const graph = new TransformerGraph(edges);
const modules = new Map(await Promise.all(edges.map(async ({ module }) => [module, await import(module)])));
const context = { limits: resolveLimits(undefined) };

function travel(value, type, route) {
  const part = { type, types: TYPES, element: { namespace: "urn:root", name: "root" }, path: "args[0]" };
  return route
    .slice(1)
    .flatMap((to, index) => graph.cheapest(route[index], to))
    .reduce(
      (message, edge) =>
        modules.get(edge.module)[edge.export ?? "default"](part, context)(structuredClone(message)),
      value,
    );
}

const pairs = NAMES.flatMap((one) => NAMES.filter((other) => other !== one).map((other) => [one, other]));

test.each(pairs)("typed values survive %s to %s and back", (one, other) => {
  fc.assert(
    fc.property(typedValues, ({ type, value }) => {
      deepStrictEqual(travel(value, type, ["value", one, other, one, "value"]), value);
    }),
    { seed: 6, numRuns: Number(process.env.PROPERTY_RUNS ?? 150) },
  );
});

test("with no contract, every kind of value survives XML", () => {
  fc.assert(
    fc.property(untypedXml, (value) => {
      deepStrictEqual(travel(value, { kind: "any" }, ["value", "xml", "element", "xml", "value"]), value);
    }),
    { seed: 6, numRuns: 1000 },
  );
});

test("the cheapest chain wins, not the shortest", () => {
  const edge = (from, to, weight) => ({ from, to, weight, module: "" });
  const [direct, first, second] = [edge("a", "c", 30), edge("a", "b", 10), edge("b", "c", 10)];
  const small = new TransformerGraph([direct, first, second, edge("b", "a", 1)]);
  expect(small.cheapest("a", "c")).toEqual([first, second]);
  expect(small.cheapest("a", "a")).toEqual([]);
  expect(small.cheapest("c", "a")).toBeUndefined();
});
