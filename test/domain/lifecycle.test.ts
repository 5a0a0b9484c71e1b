import { tmpdir } from "node:os";
import { SCADomain } from "pienza";
import { expect, test } from "vitest";
import { runProgram } from "../support/child.js";
import { component, rejection, source, start } from "../support/domain.js";

const files = {
  "front.ts": `
    import { Destroy, Reference, Scope } from "pienza";
    @Scope("COMPOSITE")
    export class Front {
      @Reference() back;
      async slow() { await new Promise((resolve) => setTimeout(resolve, 100)); return this.back.note("slow"); }
      @Destroy() async stop() { await this.back.note("destroyed"); }
    }`,
  "back.js": "function note(text) { console.log(text); return text; }\nfunction spin() { for (;;); }",
  "broken.js": "const a = 1;\nthrow new Error('no database');",
  "eager.js": "const early = back.note('loading');\nfunction read() { return early; }",
};

const pair = [component("Front", "front.ts", { references: { back: "Back" } }), component("Back", "back.js")];

test("close lets calls finish, refuses new ones, and stops callers before their targets", async () => {
  const { domain, logs } = await start(pair, files);
  const front = domain.getService("Front");
  const slow = front.slow();
  const closed = domain[Symbol.asyncDispose]();
  expect(await rejection(front.slow())).toMatchObject({ code: "CLOSED" });
  expect(await slow).toBe("slow");
  await closed;
  expect(logs.map(({ text }) => text)).toEqual(["slow", "destroyed"]);
  expect(await rejection(front.slow())).toMatchObject({ code: "CLOSED" });
  expect(await rejection(domain.addContribution(source([], {})))).toMatchObject({ code: "CLOSED" });
});

test.each([undefined, { group: "shared" }])(
  "top-level code can call its references (%o)",
  async (isolate) => {
    const { service } = await start(
      [
        component("Eager", "eager.js", { references: { back: "Back" }, isolate }),
        component("Back", "back.js", { isolate }),
      ],
      files,
    );
    expect(await service("Eager").read()).toBe("loading");
  },
);

test("top-level code that calls itself is refused rather than left waiting", async () => {
  const error = await rejection(
    start([component("Eager", "eager.js", { references: { back: "Eager" } })], files),
  );
  expect(error.message).toContain("still being constructed");
});

test("an unknown component, or option, is refused with the nearest name", async () => {
  const { domain } = await start(pair, files);
  expect(() => domain.getService("Frnt")).toThrow(
    expect.objectContaining({ code: "NO_SUCH_SERVICE", message: expect.stringContaining('"Front"') }),
  );
  await expect(SCADomain.newInstance(source(pair, files), { trusts: "untrusted" })).rejects.toThrow(
    '"trust"',
  );
  await expect(SCADomain.newInstance(source(pair, files), { trust: "untrustd" })).rejects.toThrow(TypeError);
  await expect(SCADomain.newInstance(source(pair, files), { limits: { timeout: "soon" } })).rejects.toThrow(
    "limits.timeout",
  );
});

test("a tolerated load failure leaves the rest running", async () => {
  const { service } = await start([component("Broken", "broken.js"), component("Back", "back.js")], files, {
    tolerate: ["ComponentLoadFailed"],
  });
  expect(await service("Back").note("up")).toBe("up");
  expect(await rejection(service("Broken").anything())).toMatchObject({
    code: "CRASHED",
    message: expect.stringContaining("no database"),
  });
});

test("a host service offers its methods and nothing else", async () => {
  class Stock {
    #count = 3;
    secret = "hidden";
    count() {
      return this.#count;
    }
    _reset() {}
  }
  const caller = {
    "ask.js":
      "function ask(name) { try { return stock[name](); } catch (error) { return error.code ?? error.name; } }",
  };
  const { service } = await start([component("A", "ask.js", { references: { stock: "Stock" } })], caller, {
    services: { Stock: new Stock() },
  });
  expect(await Promise.all(["count", "secret", "_reset"].map((name) => service("A").ask(name)))).toEqual([
    3,
    "NO_SUCH_OPERATION",
    "NO_SUCH_OPERATION",
  ]);
});

test("stats count each wire's calls, errors, bytes and latency", async () => {
  const { domain } = await start(pair, files);
  await domain.getService("Front").slow();
  await rejection(domain.getService("Front").missing());
  const { wires, components } = domain.stats();
  expect(wires).toMatchObject([
    { source: "host", target: "Front", calls: 2, errors: 1 },
    { source: "Front/back", target: "Back", calls: 1, errors: 0 },
  ]);
  expect(wires[0].latency.p99).toBeGreaterThan(90);
  expect(wires[1].bytes).toBeGreaterThan(8);
  expect(components).toMatchObject([
    { name: "Front", language: "TypeScript", mode: "worker", restarts: 0 },
    { name: "Back", language: "JavaScript", mode: "sandbox", restarts: 0 },
  ]);
  expect(components.every(({ memory }) => memory > 2 ** 20)).toBe(true);
});

test("Node exits by itself after a timeout and a close, from any folder", async () => {
  const program = `
    const domain = await SCADomain.newInstance(input, { limits: { timeout: "500ms" }, onLog() {} });
    const code = await domain.getService("Back").spin().catch((error) => error.code);
    await domain.close();
    console.log(JSON.stringify(code));`;
  expect(await runProgram(program, source(pair, files), { cwd: tmpdir() })).toBe("TIMEOUT");
});

test("Node exits by itself after a start that failed halfway", async () => {
  const program =
    "console.log(JSON.stringify(await SCADomain.newInstance(input).catch((error) => error.problems)));";
  const problems = await runProgram(program, source([...pair, component("Broken", "broken.js")], files));
  expect(problems).toMatchObject([{ messageId: "ComponentLoadFailed", file: "broken.js", line: 2 }]);
});
