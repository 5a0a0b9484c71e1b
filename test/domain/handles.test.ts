import { createReadStream } from "node:fs";
import { setTimeout as delay } from "node:timers/promises";
import { byReference, currentCall, release, SCADomain } from "pienza";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { deferred } from "../contract/peers.js";
import { component, rejection, source, start } from "../support/domain.js";

const worker = (version = 1) => `import { byReference, Destroy, Reference, Scope } from "pienza";
@Scope("COMPOSITE")
export class Worker {
  @Reference() host;
  private kept;
  keep(handle) { this.kept = handle; }
  useKept(value) { return this.kept(value); }
  async readKept() { return (await this.kept.next()).value; }
  waiter() { return byReference(() => this.host.wait()); }
  version() { return byReference(() => ${version}); }
  *rows(count) {
    try { for (let row = 0; row < count; row++) yield [${version}, row]; } finally { console.log("finally"); }
  }
  async *stalled() { yield await this.host.wait(); }
  async wait() { await null; await this.host.wait(); }
  note(text) { console.log(text); }
  block(ms) { for (const end = Date.now() + ms; Date.now() < end; ); }
  die() { process.exit(1); }
  @Destroy destroy() { console.log("destroyed ${version}"); }
}`;

const eventually = (check) => vi.waitFor(check, { timeout: 20_000, interval: 5 });
const own = (name, isolate = {}) =>
  component(name, "worker.ts", { references: { host: "Host" }, isolate: { group: name, ...isolate } });

async function startWorkers(components) {
  const waits = [];
  const Host = {
    async wait() {
      await delay(1);
      const { signal, caller } = currentCall();
      waits.push({ signal, caller });
      await new Promise((resolve) => signal.addEventListener("abort", resolve));
    },
  };
  const running = await start(components, { "worker.ts": worker() }, { services: { Host } });
  const said = () => running.logs.map(({ text }) => text);
  const waiting = (count) => eventually(() => expect(waits).toHaveLength(count));
  const noneLive = () => eventually(() => expect(running.domain.stats().handles).toBe(0));
  return { ...running, waits, said, waiting, noneLive };
}

describe.each([
  ["threads", {}],
  ["processes", { process: true }],
])("between %s that no wire joins", (_, isolate) => {
  test("a handle outlives whoever passed it on, and ends with its owner or its holder", async () => {
    const { service, said, waits, waiting, noneLive } = await startWorkers([
      own("A", isolate),
      own("B", isolate),
    ]);
    const [a, b] = [service("A"), service("B")];
    const version = await a.version();
    await b.keep(version);
    release(version);
    expect(await b.useKept()).toBe(1);

    const waiter = await a.waiter();
    const stalled = await a.stalled();
    const open = [rejection(waiter()), rejection(stalled.next())];
    await waiting(2);
    await rejection(a.die());
    expect((await Promise.all(open)).map(({ code }) => code)).toEqual(["CRASHED", "CRASHED"]);
    await eventually(() => expect(waits.map(({ signal }) => signal.aborted)).toEqual([true, true]));
    // Its next life numbers its handles afresh.
    const fresh = await Promise.all([a.version(), a.version(), a.version()]);
    for (const stale of [waiter(), b.useKept()]) expect((await rejection(stale)).code).toBe("CLOSED");
    fresh.forEach(release);

    await b.keep(await a.rows(1e9));
    expect(await b.readKept()).toEqual([1, 0]);
    await rejection(b.die());
    await eventually(() => expect(said()).toContain("finally"));
    await noneLive();
  });
});

test("an update lets a stream finish on the old version, and ends that version's other handles after it", async () => {
  const { domain, service, said, noneLive } = await startWorkers([own("A")]);
  const [rows, version] = [await service("A").rows(10_000), await service("A").version()];
  await rows.next();
  expect(await domain.update(source([own("A")], { "worker.ts": worker(2) }))).toEqual(["A"]);
  using next = await service("A").version();
  expect([await next(), said()]).toEqual([2, []]);
  let last;
  for await (last of rows);
  expect(last).toEqual([1, 9999]);
  await eventually(() => expect(said()).toEqual(["finally", "destroyed 1"]));
  await eventually(async () => expect((await rejection(version())).code).toBe("CLOSED"));
  [version, next].forEach(release);
  await noneLive();
});

test("closing ends the streams that are open, also on a version that stayed for them", async () => {
  const { domain, service, said } = await startWorkers([own("A")]);
  const old = await service("A").rows(1e9);
  await old.next();
  await domain.update(source([own("A")], { "worker.ts": worker(2) }));
  const rows = await service("A").rows(1e9);
  await rows.next();
  await domain.close();
  expect(said()).toEqual(["finally", "destroyed 1", "finally", "destroyed 2"]);
  for (const stream of [old, rows]) expect((await rejection(stream.next())).code).toBe("CLOSED");
});

