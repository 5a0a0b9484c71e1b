import { execFileSync } from "node:child_process";
import { SCADomain } from "pienza";
import { expect, test } from "vitest";
import { component, rejection, source, start } from "../../../test/support/domain.js";

const FILES = {
  "lib/money.js": "export const twice = (n) => n * 2;\nexport function fail() {\n  throw new Error('no');\n}",
  "rate.json": "3",
  "node_modules/pad/index.js": "module.exports = (text) => `[${text}]`;",
  "node_modules/addon/index.js": 'module.exports = require("./addon.node");',
  "node_modules/addon/addon.node": "",
  "node_modules/disk/index.js": 'module.exports = require("fs").readFileSync("a");',
  "node_modules/hash/package.json": '{ "name": "hash", "browser": "browser.js", "napi": {} }',
  "node_modules/hash/browser.js": 'export * from "hash-wasm32-wasi";',
};
const MODULE = `import pad from "pad";
import { twice, fail } from "./lib/money.js";
const rate = (await import("./rate.json")).default;
export const run = (n) => pad(twice(n) * rate + unit);
export function broken() { fail(); }`;
const properties = { unit: "kg" };

test.each([
  ["a.js", MODULE],
  ["a.cjs", 'exports._pad = require("pad"); exports.run = function (n) { return this._pad(n * 6 + unit); };'],
  [
    "a.cjs",
    "this.run = (n) => `[${n * 6}${unit}]`; if (require.main === module || __filename !== '/a.cjs') throw 1;",
  ],
  [
    "a.js",
    'with (Math) var pad = require("pad"); const module = 06; function run(n) { return pad(n * module + unit); }',
  ],
  ["a.js", 'const pad = require("pad"); function run(n) { return pad(n * 6 + unit); }'],
  [
    "a.js",
    'const { twice } = await import("./lib/money.js"); const run = (n) => `[${twice(n * 3)}${unit}]`;',
  ],
])("%s imports neighbours and packages (%#)", async (file, text) => {
  const { service } = await start([component("A", file, { properties })], { ...FILES, [file]: text });
  expect(await service("A").run(2)).toBe("[12kg]");
});

test("an inline script imports from beside its composite", async () => {
  const script = 'export { twice } from "./lib/money.js";';
  const element = `<implementation.script language="js">${script}</implementation.script>`;
  const { service } = await start([`<component name="A">${element}</component>`], FILES);
  expect(await service("A").twice(2)).toBe(4);
});

test("an untrusted script imports, and its stacks name its files", async () => {
  const { domain } = await start([]);
  const files = { ...FILES, "a.js": MODULE };
  const tenant = await domain.addContribution(source([component("A", "a.js", { properties })], files), {
    trust: "untrusted",
  });
  const { stack } = await rejection(tenant.getService("A").broken());
  expect(stack).toMatch(/fail \(lib\/money\.js:3:\d+\)\n.*broken \(a\.js:5:\d+\)/);
  expect(stack).not.toContain("bundle");
});

test.each([
  ['import "node:fs";', /needs Node[^]*reference to a host service/],
  ['import "addon/addon.node";', /is native code[^]*reference to a host service/],
  ['import "addon";', /is native code[^]*pure JavaScript package/],
  ['import "hash";', /is native code[^]*reference to a host service/],
  ["WebAssembly.compile();", /WebAssembly is not defined. A sandbox lacks this built-in[^]*host service/],
  ["document.title;", /document is not defined. A sandbox is no browser/],
  ['import "./absent.js";', /a\.js:1[^]*Cannot find the module/],
])("%s is explained", async (text, message) => {
  const given = source([component("A", "a.js")], { ...FILES, "a.js": text });
  expect((await rejection(SCADomain.newInstance(given, { onLog() {} }))).message).toMatch(message);
});

test.each([
  ["disk", /fs.readFileSync: "fs" needs Node.*reference to a host service/],
  ["addon", /is native code.*pure JavaScript package/],
  ["hash", /is native code[^]*reference to a host service/],
])("the package %s is explained to TypeScript in a sandbox", async (name, message) => {
  const files = { ...FILES, "a.ts": `import "${name}"; export class A {}` };
  const given = source([component("A", "a.ts", { isolate: { mode: "sandbox" } })], files);
  expect((await rejection(SCADomain.newInstance(given, { onLog() {} }))).message).toMatch(message);
});

test("the bundler is loaded only for a real import", () => {
  const sources = ['// require("pad")\nfunction run() {}', MODULE].map((text) =>
    source([component("A", "a.js", { properties })], { ...FILES, "a.js": text }),
  );
  const program = `const { SCADomain } = await import("pienza");
    const { cache } = (await import("node:module")).createRequire(process.cwd() + "/");
    for (const source of JSON.parse(process.argv[1])) {
      await (await SCADomain.newInstance(source)).close();
      console.log(Object.keys(cache).some((file) => /node_modules.esbuild/.test(file)));
    }`;
  const args = ["-e", `(async () => { ${program} })()`, JSON.stringify(sources)];
  expect(execFileSync(process.execPath, args, { encoding: "utf8" })).toBe("false\ntrue\n");
});
