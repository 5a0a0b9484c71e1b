import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { SCADomain } from "pienza";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { component, composite, rejection } from "../../../../../test/support/domain.js";
import { open, run } from "../../../../../test/support/typescript.js";

const json = JSON.stringify;
const packageOf = (name, files) =>
  Object.fromEntries(Object.entries(files).map(([path, text]) => [`node_modules/${name}/${path}`, text]));

const PACKAGES = {
  ...packageOf("old", {
    "index.js": `#!/usr/bin/env node
      this.isExports = this === exports;
      exports.sloppy = function (a) {
        a = 010; for (leaked = 0; leaked < 2; leaked++);
        with ({ b: "\\101" }) return [arguments[0], b, leaked, (function () { return this; })() === globalThis];
      };
      exports.strict = require("./strict");
      exports.cycle = require("./a").seen;
      exports.about = [module.id === __filename, __filename.slice(__dirname.length + 1), module.loaded,
        require.main === module, require.cache[__filename] === module, module.children.length,
        require.resolve("./strict") === require("path").join(__dirname, "strict.js")];
      exports.absent = () => { try { require("absent"); } catch (error) { return error.code; } };
      exports.fresh = () => { const a = require("./data"); delete require.cache[require.resolve("./data")]; return a === require("./data"); };
      exports.module = () => require("./module.mjs").kind;
      exports.imported = async () => [(await import("./module.mjs")).kind, (await import("compiled")).default];
      exports.walk = function* () { for (const each of yield) return each; };
      exports.fail = () => { throw new Error("no"); };
      return;
      exports.isExports = false;`,
    "mobile.js": `exports.load = () => { try { require("./typed"); } catch (error) { return error.name; } };`,
    "typed.js": "var size: number = 1;",
    "strict.js": `"use strict"; module.exports = (function () { return typeof this; })();`,
    "a.js": `module.exports = { early: 1 }; module.exports.seen = require("./b");`,
    "b.js": `module.exports = { ...require("./a") };`,
    "data.json": "{}",
    "module.mjs": `export const kind = (function () { return typeof this; })();`,
  }),
  ...packageOf("months", {
    "index.js": `exports.known = {}; var load = require;
      exports.aliased = (name) => (load("./lang/" + name), exports.known[name]);
      exports.joined = (name) => require(require("path").join(__dirname, "data", name + ".json"));
      exports.listed = () => ["./extra"].map((name) => require(name));`,
    "lang/de.js": `require("../index.js").known.de = "Januar";`,
    "lang/broken.js": "not JavaScript",
    "data/fr.json": `"janvier"`,
    "extra.js": "module.exports = 1;",
  }),
  ...packageOf("compiled", {
    "package.json": json({ main: "main.js", module: "module.js" }),
    "main.js": `Object.defineProperty(exports, "__esModule", { value: true }); exports.default = 1; exports.named = 2;`,
    "module.js": "export const named = 'another copy';",
  }),
  ...packageOf("modern", {
    "package.json": json({
      name: "modern",
      type: "module",
      exports: { ".": "./index.js", "./self": { node: "./self.js" } },
      imports: { "#inner": "./self.js" },
    }),
    "index.js": `import compiled from "compiled"; import self from "modern/self"; import inner from "#inner";
      import { createRequire } from "node:module";
      const require = createRequire(import.meta.url);
      export const values = [compiled, self, inner, require("./data.json")];
      export const page = async (name) => (await import(\`./pages/\${name}.js\`)).default;
      export const optional = () => import("./optional.js").catch(() => "absent");`,
    "self.js": "export default 3;",
    "data.json": "4",
    "pages/one.js": "export default 5;",
    "optional.js": `import "absent";`,
  }),
  ...packageOf("server", {
    "index.mjs": `import fs, { readFile } from "fs"; import * as http from "node:http"; import { promisify } from "util";
      import old from "./old.cjs";
      const read = promisify(readFile);
      class Pool extends http.Agent { size() { return 1; } }
      export const unused = [typeof read, new Pool().size(), typeof (fs && fs.readFileSync), old.type];
      export const uses = { read: () => read("a"), text: () => \`\${http.maxHeaderSize}\`, ...old.uses };`,
    "old.cjs": `const { Socket } = require("net");
      exports.type = [typeof Socket, require("fs").constants.R_OK, parseInt(process.versions.node) >= 20];
      exports.uses = { make: () => new Socket(), list: () => Object.keys(require("http").STATUS_CODES),
        computed: () => require("child" + "_process"), tried() { try { require("dns"); } catch (error) { throw error; } } };`,
  }),
};

