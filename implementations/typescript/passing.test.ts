import { Readable } from "node:stream";
import { SCADomain } from "pienza";
import { afterAll, beforeAll, beforeEach, describe, expect, test, vi } from "vitest";
import { component, rejection, source } from "../../test/support/domain.js";

const collect = (items) => Readable.from(items).toArray();

const SCOPES = ["STATELESS", "REQUEST", "CONVERSATION"];

const producer = (
  scope,
) => `import { byReference, Context, Destroy, EndsConversation, Reference, Scope } from "pienza";
@Scope("${scope}")
export class Producer {
  @Reference() host;
  @Context context;
  private isOpen = true;
  @Destroy async close() { this.isOpen = false; await this.host.note("destroyed"); }
  ${scope === "CONVERSATION" ? "@EndsConversation public" : ""} *rows() { for (let index = 0; index < 9; index++) yield this.isOpen; }
  async *failing() {
    throw new Error("in a generator");
  }
  callback() {
    return byReference(() => { throw new Error("in a callback"); });
  }
  async wait() {
    await this.host.note("started");
    const signal = this.context.getRequestContext().getSignal();
    if (!signal.aborted) await new Promise((resolve) => signal.addEventListener("abort", resolve));
    console.log(signal.reason.code);
  }
}`;

const files = {
  ...Object.fromEntries(SCOPES.map((scope) => [`${scope}.ts`, producer(scope)])),
  "counter.ts": `import { Conversational, Scope } from "pienza";
@Scope("CONVERSATION") @Conversational
export class Counter { private count = 0; next() { return ++this.count; } }`,
  "lender.ts": `import { Context, Reference, Scope } from "pienza";
@Scope("COMPOSITE")
export class Lender {
  @Reference() counter;
  @Context context;
  async lend() { await this.counter.next(); return { counter: this.context.cast(this.counter) }; }
  async use(given) { return [await given.next(), await given.getService().next()]; }
  self() { return this.context.createSelfReference(); }
  *numbers() { yield 1; }
  async ownNumber() { for await (const number of await this.self().getService().numbers()) return number; }
}`,
};

describe.each(["inline", "worker", "sandbox"])("%s", (mode) => {
  const notes = [];
  let domain;

  beforeAll(async () => {
    const isolate = { mode };
    const components = [
      ...SCOPES.map((scope) => component(scope, `${scope}.ts`, { references: { host: "Host" }, isolate })),
      component("Counter", "counter.ts", { isolate }),
      component("Lender", "lender.ts", { references: { counter: "Counter" }, isolate }),
    ];
    domain = await SCADomain.newInstance(source(components, files), {
      services: { Host: { note: (text) => void notes.push(text) } },
      onLog: ({ text }) => notes.push(text),
    });
  });
  beforeEach(() => void (notes.length = 0));
  afterAll(() => domain?.close());

  async function expectNotes(expected) {
    await vi.waitFor(() => expect(notes).toEqual(expected), { timeout: 20_000, interval: 5 });
    notes.length = 0;
  }

  test.each(SCOPES)("a %s instance lives until its stream is over, left or released", async (scope) => {
    const service = domain.getService(scope);
    expect(await collect(await service.rows())).toEqual(Array(9).fill(true));
    await expectNotes(["destroyed"]);
    for await (const isOpen of await service.rows()) if (isOpen) break;
    await expectNotes(["destroyed"]);
    (await service.rows())[Symbol.dispose]();
    await expectNotes(["destroyed"]);
  });

  test("errors from generators and callbacks have the class's own lines", async () => {
    const service = domain.getService("STATELESS");
    expect((await rejection((await service.failing()).next())).stack).toContain("STATELESS.ts:10:");
    expect((await rejection((await service.callback())())).stack).toContain("STATELESS.ts:13:");
    await expectNotes(["destroyed", "destroyed"]);
  });

  test.each(["STATELESS", "REQUEST"])("a %s class has its call's signal after an await", async (scope) => {
    const controller = new AbortController();
    const failure = rejection(domain.getService(scope, { signal: controller.signal }).wait());
    await expectNotes(["started"]);
    controller.abort();
    await failure;
    await vi.waitFor(() => expect(notes).toContain("CANCELLED"), { timeout: 20_000, interval: 5 });
  });

  test("a service reference crosses with its conversation", async () => {
    const lender = domain.getService("Lender");
    const { counter } = await lender.lend();
    expect([await counter.next(), await counter.getService().next()]).toEqual([2, 3]);
    expect(await lender.use(counter)).toEqual([4, 5]);
  });

  test("a self reference crosses, and gives streams", async () => {
    expect(await (await domain.getService("Lender").self()).ownNumber()).toBe(1);
  });
});
