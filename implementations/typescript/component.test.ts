import { SCADomain } from "pienza";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { component, rejection, source } from "../../test/support/domain.js";

const files = {
  "math/AddImpl.ts": `export class AddImpl { add(a: number, b: number) { return a + b; } }`,
  "base.ts": `import { Init, Property } from "pienza";
    export abstract class Base {
      @Property protected unit = "none";
      protected steps: string[] = [];
      @Init() async prepare() { await null; this.steps.push("base " + this.unit); }
      inherited() { return this.steps; }
      protected guarded() {}
    }`,
  "wired.ts": `import * as sca from "pienza";
    import { Reference as Ref, Property, Init, ServiceRuntimeException } from "pienza";
    import { Base } from "./base.js";
    const NAME = "second";
    @sca.Service("Sums")
    export default class Wired extends Base {
      @Ref private first!: any;
      @Ref({ required: false }) absent = "untouched";
      #second: any; #third: any;
      @Ref(NAME) set other(value: any) { this.#second = value; }
      @sca.Reference() setThird(value: any) { this.#third = value; }
      @Property({ name: "label" }) text = "";
      @Init ready() { this.steps.push("own"); }
      async sum() { return [await this.first.add(1, 1), await this.#second.add(2, 2), await this.#third.add(3, 3)]; }
      async probe() { return [this.absent, this.text, String(await this.first)]; }
      async miss() { return this.first.nope().catch((e: any) => [e instanceof ServiceRuntimeException, e.code]); }
      arrow = () => 1;
      private secret() {}
      _internal() {}
      static make() {}
    }`,
  "typed.ts": `import { Property, Reference } from "pienza";
    export class Typed {
      @Property rate = 0; @Property on!: boolean; @Property big!: bigint; @Property when!: Date;
      @Property code!: string; @Property sizes!: number[]; @Property unset = "initial";
      @Reference adders!: any[]; @Reference({ required: false }) none!: any[];
      values() { this.sizes.push(3); return [this.rate, this.on, this.big, this.when, this.code, this.sizes, this.unset]; }
      async fanOut() { return [await Promise.all(this.adders.splice(0).map((each) => each.add(1, 2))), this.none]; }
    }`,
  "plain.ts": `export class Plain {
      region = ""; viaSetter = ""; adder: any;
      setTone(tone: string) { this.viaSetter = tone; }
      setOther() { return "an operation"; }
      async all() { return [this.region, this.viaSetter, await this.adder.add(1, 2)]; }
    }`,
  "stateless.ts": `import { Init, Destroy } from "pienza";
    const events: string[] = [];
    export class Stateless {
      n = 0;
      @Init start() { events.push("init"); }
      @Destroy async end() { await null; events.push("destroy"); }
      next() { return ++this.n; }
      fail() { throw new Error("no"); }
      events() { return events.splice(0); }
    }`,
  "single.ts": `import { Init, Destroy, Scope } from "pienza";
    let made = 0;
    @Scope("COMPOSITE")
    export class Single {
      n = 0;
      constructor() { made++; }
      @Init async start() { await new Promise((done) => setTimeout(done, 20)); }
      @Destroy async end() { await null; console.log("ended at", this.n); }
      next() { return [made, ++this.n]; }
    }`,
  "flaky.ts": `import { Init, Scope } from "pienza";
    let tries = 0;
    @Scope("COMPOSITE") export class Flaky {
      @Init async start() { if (++tries === 1) throw new Error("not yet"); }
      tries() { return tries; }
    }`,
  "lib/stock.ts": `export class OutOfStock extends Error { sku = "a1"; }\n\nexport function take() {\n  throw new OutOfStock("none left");\n}`,
  "thrower.ts": `import { take } from "./lib/stock";\nclass OutOfStock {}\nexport class Thrower {\n  buy() { new OutOfStock(); take(); }\n}`,
  "imports.ts": `import double from "double"; import { triple } from "@scope/triple/sub"; import data from "./data.json";
    const late = await import("./lib/stock.js");
    export class Imports { all() { return [double(2), triple(2), data.n, typeof late.take, import.meta.url]; } }`,
  "data.json": `{ "n": 7 }`,
  "node_modules/double/package.json": `{ "main": "lib/main" }`,
  "node_modules/double/lib/main.js": `try { require("absent"); } catch {} module.exports = (n) => n * 2;`,
  "node_modules/@scope/triple/package.json": `{ "exports": { "./sub": { "import": "./s.mjs" } }, "imports": { "#three": "./three.js" } }`,
  "node_modules/@scope/triple/s.mjs": `import three from "#three"; export const triple = (n) => n * three;`,
  "node_modules/@scope/triple/three.js": `export default 3;`,
  "old/Common.js": `const { Property } = require("pienza");
    class Common { @Property("word") text; say() { return this.text; } }
    module.exports = { Common };`,
};

