import { SCADomain } from "pienza";
import { expect, test } from "vitest";
import { apart, IMPORTS, inEveryMode, ofClass } from "../../test/support/classes.js";
import { component, rejection, source } from "../../test/support/domain.js";

const property = (name, value) => `<property name="${name}">${value}</property>`;
const sideFile = (members) =>
  `<componentType xmlns="http://www.osoa.org/xmlns/sca/1.0" xmlns:xsd="http://www.w3.org/2001/XMLSchema">${members}</componentType>`;

const files = {
  "api.ts": `/** @Remotable */ export interface Adder { add(a: number, b: number): Promise<number> }
    export interface Admin { reset(): string }`,
  "classes.ts": `${IMPORTS}
    import { Adder, Admin } from "./api";
    @Service(Adder, Admin) export class Sums { add(a, b) { return a + b; } reset() { return "reset"; } other() {} }
    export class Inferred implements Adder { add(a, b) { return a + b; } other() {} }
    @Constructor("adder", "step") export class Named {
      @Property unit = ""; #adder; #step;
      constructor(a, s: number) { this.#adder = a; this.#step = s; }
      async get() { return [await this.#adder.add(this.#step, 1), this.unit, "step" in this]; }
    }
    export class Made {
      private constructor(private text: string) {}
      @Constructor("word") static async make(w: string) { await null; return new Made(w + "!"); }
      get() { return this.text; }
    }
    export class Marked {
      constructor(@Reference private adder: Adder, @Property("by") private n: number, @ComponentName private name: string,
        @Reference private absent?: Adder, @Property private unset = "initial") {}
      async get() { return [await this.adder.add(this.n, 1), this.name, this.absent, this.unset]; }
    }
    export class Typed {
      @Property count!: number; @Property label!: string; @Reference adder!: Adder; seen;
      constructor(a: Adder, n: number) { this.seen = [a, n]; }
      async get() { return [await this.seen[0].add(this.seen[1], 1), this.count, this.label]; }
    }
    export class Bare { constructor(private adder: Adder, private step: number) {} get() { return this.adder.add(this.step, 1); } }
    @Scope("COMPOSITE") @EagerInit export class Eager {
      @Reference adder!: Adder;
      @Init async start() { console.log("eager", await this.adder.add(1, 1)); }
    }
    @Scope("COMPOSITE") export class Aware {
      @Context context; @Context request; @Property unit = ""; @Reference adder!: ServiceReference<Adder>;
      @Reference many!: Adder[]; @Reference absent?: Adder; n = 0;
      async get() {
        const { context } = this;
        await sleep(1);
        return [context.getURI(), context.getProperty("unit"), await context.getService("adder").add(1, 1),
          await this.adder.getService().add(2, 2), context.cast(this.many[0]).getBusinessInterface(),
          context.getServices("many").length, context.getService("absent"), this.request.getServiceName(),
          context.getRequestContext().getSecuritySubject(), context.getRequestContext().getCallback()];
      }
      push(list) { list.push(++this.n); return list; }
      async self() { const list = []; return [await this.context.createSelfReference().getService().push(list), list, this.n]; }
      wrong() { this.context.getService("nope"); }
      lend() { return this.adder; }
    }
    export class Keeper { @AllowsPassByReference shared(list) { list.push(1); return list; } copied(list) { list.push(1); } }
    export class Giver {
      @Reference keeper;
      async get() { const a = [], b = []; const back = await this.keeper.shared(a); await this.keeper.copied(b); return [a, back === a, b]; }
    }
    class Circular {
      @Reference next; outcome;
      @Init async start() {
        await sleep(30);
        this.outcome = await this.next.relay().catch((error) => error instanceof ServiceUnavailableException && error.message);
      }
      get() { return this.outcome; }
      relay() { return "served"; }
    }
    @Scope("COMPOSITE") export class Single extends Circular {}
    export class Fresh extends Circular {}
    export class Relay { @Reference back; async relay() { await sleep(1); return this.back.relay(); } }
    export class Fan { @Reference direct; @Reference indirect; get() { return Promise.all([this.direct.get(), this.indirect.relay()]); } }`,
  "side.ts": `interface Adder {} export class Side { all; constructor(a: Adder, n: number, s: string) { this.all = [a, n, s]; }
    async get() { return [await this.all[0].add(this.all[1], 1), this.all[2]]; } }`,
  "side.componentType": sideFile(`<reference name="sums"><interface.java interface="api.Adder"/></reference>
    <property name="count" type="xsd:int"/><property name="label" type="xsd:string"/>`),
};