const AS_IN_NODE = [
  "[old.isExports, old.sloppy(1), old.strict, (function () { return typeof this; })()]",
  "[old.cycle, old.about, old.absent(), old.fresh()]",
  "[old.module(), await old.imported()]",
  "[months.aliased('de'), months.joined('fr'), months.listed()]",
  "[compiled, compiled.default, named]",
  "[modern.values, await modern.page('one'), await modern.optional()]",
  "server.unused",
  "(await import('old/mobile.js')).default.load()",
  "[import.meta.resolve('./a b/../c.js?d'), import.meta.resolve('modern')].map((url) => url.replace(new URL('.', import.meta.url), ''))",
  "[import.meta.resolve('path'), import.meta.resolve('node:' + 'fs'.trim())]",
  "(await import('node:' + 'path'.trim())).posix.join('a', 'b')",
  "[old.walk(), (function* () { a: for (const [b] of yield) { continue a; } })()].map((it) => [it.next(), it.next([[1]])])",
];

const JOBS = `import old from "old"; import months from "months"; import compiled, { named } from "compiled";
import * as modern from "modern"; import * as server from "server/index.mjs";
export { old, server };
export const jobs = [${AS_IN_NODE.map((job) => `async () => JSON.stringify(${job})`).join(",\n")}];`;

const FILES = {
  ...PACKAGES,
  "package.json": json({ type: "module" }),
  "jobs.js": JOBS,
  "a.ts": `import { jobs, old, server } from "./jobs.js";
    import one from "compiled";
    export class A { one() { return one; } job(index) { return jobs[index](); } fail() { old.fail(); } use(name) { return server.uses[name](); } }`,
  "test.composite": composite(component("A", "a.ts")),
};