test("a pull that waits does not put off a close, and is not taken for the end", async () => {
  const { domain, service, waiting } = await startWorkers([own("A", { timeout: "10m" })]);
  const pull = rejection((await service("A").stalled()).next());
  await waiting(1);
  await domain.close();
  expect((await pull).code).toBe("CLOSED");
});

test("a handle that one host service holds continues the chain of another", async () => {
  let listener;
  const services = {
    Events: { on: (given) => void (listener = given) },
    Orders: { place: () => listener() },
  };
  const files = {
    "shop.ts": `import { byReference, Reference } from "pienza";
      export class Shop {
        @Reference() events; @Reference() orders;
        async buy() { await this.events.on(byReference(() => this.orders.place())); return this.orders.place(); }
      }`,
  };
  const shop = component("Shop", "shop.ts", { references: { events: "Events", orders: "Orders" } });
  const { service } = await start([shop], files, { services });
  expect((await rejection(service("Shop").buy())).message).toContain("deeper than 64");
});

test("a call that is cancelled while its thread computes never starts", async () => {
  const { domain, service, said } = await startWorkers([own("A")]);
  const controller = new AbortController();
  const busy = service("A").block(300);
  const cancelled = rejection(domain.getService("A", { signal: controller.signal }).note("started"));
  const behind = service("A").note("next");
  controller.abort();
  expect((await cancelled).code).toBe("CANCELLED");
  await Promise.all([busy, behind]);
  expect(said()).toEqual(["next"]);
});

test("a host service's signal aborts at its caller's deadline, and names the contribution", async () => {
  const { domain, waits } = await startWorkers([]);
  const files = { "a.js": "const wait = () => host.wait();" };
  const tenant = await domain.addContribution(
    source([component("A", "a.js", { references: { host: "Host" } })], files),
    {
      trust: "untrusted",
      grants: ["Host"],
      limits: { timeout: "500ms" },
    },
  );
  expect((await rejection(tenant.getService("A").wait())).code).toBe("TIMEOUT");
  await eventually(() => expect(waits[0].signal.reason?.code).toBe("TIMEOUT"));
  expect(waits[0].caller).toEqual({ component: "A", contribution: tenant.id });
  expect(currentCall).toThrow("only while a host service");
});

test("a cancel follows a chain through the host, and a callback knows who calls it", async () => {
  const { domain, service, waits, waiting } = await startWorkers([own("A"), own("B")]);
  const callers = [];
  await service("A").keep(
    byReference(async () => {
      await delay(1);
      callers.push(currentCall().caller.component);
      return domain.getService("B", { timeout: "1m" }).wait();
    }),
  );
  const controller = new AbortController();
  const failure = rejection(domain.getService("A", { signal: controller.signal }).useKept());
  await waiting(1);
  controller.abort();
  await failure;
  await eventually(() => expect(waits[0].signal.reason?.code).toBe("CANCELLED"));
  expect(callers).toEqual(["A"]);
});