const adder = "Sums/Adder";
const components = (mode) => [
  ofClass("Sums"),
  ofClass("Inferred"),
  ofClass("Named", { adder }, { xml: property("step", 2) + property("unit", "kg") }),
  ofClass("Made", {}, { xml: property("word", "hi") }),
  ofClass("Marked", { adder }, { xml: property("by", 3) }),
  ofClass("Typed", { adder }, { xml: property("count", 4) + property("label", "x") }),
  ofClass("Bare", { adder }, { xml: property("step", 5) }),
  component("Side", "side.ts", { references: { sums: adder }, properties: { count: 6, label: "y" } }),
  ofClass("Eager", { adder }),
  ofClass("Aware", { adder, many: `${adder} Inferred` }, { xml: property("unit", "kg") }),
  ofClass("Keeper"),
  ofClass("Giver", { keeper: "Keeper" }),
  ofClass("FarGiver", { keeper: "Keeper" }, { type: "Giver", xml: apart(mode, "far") }),
  ofClass("Single", { next: "ToSingle" }),
  ofClass("ToSingle", { back: "Single" }, { type: "Relay", xml: apart(mode, "far") }),
  ofClass("Fan", { direct: "Single", indirect: "ToSingle" }),
  ofClass("Fresh", { next: "ToFresh" }),
  ofClass("ToFresh", { back: "Fresh" }, { type: "Relay" }),
  ofClass("Left", { next: "Right" }, { type: "Single" }),
  ofClass("Right", { next: "Left" }, { type: "Single" }),
];

inEveryMode(components, files, ({ mode, service, logs }) => {
  test.each([
    ["Named", [3, "kg", false]],
    ["Made", "hi!"],
    ["Marked", [4, "Marked", undefined, "initial"]],
    ["Typed", [5, undefined, "x"]],
    ["Bare", 6],
    ["Side", [7, "y"]],
  ])("constructs %s", async (name, expected) => {
    expect(await service(name).get()).toEqual(expected);
  });

  test("offers a service's interface alone", async () => {
    expect([await service("Sums/Adder").add(1, 2), await service("Sums/Admin").reset()]).toEqual([
      3,
      "reset",
    ]);
    for (const call of [() => service("Sums/Adder").reset(), () => service("Inferred/Adder").other()])
      expect((await rejection(call())).code).toBe("NO_SUCH_OPERATION");
  });

  test("starts an eager instance uncalled", () => expect.poll(() => logs).toContain("eager 2"));

  test("gives contexts and service references", async () => {
    const aware = service("Aware");
    expect(await aware.get()).toEqual([
      "Aware",
      "kg",
      2,
      4,
      "Adder",
      2,
      undefined,
      "Aware",
      undefined,
      undefined,
    ]);
    expect(await aware.self()).toEqual([[1], [], 1]);
    expect((await rejection(aware.wrong())).message).toMatch(/no reference "nope".*adder/);
    expect(await (await aware.lend()).getService().add(1, 2)).toBe(3);
  });

  test("passes by reference only between trusted classes on one thread", async () => {
    expect(await service("Giver").get()).toEqual(mode === "sandbox" ? [[], false, []] : [[1], true, []]);
    expect(await service("FarGiver").get()).toEqual([[], false, []]);
    const list = [];
    await service("Keeper").shared(list);
    expect(list).toEqual([]);
  });

  const refused = expect.stringContaining("still being constructed");

  test("refuses the call that an @Init waits for, while others wait, even of the same request", async () => {
    expect(await Promise.all([service("Fan").get(), service("Single").relay()])).toEqual([
      [refused, "served"],
      "served",
    ]);
  });

  test("refuses a cycle through a STATELESS @Init", async () => {
    expect(await service("Fresh").get()).toEqual(refused);
  });

  test("breaks the wait of two instances that start apart and call each other", async () => {
    expect(await Promise.all([service("Left").get(), service("Right").get()])).toContainEqual(refused);
  });
});

test.each([
  [
    "export class A { @Property a = ''; @Property b = ''; constructor(x: string) {} }",
    "",
    "AmbiguousConstructorException",
    /property "a" or the property "b"/,
  ],
  [
    "export class A { @Property a = ''; constructor(x: string, y: string) {} }",
    "",
    "AmbiguousConstructorException",
    /"y".*"x".*property "a"/,
  ],
  ["export class A { constructor(x) {} }", "", "NoConstructorException", /without arguments/],
  ["@Constructor('x') export class A { constructor(x) {} }", "", "InvalidConstructorException", /neither/],
  [
    "@Constructor('x') export class A { @Property unit; constructor(x) {} }",
    property("x", 1) + property("unti", 1),
    "PropertyNotFound",
    /"unti"/,
  ],
])("refuses %s", async (code, xml, messageId, message) => {
  const start = SCADomain.newInstance(source([ofClass("A", {}, { xml })], { "classes.ts": IMPORTS + code }));
  expect((await rejection(start)).problems).toMatchObject([
    { messageId, message: expect.stringMatching(message) },
  ]);
});
