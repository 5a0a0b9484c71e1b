import { describe, expect, it } from "vitest";
import { component, rejection, start } from "../../../test/support/domain.js";
import { loadScript, script, startInstance, thrownBy } from "../../../test/support/javascript-instance.js";

describe("operations", () => {
  it.each([
    ["function f() { return 1; }"],
    ["const f = () => 1;"],
    ["let f = async () => 1;"],
    ["var f = function () { return 1; };"],
    ["'use strict'; const one = await Promise.resolve(1); function f() { return one; }"],
    ["// export nothing\nconst text = `\nexport const x`; with ({}) var f = () => 1;"],
    ["const g = () => 1; export { g as f };"],
    ["const one = await new Promise((r) => setTimeout(r, 1, 1)); export const f = () => one;"],
    ["#!/usr/bin/env node\nfunction f() { return 1; } new Promise(() => {})"],
    ["function Map() {} const Error = 0, Promise = 0, Object = 0; async function f() { return 1; }"],
    ["module.exports = { one: 1, f() { return this.one; } };", "guest.cjs"],
  ])("are found in %s", async (text, path = undefined) => {
    expect((await loadScript(text, { path })).call("f")).toBe(1);
  });

  it("are never built-ins, classes, private or unexported", async () => {
    const classic = await loadScript("class Shape {} function _hidden() {} const n = 1; function area() {}");
    for (const name of [
      "eval",
      "setTimeout",
      "toString",
      "constructor",
      "__proto__",
      "Shape",
      "_hidden",
      "n",
    ]) {
      expect(thrownBy(() => classic.call(name))).toMatchObject({ code: "NO_SUCH_OPERATION" });
    }
    expect(thrownBy(() => classic.call("aera")).message).toContain("area");
    const module = await loadScript("function inner() {} export function outer() {}");
    expect(thrownBy(() => module.call("inner")).code).toBe("NO_SUCH_OPERATION");
  });

  it("follow a variable that is assigned again", async () => {
    const guest = await loadScript("let f = () => { f = () => 2; return 1; };");
    expect([guest.call("f"), guest.call("f")]).toEqual([1, 2]);
  });
});

describe("errors", () => {
  it.each([
    ["function f() {\n\n  let x = ;\n}", "SyntaxError", 3],
    ["export function f() {}\n\nlet x = ;", "SyntaxError", 3],
    ["with ({}) {}\n\nlet x = ;", "SyntaxError", 3],
    ["\nnull.x;", "TypeError", 2],
    ["export {};\nawait 1;\nthrow new RangeError('late');", "RangeError", 3],
  ])("at load have their line: %j", async (text, name, line) => {
    expect(await rejection(loadScript(text))).toMatchObject({ name, line, file: "guest.js" });
  });

  it("in an inline script count lines in the composite, and a check runs nothing", async () => {
    const broken = await startInstance({ ...script("\n)", "a.composite"), firstLine: 10 });
    expect(broken.begin("check").error).toMatchObject({ name: "SyntaxError", file: "a.composite", line: 11 });
    const sound = await startInstance(script("export {}; console.log('ran'); throw 1;"));
    expect(sound.finish(sound.begin("check"))).toBeUndefined();
    expect(sound.output).toEqual([]);
  });

  it("say what to do about an import", async () => {
    expect((await rejection(loadScript("import fs from 'node:fs';"))).remedy).toContain("Bundle");
  });

  it("keep their name, fields and cause, with the user's frames alone", async () => {
    const guest = await loadScript(`class OutOfStock extends Error {}
      async function order() {
        await 1;
        throw Object.assign(new OutOfStock("none", { cause: new TypeError("why", { cause: 4 }) }),
          { socket() {}, huge: new Array(2 ** 31), sku: "A1", code: "TIMEOUT" });
      }`);
    const error = thrownBy(() => guest.call("order"));
    expect(error).toMatchObject({ name: "OutOfStock", sku: "A1", cause: { name: "TypeError", cause: 4 } });
    expect(Object.keys(error)).toEqual(["sku", "code", "component"]);
    expect(error.stack).toMatch(
      /^OutOfStock: none(\n {4}at \w+ \(guest\.js:\d+:\d+\))+\n {4}\(fields that .* left out: socket, huge\)$/,
    );
  });

  it("survive endless recursion, and a throw in a timer", async () => {
    const { service, logs } = await start([component("A", "a.js")], {
      "a.js": `const direct = () => direct() + 1;
        const parse = () => JSON.parse("[".repeat(1e6));
        const late = () => new Promise((resolve) => { setTimeout(() => null.x); setTimeout(resolve, 5, "alive"); });`,
    });
    const overflow = { name: "RangeError", message: "Maximum call stack size exceeded" };
    expect(await rejection(service("A").direct())).toMatchObject(overflow);
    expect(await rejection(service("A").parse())).toMatchObject(overflow);
    expect(await service("A").late()).toBe("alive");
    await expect.poll(() => logs[0]?.text).toContain("Uncaught TypeError");
  });
});