let root, expected;
beforeAll(() => {
  root = mkdtempSync(join(tmpdir(), "pienza modules "));
  for (const [path, text] of Object.entries(FILES)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
  const program = `import { jobs } from "./jobs.js"; for (const job of jobs) console.log(await job());`;
  const options = { cwd: root, encoding: "utf8", stdio: "pipe" } as const;
  expected = execFileSync(process.execPath, ["--input-type=module", "-e", program], options).split("\n");
  return () => rmSync(root, { recursive: true });
});

describe.each([
  ["a worker", "trusted", () => root],
  ["an untrusted folder", "untrusted", () => root],
  ["untrusted files in memory", "untrusted", () => ({ files: FILES })],
])("in %s", (_, trust, source) => {
  let domain, service;
  const logs = [];
  beforeAll(async () => {
    domain = await SCADomain.newInstance(source(), { trust, onLog: ({ text }) => logs.push(text) });
    service = domain.getService("A");
  });
  afterAll(() => domain.close());

  test.each(AS_IN_NODE.map((job, index) => [job, index]))("%s is as in Node", async (_, index) => {
    expect(await service.job(index)).toBe(expected[index]);
  });

  test("a default import that is used as it stands is the compiled module's own", async () => {
    expect(await service.one()).toBe(1);
  });

  test("a stack shows the place in a CommonJS file", async () => {
    expect((await rejection(service.fail())).stack).toMatch(/node_modules\/old\/index\.js:17:\d\d\b/);
  });

  test.runIf(trust === "untrusted").each([
    ["read", 'Cannot use fs.readFile: "fs"'],
    ["text", 'Cannot use http.maxHeaderSize: "http"'],
    ["make", 'Cannot use net.Socket: "net"'],
    ["list", 'Cannot use http.STATUS_CODES: "http"'],
    ["computed", '"child_process"'],
    ["tried", '"dns"'],
  ])("real use of Node is explained: %s", async (name, start) => {
    await expect(service.use(name)).rejects.toThrow(
      `${start} needs Node, which a sandbox does not have. Reach`,
    );
  });

  test.runIf(trust === "untrusted")("it is logged once, as a package may catch the error", async () => {
    await rejection(service.use("read"));
    await rejection(service.use("read"));
    expect(logs.filter((text) => text.startsWith("Cannot use fs.readFile"))).toHaveLength(1);
  });
});

const CLASS = "export class A { get() { return value; } }";

test("a computed name stays within its share of sourceSize, and says so", async () => {
  const files = {
    "a.ts": `import value from "big"; ${CLASS}`,
    "secret.json": `"SECRET"`,
    ...packageOf("big", {
      "index.js": `module.exports = (name) => [require("./data/" + name), require("../../" + name), "../../secret.json"];`,
      "data/a.json": `"SMALL"`,
      "data/b.json": json("LARGE".repeat(1000)),
    }),
  };
  const { compile, problems } = open(files, { limits: { sourceSize: 4000 } });
  expect((await compile("sandbox")).source.match(/SECRET|SMALL|LARGE/g)).toEqual(["SMALL"]);
  expect(problems).toMatchObject([{ severity: "warning", messageId: "ComputedImport", line: 1 }]);
});

test("import.meta.resolve says why it cannot find a package by a computed name", async () => {
  const text = `export class A { get() { return import.meta.resolve("o" + "ld".trim()); } }`;
  const call = await run(await open({ ...PACKAGES, "a.ts": text }).compile());
  await expect(call("get")).rejects.toThrow(/Cannot resolve "old".*write its name in full/);
});

test.each(["node_modules/p/package.json", "tsconfig.json"])("a malformed %s is named", async (file) => {
  const { compile, problems } = open({
    "a.ts": `import value from "p"; ${CLASS}`,
    "node_modules/p/index.js": "module.exports = 1;",
    [file]: '{ "main": ',
  });
  await compile();
  expect(problems).toMatchObject([
    { severity: "warning", message: expect.stringContaining(`"${file}" is not valid JSON`) },
  ]);
});

test("CommonJS gets the same Pienza as the class, and may require JSON and TypeScript", async () => {
  const code = await open({
    "b.cjs": `module.exports = [require("pienza").ServiceRuntimeException, require("./c.json"), require("./d.ts").d];`,
    "c.json": "[1]",
    "d.ts": "export const d: number = 2;",
    "a.ts": `import { ServiceRuntimeException } from "pienza"; import b from "./b.cjs";
      const value = [b[0] === ServiceRuntimeException, b[1], b[2]]; ${CLASS}`,
  }).compile();
  expect(await (await run(code))("get")).toEqual([true, [1], 2]);
});

test("code for a bundler gets the default export of a compiled module, or else the whole", async () => {
  const code = await open({
    ...PACKAGES,
    "named.cjs": "exports.__esModule = true; exports.a = 2;",
    "a.ts": `import one from "compiled"; import all from "./named.cjs"; const value = [one, all.a]; ${CLASS}`,
  }).compile();
  expect(await (await run(code))("get")).toEqual([1, 2]);
});

test.each([
  [`import "b"; ${CLASS}`, "node_modules/b/index.mjs", `\nimport "absent";`, "ImportNotFound", 8],
  [`import "./b.cjs"; ${CLASS}`, "b.cjs", `\nrequire("absent");`, "ImportNotFound", 9],
  [`import "./b.cjs"; ${CLASS}`, "b.cjs", `\nrequire("fs");`, "BuiltInInSandbox", 9],
])("what is sure to fail is a problem at start (%#)", async (text, file, imported, messageId, column) => {
  const { compile, problems } = open({ "a.ts": text, [file]: imported });
  expect(await compile("sandbox")).toBeUndefined();
  expect(problems).toMatchObject([{ messageId, file, line: 2, column }]);
});
