import { describe, expect, test } from "vitest";
import { component, rejection, start } from "../../test/support/domain.js";
import { beans, spring } from "./spring.fixture.js";

const FILES = {
  "tax.ts": "export class Tax { rate() { return 0.25; } }",
  "a/log.ts": "export const log: string[] = [];",
  "a/Part.ts": `import { log } from "./log.js";
    export class Part {
      next?: Part;
      constructor(public label = "", public size = 0) {}
      static async of(size: number) { return new Part("made", size + 1); }
      twin() { return new Part("twin"); }
      async open() { await null; log.push(this.label); }
      close() { console.log("close " + this.label); }
    }`,
  "a/Holder.ts": "export class Holder { constructor(public held: unknown) {} }",
  "a/Main.ts": `import { ComponentName, Context, Init, Property, Reference } from "pienza";
    import { log } from "./log.js";
    export class Main {
      @Reference tax; @Property limit = 1; @Property unset = "kept"; @ComponentName name; @Context context;
      code = ""; on = false; big = 0n; when!: Date; bytes!: Uint8Array; nothing = "x"; sizes: number[] = []; split: number[] = [];
      tags = new Set<string>(); prices!: Map<string, number>; flags!: Record<string, boolean>; url = "";
      parts; implied; region = ""; private twice = 0;
      setTwice(value: number) { this.twice = value * 2; }
      @Init begin() { log.push("main"); }
      values() { const { tax, context, implied, parts, ...rest } = this; return rest; }
      async rates() { return [await this.tax.rate(), await this.implied.rate(), this.context.getServiceName()]; }
      graph() {
        const [child, one, two, made, twin, inner, holder, ring] = this.parts;
        return { child: [child.label, child.size], distinct: one !== two, made: [made.size, made.label], twin: twin.label,
          inner: [inner.label, inner.size], mixed: holder.held.next === holder, ring: ring.next.next === ring };
      }
      log() { return log; }
    }`,
  "a/Counter.ts": "export class Counter { n = 0; next() { return ++this.n; } }",
  "app.xml": beans(
    '<sca:service name="Main" target="main"/><sca:service name="Lazy" target="lazy"/>',
    '<sca:service name="Fresh" target="fresh"/><sca:service name="Kept" target="kept"/>',
    `<bean id="main" class="a.Main" depends-on="first" p:code="007">
      <property name="on" value="true"/><property name="big" value="9007199254740993"/>
      <property name="when" value="2024-05-01"/><property name="bytes" value="AQL/gA=="/>
      <property name="nothing"><null/></property><property name="twice"><value> 21 </value></property>
      <property name="sizes"><list><value>1</value><value>\${port}</value></list></property>
      <property name="split" value="3, 4"/>
      <property name="tags"><set><value>a</value><value>a</value></set></property>
      <property name="prices"><map><entry key="1" value="2.5"/></map></property>
      <property name="flags"><props><prop key="x">no</prop></props></property>
      <property name="url" value="\${host:localhost}:\${port}"/>
      <property name="implied" ref="other"/><property name="region" ref="where"/>
      <property name="parts"><list>
        <ref bean="kid"/><ref bean="each"/><ref bean="each"/><ref bean="made"/><ref bean="twin"/>
        <bean class="a.Part"><constructor-arg name="size" value="5"/><constructor-arg index="0" value="inner"/></bean>
        <ref bean="holder"/><ref local="r1"/>
      </list></property>
    </bean>`,
    '<import resource="parts.xml"/>',
  ),
  "parts.xml": beans(
    '<bean id="base" abstract="true" class="a.Part" p:size="3" p:label="base" init-method="open" destroy-method="close"/>',
    '<bean id="child" name="c1,c2" parent="base" p:label="child"/><alias name="c2" alias="kid"/>',
    '<bean id="first" parent="base" p:label="first"/><bean id="lazy" parent="base" p:label="lazy" lazy-init="true"/>',
    '<bean id="each" class="a.Part" scope="prototype"/>',
    '<bean id="made" class="a.Part" factory-method="of" p:label="set"><constructor-arg value="1"/></bean>',
    '<bean id="twin" factory-bean="made" factory-method="twin"/>',
    '<bean id="holder" class="a.Holder"><constructor-arg ref="held"/></bean><bean id="held" class="a.Part" p:next-ref="holder"/>',
    '<bean id="r1" class="a.Part" p:next-ref="r2"/><bean id="r2" class="a.Part" p:next-ref="r1"/>',
    '<bean id="fresh" class="a.Counter" scope="prototype"/><bean id="kept" class="a.Counter" lazy-init="true"/>',
  ),
};
const GIVEN = `<reference name="tax" target="Tax"/><reference name="other" target="Tax"/>
  <property name="limit">7</property><property name="port">80</property><property name="where">IT</property>`;