describe("limits", () => {
  it.each([
    ["function f() { const kept = []; for (;;) kept.push(new Uint8Array(2 ** 20)); }"],
    ["const kept = []; function f() { for (;;) kept.push({ n: [kept.length] }); }"],
    ["let kept; async function f() { for (;;) { await 0; kept = [kept, 'x'.repeat(999)]; } }"],
    ["let kept; async function f() { await 0; for (;;) kept = { kept }; }"],
    ["function f() { return new ArrayBuffer(2 ** 31 - 1); }"],
  ])("an uncaught out-of-memory aborts: %s", async (text) => {
    const guest = await loadScript(text, { limits: { memory: 8 * 2 ** 20 } });
    expect(thrownBy(() => guest.call("f")).message).toBe("MEMORY_LIMIT");
    expect(guest.instance.memory()).toBeLessThanOrEqual(8 * 2 ** 20);
  });

  it("a caught out-of-memory does not, nor a forged one, nor cyclic garbage", async () => {
    const guest =
      await loadScript(`function caught() { try { new ArrayBuffer(2 ** 28); } catch { return "alive"; } }
      function forged() { throw new InternalError("out of memory"); }
      function cycles() { for (let i = 0; i < 300; i++) { const a = { bytes: new Uint8Array(2 ** 20) }; a.a = a; } }`);
    expect(guest.call("caught")).toBe("alive");
    expect(thrownBy(() => guest.call("forged")).name).toBe("InternalError");
    expect(guest.call("cycles")).toBeUndefined();
  });

  it("loops are interrupted without harm to a neighbour on the thread", async () => {
    const loops = {
      catching: "for (;;) try { for (;;); } catch {}",
      jobs: "const spin = () => Promise.reject().catch(spin); return spin();",
      getter: "return { get a() { for (;;); } };",
      regex: "/(a+)+$/.test('a'.repeat(99) + 'b');",
    };
    const isolate = { group: "shared", timeout: "300ms" };
    const { service } = await start(
      [
        ...Object.keys(loops).map((name) => component(name, `${name}.js`, { isolate })),
        component("Counter", "counter.js", { isolate: { group: "shared" } }),
      ],
      {
        ...Object.fromEntries(
          Object.entries(loops).map(([name, body]) => [`${name}.js`, `function f() { ${body} }`]),
        ),
        "counter.js": "let count = 0; const next = () => ++count;",
      },
    );
    for (const [index, name] of Object.keys(loops).entries()) {
      expect((await rejection(service(name).f())).code).toBe("TIMEOUT");
      expect(await service("Counter").next()).toBe(index + 1);
    }
  });
});

it("an async operation can be re-entered, and a callee's error passes through", async () => {
  const { service } = await start(
    [component("A", "a.js", { references: { b: "B" } }), component("B", "b.js", { references: { a: "A" } })],
    {
      "a.js": `async function down(n) { await 0; return n === 0 ? 0 : 1 + (await b.down(n - 1)); }
        function missing() { b.nothing(); }`,
      "b.js": "const down = (n) => a.down(n);",
    },
  );
  expect(await service("A").down(5)).toBe(5);
  const error = await rejection(service("A").missing());
  expect(error).toMatchObject({ code: "NO_SUCH_OPERATION", stack: expect.stringContaining("a.js:2") });
});