describe("a tenant and the streams of trusted code", () => {
  const TENANT = `const kept = [];
    export const pass = () => host.whose();
    export const open = (name) => [...host.open(name)];
    export function pin(count) {
      for (let index = 0; index < count; index++) {
        const stream = host.late();
        kept.push(stream, stream.next(), stream.next());
      }
    }
    export const drain = () => kept.filter((each) => each.next).map((stream) => { try { return [...stream].length; } catch ({ code }) { return code; } });
    export function hoard(count) { for (let index = 0; index < count; index++) kept.push(db.rows(1)); }
    export async function* slow() {
      try {
        yield 1;
        const due = Date.now() + 1300;
        yield 2;
        await new Promise((resolve) => setTimeout(resolve, due - Date.now()));
        yield 3;
      } finally { console.log("finally"); }
    }`;
  const signals = [];
  let made = 0;
  const Host = {
    open: (name) => createReadStream(name),
    async *whose() {
      yield currentCall().caller;
      signals.push(currentCall().signal);
      for (;;) yield 0;
    },
    async *late() {
      yield* [1, 2];
      await delay(5);
      made++;
      yield new Uint8Array(8 * 2 ** 20);
    },
  };
  let domain, tenant, a;
  const said = [];

  beforeAll(async () => {
    const options = { services: { Host }, onLog: ({ text }) => said.push(text), limits: { handles: 50 } };
    domain = await SCADomain.newInstance(source([own("Db")], { "worker.ts": worker() }), options);
    const given = source([component("A", "a.js", { references: { host: "Host", db: "Db" } })], {
      "a.js": TENANT,
    });
    const limits = { memory: "32MiB", timeout: "1s" };
    tenant = await domain.addContribution(given, { trust: "untrusted", grants: ["Host", "Db"], limits });
    a = tenant.getService("A");
  });
  afterAll(() => domain.close());

  test("a host's generator has one caller and one signal, whoever reads it", async () => {
    const stream = await a.pass();
    expect((await stream.next()).value).toEqual({ component: "A", contribution: tenant.id });
    for (let count = 0; count < 100; count++) await stream.next();
    expect(signals[0].aborted).toBe(false);
    await stream.return();
    expect(signals[0].aborted).toBe(true);
  });

  test("a file that cannot be opened fails the reader, and not the process", async () => {
    expect((await rejection(a.open("absent"))).code).toBe("ENOENT");
  });

  test("what the host keeps for it is bounded by its own limits", async () => {
    await a.pin(8);
    await eventually(() => expect(made).toBe(8));
    expect((await a.drain()).toSorted()).toEqual([1, 1, 1, ...Array(5).fill("LIMIT_EXCEEDED")]);
  });

  test("its producer goes on in the time of the next pull, however late that comes", async () => {
    const got = [];
    for await (const item of await a.slow()) if (got.push(item) === 2) await delay(2200);
    expect([got, said]).toEqual([[1, 2, 3], ["finally"]]);
  });

  test("hoarding a shared component's streams stops it alone", async () => {
    expect((await rejection(a.hoard(51))).message).toMatch(/^A would have more than 50/);
    const streams = await Promise.all(Array.from({ length: 40 }, () => domain.getService("Db").rows(1)));
    expect((await streams.at(-1).next()).value).toEqual([1, 0]);
  });
});

test("a stream that is released or passed on is never taken for a whole one", async () => {
  const { service } = await startWorkers([own("A")]);
  const a = service("A");
  const [released, passed] = [await a.rows(5), await a.rows(5)];
  for (const stream of [released, released, passed, passed]) await stream.next();
  release(released);
  await a.keep(passed);
  for (const stream of [released, passed]) expect((await rejection(stream.next())).code).toBe("CLOSED");
  expect(await a.readKept()).toEqual([1, 2]);

  const generator = (function* () {
    yield* [1, 2, 3];
  })();
  await a.keep(generator);
  await a.readKept();
  await a.keep(generator);
  expect((await rejection(a.readKept())).message).toContain("one reader");
});

describe("a stop with a signal", () => {
  test("fails the calls in flight, and still runs the clean-up", async () => {
    const { domain, service, said, waits, waiting } = await startWorkers([own("A")]);
    const failure = rejection(service("A").wait());
    await waiting(1);
    const controller = new AbortController();
    const closed = deferred();
    void domain.close({ signal: controller.signal }).then(() => closed.resolve("closed"));
    expect(await Promise.race([closed, delay(100, "waiting")])).toBe("waiting");
    controller.abort();
    await closed;
    expect([(await failure).code, waits[0].signal.aborted, said()]).toEqual([
      "CLOSED",
      true,
      ["destroyed 1"],
    ]);
  });

  test.each([
    ["loops", "for (;;);", {}],
    ["waits", "host.wait();", {}],
    ["waits in a pool", "host.wait();", { pool: "shared" }],
  ])("does not wait for a tenant that %s", async (_, body, options) => {
    const { domain, said } = await startWorkers([]);
    const files = { "a.js": `function run() { console.log("running"); ${body} }\nconst ping = () => 1;` };
    const given = source([component("A", "a.js", { references: { host: "Host" } })], files);
    const add = () =>
      domain.addContribution(given, {
        trust: "untrusted",
        grants: ["Host"],
        limits: { timeout: "10m" },
        ...options,
      });
    const [tenant, neighbour] = [await add(), await add()];
    const failure = rejection(tenant.getService("A").run());
    await eventually(() => expect(said()).toContain("running"));
    await tenant.remove({ signal: AbortSignal.abort() });
    expect((await failure).code).toBe("CLOSED");
    expect(await neighbour.getService("A").ping()).toBe(1);
  });
});

test("a mistake in the options is named", async () => {
  const { domain } = await start([component("A", "a.ts", { isolate: { mode: "inline" } })], {
    "a.ts": "export class A {}",
  });
  expect(() => domain.getService("A", { timout: 5 })).toThrow(
    '"timout" is not an option. Choose from: signal, timeout.',
  );
  expect(() => domain.getService("A", { timeout: "soon" })).toThrow('"timeout" must be');
  expect(() => domain.getService("A", { signal: new AbortController() })).toThrow("must be an AbortSignal");
  expect(() => byReference(5)).toThrow("takes a function, or an object");
  expect(() => release({})).toThrow("takes a handle or a stream");
});