describe.each(["inline", "worker", "sandbox"])("in mode %s", (mode) => {
  const logs = [];
  let domain;
  const service = (name) => domain.getService(name);

  beforeAll(async () => {
    const components = [
      `<p:isolate mode="${mode}"${mode === "sandbox" ? ' group="all"' : ""}/>`,
      `<component name="Add"><implementation.java class="math.AddImpl"/></component>`,
      `<component name="Common"><implementation.java class="old.Common"/><property name="word">hi</property></component>`,
      component("Wired", "wired.ts", {
        references: { first: "Add", second: "Add", third: "Add" },
        properties: { unit: "kg", label: "x" },
      }),
      component("Plain", "plain.ts", {
        references: { adder: "Add" },
        properties: { region: "EU", tone: "dry" },
      }),
      component("Typed", "typed.ts", {
        references: { adders: "Add Add2" },
        properties: {
          rate: "0.5",
          on: "false",
          big: "7",
          when: "2024-01-02T03:04:05Z",
          code: "007",
          sizes: "1 2",
        },
      }),
      component("Add2", "math/AddImpl.ts"),
      component("Twin", "single.ts"),
      ...["Stateless", "Single", "Flaky", "Thrower", "Imports"].map((name) =>
        component(name, `${name.toLowerCase()}.ts`),
      ),
    ];
    domain = await SCADomain.newInstance(source(components, files), { onLog: (entry) => logs.push(entry) });
  });
  afterAll(() => domain?.close());

  test("injects into fields, setters and setX methods", async () => {
    expect(await service("Wired").sum()).toEqual([2, 4, 6]);
    expect(await service("Wired").probe()).toEqual(["untouched", "x", expect.stringContaining("Service")]);
  });

  test("converts properties and fans out references, afresh for each instance", async () => {
    for (let round = 0; round < 2; round++) {
      const when = new Date("2024-01-02T03:04:05Z");
      expect(await service("Typed").values()).toEqual([0.5, false, 7n, when, "007", [1, 2, 3], "initial"]);
      expect(await service("Typed").fanOut()).toEqual([[3, 3], []]);
    }
  });

  test("inherits members, and initialises the base first", async () => {
    expect(await service("Wired").inherited()).toEqual(["base kg", "own"]);
  });

  test("offers the public methods alone", async () => {
    expect(await service("Wired").arrow()).toBe(1);
    for (const name of ["secret", "guarded", "_internal", "make", "ready", "prepare", "setThird", "text"]) {
      expect((await rejection(service("Wired")[name]())).code, name).toBe("NO_SUCH_OPERATION");
    }
  });

  test("exports the exception classes that failures belong to", async () => {
    expect(await service("Wired").miss()).toEqual([true, "NO_SUCH_OPERATION"]);
  });

  test("wires a class that has no decorators", async () => {
    expect(await service("Plain").all()).toEqual(["EU", "dry", 3]);
    expect(await service("Plain").setOther()).toBe("an operation");
    expect((await rejection(service("Plain").setTone("wet"))).code).toBe("NO_SUCH_OPERATION");
  });

  test("makes and destroys a STATELESS instance for each call, failed or not", async () => {
    expect([await service("Stateless").next(), await service("Stateless").next()]).toEqual([1, 1]);
    expect((await rejection(service("Stateless").fail())).message).toBe("no");
    expect((await service("Stateless").events()).join(" ")).toBe(`${"init destroy ".repeat(3)}init`);
  });

  test("makes one COMPOSITE instance under concurrent calls, with module state of its own", async () => {
    const calls = [1, 2, 3].map(() => service("Single").next());
    expect((await Promise.all(calls)).join(" ")).toBe("1,1 1,2 1,3");
    expect(await service("Twin").next()).toEqual([1, 1]);
  });

  test("tries again after @Init fails", async () => {
    expect((await rejection(service("Flaky").tries())).message).toBe("not yet");
    expect(await service("Flaky").tries()).toBe(2);
  });

  test("keeps class names, and shows the user's frames alone", async () => {
    const error = await rejection(service("Thrower").buy());
    expect(error).toMatchObject({ name: "OutOfStock", message: "none left", sku: "a1" });
    const places = error.stack.match(/[\w/.-]+:\d+(?=:\d+)/g);
    expect(places.slice(-2)).toEqual(["lib/stock.ts:4", "thrower.ts:4"]);
    expect(error.stack).not.toMatch(/bundle|dist/);
  });

  test("bundles packages, JSON and top-level await", async () => {
    expect(await service("Imports").all()).toEqual([4, 6, 7, "function", "file:///imports.ts"]);
  });

  test("runs a CommonJS class", async () => {
    expect(await service("Common").say()).toBe("hi");
  });

  test("reports a throw while loading at its line", async () => {
    const broken = source([component("A", "a.ts", { isolate: { mode } })], {
      "a.ts": `interface Gone {}\nexport class A {}\nthrow new Error("early");`,
    });
    const { problems } = await rejection(SCADomain.newInstance(broken));
    expect(problems).toMatchObject([{ file: "a.ts", line: 3, message: expect.stringContaining("early") }]);
  });

  test("refuses a decorator that it could not read", async () => {
    const hidden = source([component("A", "a.ts", { isolate: { mode } })], {
      "a.ts": `import { Init } from "pienza";\nconst Start = () => Init();\nexport class A { @Start() go() {} }`,
    });
    const { problems } = await rejection(SCADomain.newInstance(hidden));
    expect(problems).toMatchObject([
      { file: "a.ts", line: 3, message: expect.stringContaining("@Init on go") },
    ]);
  });

  test("destroys the COMPOSITE instance on close, and logs its console", async () => {
    await service("Single").next();
    await domain.close();
    expect(logs).toContainEqual(
      expect.objectContaining({
        component: "Single",
        stream: "stdout",
        text: expect.stringMatching(/ended at \d/),
      }),
    );
  });
});
