import { expect, test } from "vitest";
import { IMPORTS, inEveryMode, ofClass } from "../../test/support/classes.js";
import { rejection, start } from "../../test/support/domain.js";
import { beans, spring } from "./spring.fixture.js";

const CLASSES = `${IMPORTS}
  export class Journal {
    @ConversationID id;
    private lines: string[] = [];
    note(line: string) { this.lines.push(line); }
    take() { return this.lines.splice(0); }
    @Destroy end() { console.log("journal: " + this.lines); }
  }
  export class Part {
    journal!: Journal; label = ""; count = 0;
    add() { return ++this.count; }
    @Destroy end() { this.journal.note("end " + this.label); }
  }
  @Scope("STATELESS") export class Once extends Part {
    inner?: Part;
    fail() { throw new RangeError("no"); }
  }
  @Scope("REQUEST") export class Tally extends Part {}
  export class Counter { tally!: Tally; add() { return this.tally.add(); } }
  @Scope("CONVERSATION") export class Cart extends Part {
    @ConversationID id; @Context context; lines!: Part; oven; heard = "";
    addLine() { return this.lines.add(); }
    hasSameId() { return typeof this.id === "string" && this.id === this.journal.id; }
    async abandon() { await this.context.getServiceReference().getConversation().end(); }
    async dine(dish: string) { await this.oven.bake(dish); return this.heard; }
    done(dish: string) { this.heard += dish; }
    @EndsConversation pay() { return this.count; }
  }
  @Scope("CONVERSATION") @ConversationAttributes({ maxAge: "50ms" }) export class Brief extends Part {}
  export class Oven {
    @Callback client; journal!: Journal;
    private open = () => {};
    private gate = new Promise<void>((open) => (this.open = open));
    async bake(dish: string) { await this.client.done(dish); }
    @OneWay async order(dish: string) { await this.gate; this.journal.note(dish); }
    release() { this.open(); }
    @AllowsPassByReference stamp(order) { order.isStamped = true; }
    mark(order) { order.isMarked = true; }
  }
  @EagerInit @Scope("COMPOSITE") export class Early { journal!: Journal; @Init begin() { this.journal.note("early"); } }
  export class Client {
    @Reference tally; @Reference counter; @Reference oven;
    async count() { return [await this.tally.add(), await this.counter.add(), await this.tally.add()]; }
    async lend() { const order = {}; await this.oven.stamp(order); await this.oven.mark(order); return order; }
  }`;
const NAMES = [...CLASSES.matchAll(/export class (\w+)/g)].map(([, name]) => name);
const JOURNAL = '<bean id="journal" class="Journal"/>';
const part = (id, type, more = "") =>
  `<bean id="${id}" class="${type}" p:label="${id}" p:journal-ref="journal" ${more}/>`;

const FILES = {
  "classes.ts": CLASSES,
  ...Object.fromEntries(NAMES.map((name) => [`${name}.ts`, `export { ${name} } from "./classes.js";`])),
  "app.xml": beans(
    JOURNAL,
    part("once", "Once", 'p:inner-ref="helper"'),
    part("helper", "Once"),
    part("never", "Once", 'scope="prototype"'),
    part("tally", "Tally"),
    '<bean id="counter" class="Counter" scope="prototype" p:tally-ref="tally"/>',
    part("cart", "Cart", 'p:lines-ref="lines" p:oven-ref="oven"'),
    part("lines", "Part", 'scope="conversation"'),
    part("head", "Once", 'scope="prototype" p:inner-ref="middle"'),
    part("middle", "Once", 'scope="request" p:inner-ref="tail"'),
    part("tail", "Once", 'scope="prototype" p:inner-ref="head"'),
  ),
  "brief.xml": beans(JOURNAL, part("brief", "Brief")),
  "oven.xml": beans(
    JOURNAL,
    '<bean id="oven" class="Oven" p:journal-ref="journal"/>',
    '<bean id="early" class="Early" lazy-init="true" p:journal-ref="journal"/>',
  ),
};

const COMPONENTS = [
  spring("app.xml", '<reference name="oven" target="Oven/oven"/>'),
  spring("brief.xml", "", "Brief"),
  spring("oven.xml", "", "Oven"),
  ofClass("Client", { tally: "App/tally", counter: "App/counter", oven: "Oven/oven" }),
];

