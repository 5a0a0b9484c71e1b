// What one tenant can do to the others on its thread, and to the host.
import { setTimeout as delay } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { component, rejection, source, start } from "../support/domain.js";

const script = (name, target = "Host") => component(name, "c.js", { references: { next: target } });
const SCRIPT = `function one() { return 1; }
  function wait(ms) { return next.wait(ms); }
  function gate(name) { return next.gate(name); }
  function work(ms) { for (const end = Date.now() + ms; Date.now() < end; ); }
  function stick() { Array.prototype.indexOf.call({ length: 2 ** 53 - 1 }, 1); }`;

/** `gate(name)` waits until the test opens it. */
async function pool(operations = {}) {
  const gates = new Map();
  const Host = {
    wait: (ms) => delay(ms),
    gate: (name) => new Promise((open) => gates.set(name, open)),
    ...operations,
  };
  const { domain, logs } = await start([], {}, { services: { Host } });
  const add = async (limits = {}, components = [script("C")], files = { "c.js": SCRIPT }) => {
    const options = { trust: "untrusted", grants: ["Host"], pool: "p", limits };
    return (await domain.addContribution(source(components, files), options)).getService("C");
  };
  const reached = (name) => expect.poll(() => gates.has(name), { interval: 2, timeout: 20_000 }).toBe(true);
  return { add, logs, reached, open: (name) => gates.get(name)(name) };
}

describe("a tenant that nobody calls", () => {
  test.each([
    ["is interrupted", "for (;;);"],
    ["gets its thread killed", "stick();"],
  ])("is not reloaded after its timer %s, until it is called", async (_, loop) => {
    const { add, logs } = await pool();
    const count = (pattern) => logs.filter(({ text }) => pattern.test(text)).length;
    const neighbour = await add();
    const code = `${SCRIPT} console.log("loaded"); setTimeout(() => { ${loop} }, 10);`;
    const tenant = await add({ timeout: "400ms" }, undefined, { "c.js": code });
    await expect.poll(() => count(/^Restarting/), { timeout: 20_000 }).toBeGreaterThan(0);
    expect(await neighbour.one()).toBe(1);
    await delay(200);
    expect(count(/^loaded/)).toBe(1);
    expect(await tenant.one()).toBe(1);
    expect(count(/^loaded/)).toBe(2);
  });

  const LATER = "setTimeout(() => next.f(), 20)";
  const FRONT = "export class Front { next: any; f() { setTimeout(() => this.next.f(), 20); } }";
  test.each([
    ["from timers", `function f() { ${LATER}; }`],
    [
      "from what an earlier call left waiting",
      `let wake; function f() { wake(); }
      (async () => { for (;;) { await new Promise((done) => (wake = done)); ${LATER}; } })();`,
    ],
  ])("cannot keep going by calls between its components %s", async (_, code) => {
    const { add, logs } = await pool();
    const ring = [script("C", "Front"), component("Front", "front.ts", { references: { next: "C" } })];
    const tenant = await add({ timeout: "400ms" }, ring, { "c.js": code, "front.ts": FRONT });
    await tenant.f();
    const log = () => logs.map(({ text }) => text).join("\n");
    await expect.poll(log, { timeout: 10_000 }).toContain("long past its deadline");
  });

  test("earns no reload by a call from its own component", async () => {
    const { add, logs } = await pool();
    const tenant = await add({}, [script("C", "D"), component("D", "d.js")], {
      "c.js": SCRIPT,
      "d.js": 'console.log("loaded"); function wait(size) { return new ArrayBuffer(size).byteLength; }',
    });
    const loads = () => logs.filter(({ text }) => text === "loaded").length;
    expect((await rejection(tenant.wait(2 ** 30))).code).toBe("MEMORY_LIMIT");
    await delay(100);
    expect(loads()).toBe(1);
    expect([await tenant.wait(1), loads()]).toEqual([1, 2]);
  });
});

describe("a thread is shared by time", () => {
  test.each(["wait", "work"])(
    "a tenant arrives, and is served, while another has many calls that %s",
    async (operation) => {
      const { add } = await pool();
      const busy = await add();
      let [done, isBusy] = [0, true];
      const callers = Array.from({ length: 4 }, async () => {
        for (; isBusy; done++) await busy[operation](10);
      });
      await expect.poll(() => done).toBeGreaterThan(8);
      const before = done;
      expect(await (await add()).one()).toBe(1);
      // By count of tasks, each of the several turns that a start needs came after 64 of them.
      expect(done - before).toBeLessThan(60);
      isBusy = false;
      await Promise.all(callers);
    },
  );

  test("quick calls are not held to the pace of a neighbour's slow ones", async () => {
    const { add } = await pool();
    const [slow, quick] = [await add(), await add()];
    let done = 0;
    const backlog = Array.from({ length: 100 }, () => slow.work(8).then(() => done++));
    await Promise.all(Array.from({ length: 200 }, () => quick.one()));
    expect(done).toBeLessThan(50);
    await Promise.all(backlog);
  });
});

