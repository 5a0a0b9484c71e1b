import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import PYODIDE from "../../implementations/script/python/builds.json" with { type: "json" };
import { LISTED_IMPORTS } from "../../implementations/script/python/realm/imports.js";
import RUBY from "../../implementations/script/ruby/builds.json" with { type: "json" };
import QUICKJS from "../../implementations/shared/javascript/engine/builds.json" with { type: "json" };
import manifest from "../../package.json" with { type: "json" };
import { describePyodide } from "../../scripts/engines/pyodide.js";
import { describeQuickJs } from "../../scripts/engines/quickjs.js";
import { describeRuby } from "../../scripts/engines/ruby.js";

const ENGINES = [
  ["QuickJS", QUICKJS, describeQuickJs],
  ["Pyodide", PYODIDE, describePyodide],
  ["Ruby", RUBY, describeRuby],
];

test.each(ENGINES)(
  "what is recorded of %s is what npm run engines derives",
  async (_, recorded, describe) => {
    expect(await describe(recorded)).toEqual(recorded);
  },
);

test.each(ENGINES)("package.json allows the known builds of %s, and no others", (_, recorded) => {
  const allowed = { ...manifest.dependencies, ...manifest.peerDependencies }[recorded.package];
  expect(allowed).toBe(recorded.builds.map(({ version }) => version).join(" || "));
});

test("Pyodide has every import that the sandbox lists", () => {
  const module = new WebAssembly.Module(readFileSync("node_modules/pyodide/pyodide.asm.wasm"));
  const imported = new Set(WebAssembly.Module.imports(module).map(({ name }) => name));
  expect(LISTED_IMPORTS.filter((name) => !imported.has(name))).toEqual([]);
});