describe.each([
  ["worker", '<p:isolate mode="worker"/>', {}],
  ["inline", '<p:isolate mode="inline"/>', {}],
  ["sandbox", '<p:isolate mode="sandbox"/>', {}],
  ["untrusted", "", { trust: "untrusted" }],
])("%s", (name, isolate, options) => {
  test("a context makes, wires and ends its beans", async () => {
    const components = [spring("app.xml", GIVEN + isolate), component("Tax", "tax.ts")];
    const { domain, service, logs } = await start(components, FILES, options);
    expect(domain.stats().components.find((each) => each.name === "App").mode).toBe(
      name.replace("untrusted", "sandbox"),
    );
    const main = service("App/Main");
    expect(await main.values()).toEqual({
      limit: 7,
      unset: "kept",
      name: "App",
      code: "007",
      on: true,
      big: 9007199254740993n,
      when: new Date("2024-05-01T00:00Z"),
      bytes: new Uint8Array([1, 2, 255, 128]),
      nothing: null,
      twice: 42,
      sizes: [1, 80],
      split: [3, 4],
      tags: new Set(["a"]),
      prices: new Map([["1", 2.5]]),
      flags: { x: false },
      url: "localhost:80",
      region: "IT",
    });
    expect(await main.rates()).toEqual([0.25, 0.25, "Main"]);
    expect(await main.graph()).toEqual({
      child: ["child", 3],
      distinct: true,
      made: [2, "set"],
      twin: "twin",
      inner: ["inner", 5],
      mixed: true,
      ring: true,
    });
    expect(await main.log()).toEqual(["first", "child", "main"]);
    for (const hidden of ["setTwice", "begin", "toString2"])
      expect((await rejection(main[hidden](1))).code).toBe("NO_SUCH_OPERATION");
    await service("App/Lazy").twin();
    expect(await main.log()).toEqual(["first", "child", "main", "lazy"]);
    const twice = (target) => Promise.all([service(target).next(), service(target).next()]);
    expect([await twice("App/Fresh"), await twice("App/Kept")]).toEqual([
      [1, 1],
      [1, 2],
    ]);
    await domain.close();
    expect(JSON.stringify(logs).match(/close \w+/g)).toEqual(["close lazy", "close child", "close first"]);
  });
});

test("a bean takes callbacks, and calls its own client back", async () => {
  const { service } = await start(
    [spring("client.xml", '<reference name="oven" target="Oven"/>'), spring("oven.xml", "", "Oven")],
    {
      "client.xml": beans('<bean id="client" class="Client" p:oven-ref="oven"/>'),
      "oven.xml": beans('<bean id="oven" class="Oven"/>'),
      "Client.ts": `export class Client { oven; got = ""; done(dish) { this.got = dish; }
        async dine() { await this.oven.order("pici"); return this.got; } }`,
      "Oven.ts": `import { Callback } from "pienza";
        export class Oven { @Callback client; async order(dish) { await this.client.done(dish); } }`,
    },
  );
  expect(await service("App").dine()).toBe("pici");
});

test("a service offers only the operations of its type", async () => {
  const { service } = await start([spring("app.xml")], {
    "app.xml": beans('<sca:service name="S" type="a.Reader" target="b"/><bean id="b" class="a.Store"/>'),
    "a/Reader.ts": "export interface Reader { read(): number }",
    "a/Store.ts": "export class Store { read() { return 1; } wipe() {} }",
  });
  expect(await service("App").read()).toBe(1);
  expect((await rejection(service("App").wipe())).code).toBe("NO_SUCH_OPERATION");
});

test("a lazy bean that fails to start is tried again", async () => {
  const { service } = await start([spring("app.xml")], {
    "app.xml": beans('<bean id="b" class="B" lazy-init="true" init-method="open"/>'),
    "B.ts":
      'let tries = 0; export class B { open() { if (++tries < 2) throw new Error("not yet"); } tries() { return tries; } }',
  });
  await expect(service("App").tries()).rejects.toThrow("not yet");
  expect(await service("App").tries()).toBe(2);
});

test.each(["worker", "sandbox"])(
  "in a %s, a call that comes back to a starting bean is refused",
  async (mode) => {
    const given = `<reference name="echo" target="Echo"/><p:isolate mode="${mode}"/>`;
    const { service } = await start(
      [spring("app.xml", given), component("Echo", "echo.ts", { references: { app: "App" } })],
      {
        "app.xml": beans('<bean id="b" class="B" lazy-init="true" init-method="open" p:echo-ref="echo"/>'),
        "B.ts": "export class B { echo; async open() { await this.echo.back(); } ping() {} }",
        "echo.ts": "export class Echo { app; back() { return this.app.ping(); } }",
      },
    );
    expect((await rejection(service("App").ping())).name).toBe("ServiceUnavailableException");
  },
);

test("a bean calls a reference as the domain starts", async () => {
  const { service } = await start(
    [spring("app.xml", '<reference name="tax" target="Tax"/>'), component("Tax", "tax.ts")],
    {
      "app.xml": beans('<bean id="b" class="B" init-method="open"><constructor-arg ref="tax"/></bean>'),
      "B.ts":
        "export class B { known; constructor(private tax) {} async open() { this.known = await this.tax.rate(); } rate() { return this.known; } }",
      "tax.ts": FILES["tax.ts"],
    },
  );
  expect(await service("App").rate()).toBe(0.25);
});

test("each member converts a shared property by its own type", async () => {
  const { service } = await start([spring("app.xml", '<property name="code">007</property>')], {
    "app.xml": beans(
      '<sca:property name="code"/><bean id="b" class="B" p:size-ref="code" p:label-ref="code"/>',
    ),
    "B.ts": 'export class B { size = 0; label = ""; both() { return [this.size, this.label]; } }',
  });
  expect(await service("App").both()).toEqual([7, "007"]);
});