inEveryMode(COMPONENTS, FILES, ({ mode, service, logs, close }) => {
  const journal = (component = "App") => service(`${component}/journal`).take();
  const eventually = async (component, expected) => {
    const lines = [];
    await expect
      .poll(async () => (lines.push(...(await journal(component))), lines), { timeout: 30_000 })
      .toEqual(expected);
  };

  test("a STATELESS bean serves one call, and ends with what it holds, even if that fails", async () => {
    expect([await service("App/once").add(), await service("App/once").add()]).toEqual([1, 1]);
    expect((await rejection(service("App/once").fail())).name).toBe("RangeError");
    expect(await journal()).toEqual(Array(3).fill(["end once", "end helper"]).flat());
  });

  test("the XML's scope wins, and a prototype is never ended", async () => {
    expect(await service("App/never").add()).toBe(1);
    expect(await journal()).toEqual([]);
  });

  test("a REQUEST bean is shared by all the calls and beans of one request", async () => {
    const client = service("Client");
    expect(await Promise.all([client.count(), client.count()])).toEqual([
      [1, 2, 3],
      [1, 2, 3],
    ]);
    await eventually("App", ["end tally", "end tally"]);
  });

  test("a prototype on a cycle through a request bean belongs to the request", async () => {
    expect(await service("App/tail").add()).toBe(1);
    await eventually("App", ["end middle"]);
  });

  test("each conversation has its own beans, until an operation ends it", async () => {
    const [ann, bob] = [service("App/cart"), service("App/cart")];
    const counts = [await ann.add(), await ann.addLine(), await ann.addLine(), await bob.addLine()];
    expect(counts).toEqual([1, 1, 2, 1]);
    expect([await ann.hasSameId(), await bob.hasSameId()]).toEqual([true, true]);
    expect([await ann.pay(), await bob.pay()]).toEqual([1, 0]);
    expect(await journal()).toEqual(["end cart", "end lines", "end cart", "end lines"]);
    expect([await ann.add(), await ann.pay()]).toEqual([1, 1]);
    await journal();
  });

  test("or its provider does", async () => {
    const cart = service("App/cart");
    await cart.abandon();
    expect(await rejection(cart.add())).toMatchObject({ code: "CONVERSATION_ENDED" });
    await eventually("App", ["end cart", "end lines"]);
  });

  test("or it expires", async () => {
    const brief = service("Brief/brief");
    await brief.add();
    await eventually("Brief", ["end brief"]);
    expect(await rejection(brief.add())).toMatchObject({ code: "CONVERSATION_ENDED" });
  });

  test("@EagerInit overrides lazy-init", async () => {
    expect(await journal("Oven")).toEqual(["early"]);
  });

  test("a one-way operation lets its caller go on", async () => {
    await service("Oven/oven").order("pici");
    expect(await journal("Oven")).toEqual([]);
    await service("Oven/oven").release();
    await eventually("Oven", ["pici"]);
  });

  test("@AllowsPassByReference spares the copy, outside the sandbox", async () => {
    expect(await service("Client").lend()).toEqual(mode === "sandbox" ? {} : { isStamped: true });
  });

  test("a callback comes to the bean of the conversation that called, and open ones end before singletons", async () => {
    const [ann, bob] = [service("App/cart"), service("App/cart")];
    expect(await Promise.all([ann.dine("pici"), bob.dine("cacio")])).toEqual(["pici", "cacio"]);
    await close();
    expect(logs).toContain("journal: end cart,end cart,end lines,end lines");
  });
});

test("a bean that would outlive one that it holds is a problem", async () => {
  const context = beans(
    JOURNAL + part("tally", "Tally") + part("lines", "Part", 'scope="conversation"'),
    '<bean id="direct" class="Counter" p:tally-ref="tally"/>',
    '<bean id="through" class="Counter"><property name="tally"><bean class="Counter" p:tally-ref="tally"/></property></bean>',
    '<bean id="across" class="Counter" scope="conversation" p:tally-ref="tally"/>',
    '<bean id="both" class="Counter" scope="prototype" depends-on="lines" p:tally-ref="tally"/>',
    '<bean id="web" class="Counter" scope="session"/>',
    '<bean id="named" class="Part"><property name="label"><idref bean="nobody"/></property></bean>',
  );
  const { problems } = await rejection(start([spring("bad.xml")], { ...FILES, "bad.xml": context }));
  expect(problems.map(({ line, messageId }) => `${line} ${messageId}`).sort()).toEqual([
    ...[3, 4, 5, 6].map((line) => `${line} BeanScopeMismatch`),
    "7 UnsupportedSpringFeature",
    "8 BeanNotFound",
  ]);
  expect(problems.find(({ line }) => line === 4).message).toBe(
    'The bean "through" has the scope singleton, so it cannot hold the request bean "tally".',
  );
});
