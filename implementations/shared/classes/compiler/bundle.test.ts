import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { SCADomain } from "pienza";
import { describe, expect, test } from "vitest";
import { folder, open, run } from "../../../../test/support/typescript.js";

const CLASS = "export class A { get() { return value; } }";
const valueOf = async (source) => (await run(await open(source).compile()))("get");

test("compiles a class once for all its components", async () => {
  const { compile, reads } = open({ "a.ts": "export class A {}" });
  const codes = await Promise.all(Array.from({ length: 1000 }, () => compile()));
  expect(codes.every(({ source }) => source.includes("class"))).toBe(true);
  expect(reads).toEqual(["a.ts", "a.ts"]);
});

test("reads UTF-16 with CRLF as it reads UTF-8", async () => {
  const text = `const value = \`é\n😀\`;\n${CLASS}`;
  expect(await valueOf({ "a.ts": Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le") })).toBe(
    "é\n😀",
  );
});

test("gives Node, require and each file's own URL outside the sandbox", async () => {
  const root = folder({
    "app/a.ts": `import { basename } from "node:path"; import { url } from "./lib/b"; import up from "up";
      import { SCADomain } from "pienza"; const name = "c";
      const value = [basename(__dirname), url, up, require("./" + name + ".cjs"), SCADomain.name]; ${CLASS}`,
    "app/lib/b.ts": "export const url = import.meta.url;",
    "app/c.cjs": "module.exports = 3;",
    "store/node_modules/up/index.js": `module.exports = require("beside");`,
    "store/node_modules/beside/index.js": "module.exports = 2;",
    "node_modules/.keep": "",
  });
  symlinkSync(join(root, "store/node_modules/up"), join(root, "node_modules/up"), "junction");
  const url = pathToFileURL(join(root, "app/lib/b.ts")).href;
  expect(await valueOf(join(root, "app"))).toEqual(["app", url, 2, 3, SCADomain.name]);
});

test("gives each STATELESS instance its own copy of a property, of the declared type", async () => {
  const code = await open({
    "a.ts": `export class A { list!: any[]; big!: bigint;
      spoil() { this.list[0].when.setTime(9); return [this.list.push(0), this.big]; } }`,
  }).compile();
  const list = [{ when: new Date(1) }];
  const call = await run(code, { properties: new Map(Object.entries({ list, big: 5 })) });
  expect([await call("spoil"), await call("spoil")]).toEqual(Array(2).fill([2, 5n]));
  expect(list).toEqual([{ when: new Date(1) }]);
});

test("refuses a property that would replace a method", async () => {
  const code = await open({ "a.ts": "export class A { rate() {} }" }).compile();
  await expect(run(code, { properties: new Map([["rate", 1]]) })).rejects.toThrow(/would replace the method/);
});

describe.each([true, false])("where isTrusted is %s", (isTrusted) => {
  test.each([
    [`\n\nconst é = "é"; let x = ;`, "SyntaxError", 3, 24],
    [`const é = 1; let é;`, "SyntaxError", 1, 18],
    [`\nimport "./gone";`, "ImportNotFound", 2, 8],
    [`import "node:fs";`, "BuiltInInSandbox", 1, 8],
    [`import { SCADomain } from "pienza"; SCADomain;`, "ImportNotFound", 1, 10],
    [`import("./" + Date.now());`, "ComputedImport", 1, 8],
  ])("reports %j in an imported file", async (text, messageId, line, column) => {
    const { compile, problems } = open({ "a.ts": `import "./b"; ${CLASS}`, "b.ts": text }, { isTrusted });
    expect(await compile("sandbox")).toBeUndefined();
    expect(problems).toMatchObject([{ messageId, file: "b.ts", line, column }]);
  });
});