describe("time under a neighbour's wait", () => {
  const SHORT = { timeout: "500ms" };
  /** Longer than that, with the caller's grace. */
  const LONG_MS = 1000;
  const CLASS = `export class C { next: any; host: any;
    gate(name) { return this.next.gate(name); }
    async gateAfter(first, name) { await this.host.gate(first); return this.gate(name); } }`;

  test("does not count against a call that has had its reply, nor against those queued behind it", async () => {
    const { add, logs, reached, open } = await pool();
    const [tenant, neighbour] = [await add(SHORT), await add()];
    const calls = [tenant.gate("own"), tenant.one()];
    await reached("own");
    calls.push(neighbour.gate("neighbour"));
    await reached("neighbour");
    open("own");
    await delay(LONG_MS);
    open("neighbour");
    expect(await Promise.all(calls)).toEqual(["own", 1, "neighbour"]);
    expect(logs).toEqual([]);
  });

  test("does not count against a call that may not start on top of it", async () => {
    const { add, reached, open } = await pool();
    const [tenant, neighbour] = [await add(SHORT), await add({}, [script("C", "D"), script("D")])];
    const holding = neighbour.gate("deep");
    await reached("deep");
    const held = tenant.one();
    await delay(LONG_MS);
    open("deep");
    expect(await Promise.all([held, holding])).toEqual([1, "deep"]);
  });

  test("does not count against the callers, on that thread, of a buried call", async () => {
    const { add, reached, open } = await pool();
    const components = [component("C", "c.ts", { references: { next: "D", host: "Host" } }), script("D")];
    const files = { "c.ts": CLASS, "c.js": SCRIPT };
    const [tenant, neighbour] = [await add(SHORT, components, files), await add({}, components, files)];
    const burying = neighbour.gateAfter("go", "neighbour");
    await reached("go");
    const call = tenant.gate("own");
    await reached("own");
    open("go");
    await reached("neighbour");
    open("own");
    await delay(LONG_MS);
    open("neighbour");
    expect(await Promise.all([call, burying])).toEqual(["own", "neighbour"]);
  });

  test("counts against a call that is still waiting itself", async () => {
    const { add, reached, open } = await pool();
    const [tenant, neighbour] = [await add(SHORT), await add()];
    const failure = rejection(tenant.gate("never"));
    await reached("never");
    const burying = neighbour.gate("neighbour");
    expect((await failure).code).toBe("TIMEOUT");
    for (const name of ["never", "neighbour"]) open(name);
    expect([await burying, await tenant.one()]).toEqual(["neighbour", 1]);
  });
});

describe("replies that a tenant has not read", () => {
  const LIMITS = { memory: "16MiB", messageSize: "4MiB" };
  const TEXT = "x".repeat(2 ** 20);
  const READER = `export class C { next: any;
    async read(operation, count, pause) {
      const calls = Array.from({ length: count }, () => this.next[operation]().then((text) => text.length, (error) => error.code ?? "error"));
      for (const end = Date.now() + pause; Date.now() < end; );
      return Promise.all(calls);
    } }`;
  const reader = (add) =>
    add(LIMITS, [component("C", "c.ts", { references: { next: "Host" } })], { "c.ts": READER });

  test("hold back its further calls, which are all answered in the end", async () => {
    let started = 0;
    const { add } = await pool({ get: () => (started++, TEXT) });
    const tenant = await reader(add);
    const reading = tenant.read("get", 40, 400);
    await expect.poll(() => started, { interval: 2 }).toBeGreaterThan(0);
    await delay(20);
    expect(started).toBeLessThan(8);
    expect(await reading).toEqual(Array(40).fill(TEXT.length));
  });

  test.each([
    ["results", () => TEXT, TEXT.length],
    ["errors", () => Promise.reject(Object.assign(new Error("No"), { TEXT })), "error"],
  ])(
    "are dropped past its memory, with an error, if they are %s of calls that have started",
    async (_, reply, outcome) => {
      const waiting = [];
      const get = () =>
        new Promise((answer) => {
          if (waiting.push(answer) === 40) for (const each of waiting.splice(0)) each();
        }).then(reply);
      const tenant = await reader((await pool({ get })).add);
      // Twice, since the account must be clear again afterwards.
      for (let round = 0; round < 2; round++) {
        const outcomes = await tenant.read("get", 40, 0);
        expect(outcomes).toEqual([...Array(16).fill(outcome), ...Array(24).fill("OVERLOADED")]);
      }
    },
  );
});
