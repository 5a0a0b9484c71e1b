import { expect, test } from "vitest";
import { apart, IMPORTS, inEveryMode, ofClass } from "../../test/support/classes.js";
import { rejection, start } from "../../test/support/domain.js";

const files = {
  "classes.ts": `${IMPORTS}
    @Scope("REQUEST") export class Tally {
      items = [];
      add(item) { this.items.push(item); return this.items; }
      @Destroy end() { console.log("request", this.items.join("")); }
    }
    export class Middle { @Reference tally; async add(item) { await sleep(5); return this.tally.add(item); } }
    @Scope("COMPOSITE") export class Front {
      @Reference tally; @Reference middle;
      @Init start() { return sleep(20); }
      async run(item) { await this.tally.add(item); await sleep(5); await this.middle.add(item); return this.tally.add(item); }
    }
    @Scope("CONVERSATION") export class Cart {
      @ConversationID id; @Context request; items = [];
      add(item) { this.items.push(item); return this.items; }
      which() { return this.id; }
      quit() { return this.request.getServiceReference().getConversation().end(); }
      @EndsConversation pay() { return this.items; }
      @Destroy end() { console.log("cart", this.items.join("")); }
    }
    @ConversationAttributes({ maxIdleTime: "100 ms" }) export class Idle extends Cart {}
    @ConversationAttributes({ maxAge: "0.2 seconds" }) export class Aged extends Cart {}
    @Conversational @Scope("COMPOSITE") export class Desk { @ConversationID id; async which() { await sleep(2); return this.id; } }
    export class Shopper {
      @Reference cart; @Context context;
      async shop(item) { await this.cart.add(item); await sleep(5); return [await this.cart.add(item), await this.cart.pay(), await this.cart.add("z")]; }
      async choose() {
        const reference = this.context.getServiceReference("cart");
        reference.setConversationID("mine");
        const before = reference.getConversation();
        await reference.getService().add("m");
        const ids = [await reference.getService().which(), reference.getConversation().getConversationID()];
        await reference.getConversation().end();
        return [before, ids, await reference.getService().add("n")];
      }
      async outstay() {
        await this.cart.add("o");
        await this.cart.quit();
        return [await this.cart.add("p").catch((error) => error instanceof ConversationEndedException), await this.cart.add("q")];
      }
    }`,
};

const components = (mode) => [
  ofClass("Tally"),
  ofClass("Middle", { tally: "Tally" }, { xml: apart(mode, "far") }),
  ofClass("Front", { tally: "Tally", middle: "Middle" }),
  ...["Cart", "Idle", "Aged", "Desk"].map((name) => ofClass(name)),
  ofClass("Shopper", { cart: "Cart" }, { xml: apart(mode, "far") }),
];

inEveryMode(components, files, ({ service, logs, close }) => {
  const logged = (text) => expect.poll(() => logs, { timeout: 10_000 }).toContain(text);

  test("keeps a REQUEST instance for each outside call, until it is answered", async () => {
    const results = await Promise.all(["a", "b"].map((item) => service("Front").run(item)));
    expect(results.map((items) => items.join(""))).toEqual(["aaa", "bbb"]);
    expect([await service("Tally").add("c"), await service("Tally").add("d")]).toEqual([["c"], ["d"]]);
    for (const items of ["aaa", "bbb", "c"]) await logged(`request ${items}`);
  });

  test("gives each of the host's proxies a conversation", async () => {
    const [one, two] = [service("Cart"), service("Cart")];
    await Promise.all([one.add("a"), two.add("b"), one.add("c")]);
    expect([await one.pay(), await two.pay(), await one.add("d")]).toEqual([["a", "c"], ["b"], ["d"]]);
    await logged("cart ac");
  });

  test("gives each instance of a client a conversation", async () => {
    const results = await Promise.all(["e", "f"].map((item) => service("Shopper").shop(item)));
    expect(results.map((lists) => lists.map((list) => list.join("")))).toEqual([
      ["ee", "ee", "z"],
      ["ff", "ff", "z"],
    ]);
  });

  test("lets a client choose the id, and either side end it", async () => {
    expect(await service("Shopper").choose()).toEqual([undefined, ["mine", "mine"], ["n"]]);
    expect(await service("Shopper").outstay()).toEqual([true, ["q"]]);
  });

  test("tells a COMPOSITE instance which conversation it serves", async () => {
    const [one, two] = [service("Desk"), service("Desk")];
    const [first, other, again] = await Promise.all([one.which(), two.which(), one.which()]);
    expect([first === again, first === other]).toEqual([true, false]);
  });

  test.each(["Idle", "Aged"])("expires a conversation that is %s", async (name) => {
    const cart = service(name);
    await cart.add(name);
    await logged(`cart ${name}`);
    expect(await rejection(cart.add("late"))).toMatchObject({
      name: "ConversationEndedException",
      code: "CONVERSATION_ENDED",
    });
    expect(await cart.add("new")).toEqual(["new"]);
  });

  test("destroys open conversations on close", async () => {
    await service("Cart").add("open");
    await close();
    expect(logs).toContain("cart open");
  });
});

test.each(["inline", "worker", "sandbox"])(
  "in mode %s, a client ends a conversation that has a contract",
  async (mode) => {
    const cart = '<service name="Cart"><interface.java interface="Basket"/></service>';
    const basket = `import { Conversational } from "pienza";
    @Conversational export abstract class Basket { abstract add(item: string): string[]; abstract which(): string; }`;
    const { service } = await start(
      [
        `<p:isolate mode="${mode}"/>`,
        ofClass("Cart", {}, { xml: cart }),
        ofClass("Shopper", { cart: "Cart" }),
      ],
      { ...files, "Basket.ts": basket },
    );
    expect(await service("Shopper").choose()).toEqual([undefined, ["mine", "mine"], ["n"]]);
  },
);

test.each(["_endRequest", "_endConversation", ""])(
  "%j is only a name that no operation has",
  async (name) => {
    const { service } = await start([ofClass("Tally"), ofClass("Cart")], files);
    for (const component of ["Tally", "Cart"])
      expect((await rejection(service(component)[name]())).code).toBe("NO_SUCH_OPERATION");
  },
);

test("keeps 10,000 conversations, and lets the stalest go", async () => {
  const { service } = await start([ofClass("Cart")], files);
  const carts = Array.from({ length: 10_001 }, () => service("Cart"));
  await Promise.all(carts.map((cart) => cart.add("a")));
  expect(await carts[1].add("b")).toEqual(["a", "b"]);
  expect((await rejection(carts[0].add("b"))).code).toBe("CONVERSATION_ENDED");
});

test("expires an untrusted conversation", async () => {
  const { service } = await start([ofClass("Idle")], files, { trust: "untrusted" });
  const cart = service("Idle");
  await cart.add("a");
  await new Promise((done) => setTimeout(done, 150));
  expect((await rejection(cart.add("b"))).code).toBe("CONVERSATION_ENDED");
});
