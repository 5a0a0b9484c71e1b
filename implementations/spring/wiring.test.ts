import { expect, test } from "vitest";
import { inEveryMode, ofClass } from "../../test/support/classes.js";
import { beans, spring } from "./spring.fixture.js";

const CLASSES = `import { Callback, Property } from "pienza";
  export interface Store { kind(): string }
  export interface Limits { most: number; retry: { on: boolean } }
  export interface Rates { base: number; rate(): number }
  export class Disk implements Store { kind() { return "disk"; } }
  export class Clock { kind() { return "clock"; } }
  export class Pool { size = 0; isOpen = true; ports = [0]; given: unknown; own() { return { ...this }; } }
  export class Tuned { level; setLevel(level: number) { this.level = level; } own() { return this.level; } }
  export class Pools { static open() { return new Pool(); } }
  export class Maker {
    pool(size: number, flags: boolean[] = []) { return Object.assign(new Pool(), { given: [size, flags] }); }
    tuned() { return new Tuned(); }
    either(name: string): Pool;
    either(name: string, size: number): Pool;
    either(...given: unknown[]) { return Object.assign(new Pool(), { given }); }
  }
  export class Ordered {
    constructor(private store: Store, private size: number, private clock: Clock) {}
    own() { return [this.store.kind(), this.size, this.clock.kind()]; }
  }
  export class Many {
    stores: Store[] = []; unique = new Set<Store>(); sizes = new Set<number>(); rates!: Rates;
    written!: Limits; implied!: Limits; @Property limits!: Limits;
    kinds() { return [this.stores, [...this.unique]].map((all) => all.map((each) => each.kind())); }
    own() { return [this.sizes, this.written, this.implied, this.limits]; }
    rate() { return this.rates.rate(); }
  }
  export class Diner { oven; dish = ""; done(dish) { this.dish = dish; } async dine(dish) { await this.oven.order(dish); return this.dish; } }
  export class Table { diner; dine(dish) { return this.diner.dine(dish); } }
  export class Oven { @Callback client; async order(dish) { await this.client.done(dish); } rate() { return 3; } }`;
const NAMES = [...CLASSES.matchAll(/export class (\w+)/g)].map(([, name]) => name);
const table = (id, scope, oven) =>
  `<bean id="${id}" class="Table" scope="${scope}"><property name="diner"><bean class="Diner" p:oven-ref="${oven}"/></property></bean>`;

const FILES = {
  "classes.ts": CLASSES,
  ...Object.fromEntries(NAMES.map((name) => [`${name}.ts`, `export { ${name} } from "./classes.js";`])),
  "a/Clock.ts": 'export { Clock } from "../classes.js";',
  "app.xml": beans(
    '<bean class="a.Clock"/><bean id="Clock" class="Disk"/><bean id="maker" class="Maker"/><bean class="Tuned"/>',
    '<bean id="opened" class="Pools" factory-method="open" p:size="5" p:isOpen="false" p:ports="80,443"/>',
    '<bean id="made" factory-bean="maker" factory-method="pool"><constructor-arg name="flags" value="no"/><constructor-arg value="7"/></bean>',
    '<bean id="tuned" factory-bean="maker" factory-method="tuned" p:level="2"/>',
    '<bean id="either" factory-bean="maker" factory-method="either"><constructor-arg value="a"/><constructor-arg type="int" value="1"/></bean>',
    '<bean id="ordered" class="Ordered"><constructor-arg value="3"/><constructor-arg ref="a.Clock"/><constructor-arg ref="Clock"/></bean>',
    `<bean id="many" class="Many" p:stores-ref="Clock" p:unique-ref="a.Clock" p:sizes-ref="sizes" p:implied-ref="implied" p:rates-ref="rates">
      <property name="written"><map><entry key="most" value="1"/><entry key="retry"><map><entry key="on" value="no"/></map></entry></map></property>
    </bean>`,
    table("table", "singleton", "oven"),
    table("booth", "conversation", "grill"),
  ),
};
const limits = (name, most) =>
  `<property name="${name}"><limits xmlns=""><most>${most}</most><retry><on>true</on></retry></limits></property>`;
const GIVEN = [
  ...["oven", "grill", "rates"].map((name) => `<reference name="${name}" target="Oven"/>`),
  '<property name="sizes">1, 2</property>',
  limits("implied", 2),
  limits("limits", 3),
];

inEveryMode([spring("app.xml", GIVEN.join("")), ofClass("Oven")], FILES, ({ service }) => {
  test("text is converted for a factory's parameters, and for what it makes", async () => {
    expect(await service("App/opened").own()).toEqual({ size: 5, isOpen: false, ports: [80, 443] });
    expect((await service("App/made").own()).given).toEqual([7, [false]]);
    expect(await service("App/tuned").own()).toBe(2);
    expect((await service("App/either").own()).given).toEqual(["a", 1]);
  });

  test("arguments go by their types, and a bean with no id is known by its class", async () => {
    expect(await service("App/ordered").own()).toEqual(["disk", 3, "clock"]);
  });

  test("one bean makes an array or a set", async () => {
    expect(await service("App/many").kinds()).toEqual([["disk"], ["clock"]]);
  });

  test("a set's items and a record's fields are converted", async () => {
    const limits = (most, on) => ({ most, retry: { on } });
    expect(await service("App/many").own()).toEqual([
      new Set([1, 2]),
      limits(1, false),
      limits(2, true),
      limits(3, true),
    ]);
  });

  test("a member whose type has fields may still take a reference", async () => {
    expect(await service("App/many").rate()).toBe(3);
  });

  test("an inner bean takes callbacks, in the scope of its holder", async () => {
    expect(await service("App/table").dine("pici")).toBe("pici");
    const [ann, bob] = [service("App/booth"), service("App/booth")];
    expect(await Promise.all([ann.dine("pici"), bob.dine("cacio")])).toEqual(["pici", "cacio"]);
  });
});
