// These need real timers and threads.
import { AsyncLocalStorage } from "node:async_hooks";
import { SCADomain } from "pienza";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { component, source } from "../../../../../test/support/domain.js";

const BODY = `
  order() {
    const seen = [];
    return new Promise((done) => {
      setTimeout(() => seen.push("1 ms"), 1);
      setTimeout(() => done([...seen, "0 ms"]), 0);
      for (const end = Date.now() + 3; Date.now() < end; );
      setImmediate(() => seen.push("immediate"));
      Promise.resolve().then(() => seen.push("job"));
      process.nextTick(() => { throw new Error("from a tick"); });
      process.nextTick(() => seen.push("tick"));
    });
  }
  async spin() { let isDue = false; setTimeout(() => (isDue = true), 2); while (!isDue) await new Promise(setImmediate); return isDue; }
  begin() { return setTimeout(() => {}); }
  clear(id) { return new Promise((done) => { clearTimeout(String(setTimeout(done, 1, "not cleared"))); setTimeout(done, 2, id); }); }
  async wait() { await new Promise((wake) => (shared.wake = wake)); return this.who(); }
  wake() { shared.wake?.(); return shared.wake && this.who(); }
  who() { return new Promise((done) => process.nextTick(() => done(this.host.who()))); }`;
const FILES = {
  "c.ts": `const shared: any = {}; export class C { host: any;${BODY} }`,
  "c.js": `const shared = {};${BODY.replace(/^ {2}(async )?(?=\w+\()/gm, "$1function ").replaceAll("this.", "")}`,
};

const user = new AsyncLocalStorage();

describe.each(Object.keys(FILES))("in %s", (file) => {
  const logs = [];
  let domain;
  let C;
  beforeAll(async () => {
    const options = { references: { host: "Host" }, isolate: { mode: "sandbox" } };
    domain = await SCADomain.newInstance(source([component("C", file, options)], FILES), {
      services: { Host: { who: () => user.getStore() } },
      onLog: ({ text }) => logs.push(text),
    });
    C = domain.getService("C");
  });
  afterAll(async () => {
    await domain.close();
    user.disable();
  });

  test("ticks, promise jobs, immediates and timers run in Node's order", async () => {
    expect(await C.order()).toEqual(["tick", "job", "immediate", "1 ms", "0 ms"]);
    expect(logs[0]).toContain("Uncaught Error: from a tick");
  });

  test("a chain of immediates lets timers fire", async () => {
    expect(await C.spin()).toBe(true);
  });

  test("a timer is its id when it is sent or cleared", async () => {
    expect(await C.clear(await C.begin())).toBeTypeOf("number");
  });

  test("a tick is part of the call that asked for it", async () => {
    const waiting = user.run("waiter", () => C.wait());
    await expect.poll(() => user.run("waker", () => C.wake())).toBe("waker");
    expect(await waiting).toBe("waiter");
  });
});
