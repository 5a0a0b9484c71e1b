import { execFile } from "node:child_process";
import { symlinkSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { expect, onTestFinished, test, vi } from "vitest";
import { FolderContribution } from "../../../../../dist/runtime/core/contribution/folder.js";
import { component, source } from "../../../../../test/support/domain.js";
import { folder, open } from "../../../../../test/support/typescript.js";

const CLASS = "\nexport class A {}";
const untrusted = (files, limits = {}) => open(files, { isTrusted: false, limits });

function tenantBesideCanary() {
  const outer = folder({
    "canary.js": `console.log("CANARY");`,
    "canary.map": `{ "version": 3, "sources": ["CANARY"], "names": [], "mappings": "AAAA" }`,
    "node_modules/above/index.js": `console.log("CANARY");`,
    "tenant/node_modules/main/package.json": `{ "main": "../../../canary.js" }`,
    "tenant/node_modules/exported/package.json": `{ "exports": "./../../../canary.js" }`,
    "tenant/node_modules/browser/package.json": `{ "browser": { "x": "../../../canary.js" } }`,
    "tenant/node_modules/browser/index.js": `require("x");`,
    "tenant/tsconfig.json": `{ "compilerOptions": { "paths": { "alias": ["../canary.js"] } } }`,
  });
  const root = join(outer, "tenant");
  symlinkSync(join(outer, "canary.js"), join(root, "link.js"));
  return { outer, root, write: (text) => writeFileSync(join(root, "a.ts"), text + CLASS) };
}

test.each([
  ["../canary.js", "PathOutsideContribution"],
  ["OUTER/canary.js", "PathOutsideContribution"],
  ["./link.js", "PathOutsideContribution"],
  ["main", "PathOutsideContribution"],
  ["exported", "PathOutsideContribution"],
  ["browser", "PathOutsideContribution"],
  ["above", "ImportNotFound"],
])("the import %s reaches outside only if trusted", async (specifier, messageId) => {
  const { outer, root, write } = tenantBesideCanary();
  write(`import ${JSON.stringify(specifier.replace("OUTER", outer))};`);
  expect((await open(root).compile("sandbox")).source).toContain("CANARY");
  const { compile, problems } = untrusted(root);
  expect(await compile()).toBeUndefined();
  expect(problems).toMatchObject([{ messageId, line: 1 }]);
});

test("a name that a package computes follows a link outside only if trusted", async () => {
  const { outer, root, write } = tenantBesideCanary();
  symlinkSync(join(outer, "node_modules/above"), join(root, "node_modules/main/folder"), "junction");
  symlinkSync(join(outer, "canary.js"), join(root, "node_modules/main/link.js"));
  const code = `module.exports = (x) => [require("./folder/" + x), require("./li" + x), require("../../../" + x)];`;
  writeFileSync(join(root, "node_modules/main/load.js"), code);
  write(`import "main/load.js";`);
  expect((await open(root).compile("sandbox")).source.match(/CANARY/g)).toHaveLength(2);
  expect((await untrusted(root).compile()).source).not.toContain("CANARY");
});

test("the host lists one folder at a time for computed names, however many there are", async () => {
  const files = { "a.ts": `import "p";${CLASS}`, "node_modules/p/index.js": "" };
  for (let index = 0; index < 5; index++) {
    files["node_modules/p/index.js"] += `require("./${index}.js");`;
    files[`node_modules/p/${index}.js`] = `exports.load = (name) => require("./data/" + name);`;
    for (let each = 0; each < 20; each++) files[`node_modules/p/data/${index}-${each}/a.txt`] = "";
  }
  const { namesIn } = FolderContribution.prototype;
  const inEachTurn = [0];
  const spy = vi.spyOn(FolderContribution.prototype, "namesIn").mockImplementation(function (folder) {
    if (inEachTurn[0]++ === 0) setImmediate(() => inEachTurn.unshift(0));
    return namesIn.call(this, folder);
  });
  onTestFinished(() => spy.mockRestore());
  expect(await untrusted(folder(files)).compile()).toBeDefined();
  expect(spy).toHaveBeenCalledTimes(505);
  expect(Math.max(...inEachTurn)).toBe(1);
});

test("a tsconfig steers nothing", async () => {
  const { root, write } = tenantBesideCanary();
  write(`import "alias";`);
  expect((await open(root).compile("sandbox")).source).toContain("CANARY");
  const { compile, problems } = untrusted(root);
  expect(await compile()).toBeUndefined();
  expect(problems).toMatchObject([{ messageId: "ImportNotFound" }]);
});

test.each([
  `require("PATH/" + x + ".js")`,
  "(require as any)(`PATH/${x}.js`)",
  `module["require"]("PATH/" + x + ".js")`,
  `\\u0072equire(x ? "PATH/" + x + ".js" : "PATH/" + x)`,
  `f(import.meta.url, __dirname);\n//# sourceMappingURL=URL`,
])("%s brings nothing of the host into the bundle", async (text) => {
  const { outer, root, write } = tenantBesideCanary();
  const path = `./${relative(process.cwd(), outer).replaceAll("\\", "/")}`;
  write(text.replaceAll("PATH", path).replace(/URL$/, pathToFileURL(join(outer, "canary.map")).href));
  const { compile, problems } = untrusted(root);
  const bundle = JSON.stringify(await compile());
  expect(problems).toEqual([]);
  for (const secret of ["CANARY", root, process.cwd()]) expect(bundle).not.toContain(secret);
});

test.each([
  `import /**/ ("PATH/" + x + ".js")`,
  `\\u0072equire("PATH/" + x + ".js")`,
  `module["re" + "quire"]("PATH/" + x + ".js")`,
])("%s in a package's ES module sends the bundler to no folder", async (text) => {
  const { outer, root, write } = tenantBesideCanary();
  const path = `./${relative(process.cwd(), outer).replaceAll("\\", "/")}`;
  writeFileSync(
    join(root, "node_modules/main/a.mjs"),
    `globalThis.f = (x) => ${text.replace("PATH", path)};`,
  );
  write(`import "main/a.mjs";`);
  const { compile, problems } = untrusted(root);
  expect((await compile()).source).not.toMatch(/canary|__glob/i);
  expect(problems).toEqual([]);
});

test.each([
  `export const f = (x) => [require("PATH/" + x + ".js"), module.require("PATH/" + x), import("PATH/" + x), "import(x)"];`,
  // The tokenizer takes this division for a regular expression, and so misses the import.
  `export const f = (x) => [function () {} / import /**/ ("PATH/" + x + ".js") / 1];`,
])("a module too long to parse sends the bundler to no folder (%#)", async (text) => {
  const { outer, root, write } = tenantBesideCanary();
  const code = text.replaceAll("PATH", `./${relative(process.cwd(), outer).replaceAll("\\", "/")}`);
  writeFileSync(join(root, "node_modules/main/long.js"), code + " ".repeat(2 ** 20));
  write(`import { f } from "main/long.js"; globalThis.f = f;`);
  const { compile, problems } = untrusted(root);
  const bundle = await compile();
  expect(JSON.stringify([bundle, problems])).not.toMatch(/canary|__glob|cannot be bundled/i);
  if (text.includes('"import(x)"')) expect(bundle.source).toContain('"import(x)"');
  else expect(problems).toMatchObject([{ messageId: "SyntaxError" }]);
});

// The parser tries each level in more than one way.
const SLOW = `${"<T>(a = ".repeat(40)}1${")".repeat(40)};`;

test("a compile that never ends is cut off, while the host and other tenants carry on", async () => {
  const slow = untrusted({ "a.ts": SLOW + CLASS, "b.ts": SLOW + CLASS }, { compileTimeout: "1500ms" });
  const pending = [slow.resolve(), slow.resolve({ module: "b.ts" })];
  expect(await untrusted({ "a.ts": CLASS }).compile()).toMatchObject({ kind: "program" });
  expect(await Promise.all(pending)).toEqual([undefined, undefined]);
  expect(slow.problems).toMatchObject([{ message: expect.stringContaining("more than 1500 ms") }]);
  expect(slow.reads).toEqual(["a.ts"]);
});

test.each([
  ["the parser", { "a.ts": `[${"[],".repeat(1_500_000)}];${CLASS}` }],
  ["the bundler", { "a.ts": `import "./b.json";${CLASS}`, "b.json": "[".repeat(3_000_000) }],
])("memory that %s takes is bounded", async (_, files) => {
  const { compile, problems } = untrusted(files, { compileMemory: "200MiB", compileTimeout: "60s" });
  expect(await compile()).toBeUndefined();
  expect(problems[0].message).toContain("200 MiB of memory");
  expect(await untrusted({ "a.ts": CLASS }).compile()).toBeDefined();
});

test("sources past the size limit are not read", async () => {
  const files = { "a.ts": `import "./b";${CLASS}`, "b.ts": " ".repeat(2000) };
  const { compile, problems, reads } = untrusted(folder(files), { sourceSize: 1000 });
  expect(await compile()).toBeUndefined();
  expect(problems[0].remedy).toContain("limits.sourceSize");
  expect(reads).not.toContain("b.ts");
});

test("a small source cannot fill the host with a large bundle", async () => {
  const text = `enum E { Long = "${"x".repeat(2000)}" } f(${"E.Long,".repeat(500)});`;
  expect((await untrusted({ "a.ts": text + CLASS }).compile()).source.length).toBeGreaterThan(1_000_000);
  const { compile, problems } = untrusted({ "a.ts": text + CLASS }, { sourceSize: 10_000 });
  expect(await compile()).toBeUndefined();
  expect(problems).toMatchObject([{ messageId: "CompileLimitExceeded" }]);
});

test("deep nesting is a problem, not a crash", async () => {
  const { compile, problems } = untrusted({ "a.ts": `${"[".repeat(100_000)}${CLASS}` });
  expect(await compile()).toBeUndefined();
  expect(problems).toMatchObject([{ file: "a.ts", message: "The code is nested too deeply." }]);
});

test.each(["trusted", "untrusted"])("Node exits by itself after a %s compile", async (trust) => {
  const app = source([component("A", "a.ts")], { "a.ts": "export class A { get() { return 42; } }" });
  const script = `import("pienza").then(async ({ SCADomain }) => {
    const domain = await SCADomain.newInstance(${JSON.stringify(app)}, { trust: "${trust}" });
    console.log(await domain.getService("A").get());
    await domain.close();
    setTimeout(() => console.log("still alive"), 8000).unref();
  })`;
  expect((await promisify(execFile)(process.execPath, ["-e", script])).stdout).toBe("42\n");
});
