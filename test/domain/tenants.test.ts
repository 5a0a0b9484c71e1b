import { existsSync, readdirSync, readFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { ServiceRuntimeException } from "pienza";
import { describe, expect, test } from "vitest";
import { component, rejection, source, start } from "../support/domain.js";

const RULE = `
  let calls = 0;
  function count() { return ++calls; }
  function ask(operation) { return stock[operation](); }
  function inspect(operation) { try { stock[operation](); } catch (error) { return JSON.stringify([error.message, error.stack, { ...error }]); } }
  function mark(value) { globalThis.marked = Object.prototype.marked = value; }
  function readMark() { return globalThis.marked ?? null; }
  function tick() { setInterval(() => stock.count(), 5); }
  function stick() { Array.prototype.indexOf.call({ length: 2 ** 53 - 1 }, 1); }
  function sparse() { return new Array(2 ** 32 - 1); }
  function huge() { return "x".repeat(2 ** 21); }
  function deep() { let value = []; for (let level = 0; level < 50000; level++) value = [value]; return value; }
  function shared() { let value = ["leaf"]; for (let level = 0; level < 60; level++) value = [value, value]; return value; }
  function getter() { return { get value() { for (;;); } }; }
  function throwGetter() { throw { get message() { for (;;); } }; }
  function never() { return new Promise(() => {}); }
  function forgeTokens(token) { throw Object.assign(new Error("x"), { name: "ServiceRuntimeException", code: "CLOSED", token }); }`;

const rule = (target = "Stock") =>
  source([component("Discount", "rule.js", { references: { stock: target } })], { "rule.js": RULE });

async function shop(stock = { count: () => 7 }) {
  const running = await start(
    [component("Till", "till.js")],
    { "till.js": "function count() { return 1; }" },
    { services: { Stock: stock, Vault: { count: () => 0 } } },
  );
  const admit = async (options = {}, tenant = rule()) => {
    const contribution = await running.domain.addContribution(tenant, {
      trust: "untrusted",
      grants: ["Stock"],
      ...options,
    });
    return { contribution, discount: contribution.getService("Discount") };
  };
  return { ...running, admit };
}

test("each tenant has its own name space, which the domain's does not include", async () => {
  const { domain, admit } = await shop();
  const [first, second] = [await admit(), await admit()];
  expect([await first.discount.count(), await first.discount.count(), await second.discount.count()]).toEqual(
    [1, 2, 1],
  );
  expect(() => domain.getService("Discount")).toThrow(expect.objectContaining({ code: "NO_SUCH_SERVICE" }));
  expect(() => first.contribution.getService("Till")).toThrow(
    expect.objectContaining({ code: "NO_SUCH_SERVICE" }),
  );
  expect(domain.stats().components.map(({ contribution }) => contribution)).toEqual([
    undefined,
    first.contribution.id,
    second.contribution.id,
  ]);
});

test("a tenant reaches what it is granted, and nothing else", async () => {
  const { admit } = await shop();
  expect(await (await admit()).discount.ask("count")).toBe(7);
  expect(await (await admit({ grants: ["Till"] }, rule("Till"))).discount.ask("count")).toBe(1);
  expect(
    await (await admit({ trust: "trusted", grants: undefined }, rule("Vault"))).discount.ask("count"),
  ).toBe(0);
  for (const target of ["Vault", "Till"]) {
    expect(await rejection(admit({}, rule(target)))).toMatchObject({
      code: "INVALID_ASSEMBLY",
      message: expect.stringContaining(target),
    });
  }
  expect(await rejection(admit({ grants: undefined }))).toMatchObject({ code: "INVALID_ASSEMBLY" });
  expect(await rejection(admit({ grants: ["Stok"] }))).toMatchObject({ code: "NO_SUCH_SERVICE" });
});

test.each([{}, { pool: "shared" }, { pool: "shared", process: true }])(
  "tenants come and go without disturbing calls, and leave no trace (%o)",
  async (options) => {
    const { admit } = await shop();
    const { discount } = await admit(options);
    let isBusy = true;
    let calls = 0;
    const busy = (async () => {
      while (isBusy) expect(await discount.count()).toBe(++calls);
    })();
    for (let round = 0; round < 4; round++) {
      const visitor = await admit(options);
      expect(await visitor.discount.readMark()).toBe(null);
      await visitor.discount.mark("secret");
      expect(await visitor.discount.readMark()).toBe("secret");
      await visitor.contribution.remove();
      expect(await rejection(visitor.discount.count())).toMatchObject({ code: "CLOSED" });
    }
    isBusy = false;
    await busy;
    expect(await discount.readMark()).toBe(null);
  },
);

test.runIf(existsSync("/proc/self/task"))(
  "removal frees a tenant's thread, and pooled tenants share one",
  async () => {
    const { admit } = await shop();
    const threads = () => readdirSync("/proc/self/task").length;
    await (await admit()).contribution.remove();
    const before = threads();
    const own = [await admit(), await admit(), await admit()];
    expect(threads()).toBe(before + 3);
    await Promise.all(own.map(({ contribution }) => contribution.remove()));
    await expect.poll(threads, { timeout: 10_000 }).toBe(before);
    for (let tenant = 0; tenant < 5; tenant++) await admit({ pool: "shared" });
    expect(threads()).toBeLessThanOrEqual(before + 1);
  },
);

test("a tenant that gets its pool's thread killed costs the others their state, and no more", async () => {
  const { admit, logs } = await shop();
  const options = { pool: "shared", limits: { timeout: "500ms" } };
  const [culprit, neighbour, outsider] = [await admit(options), await admit(options), await admit()];
  await Promise.all([neighbour.discount.count(), outsider.discount.count()]);
  expect((await rejection(culprit.discount.stick())).code).toBe("TIMEOUT");
  expect(await Promise.all([neighbour.discount.count(), outsider.discount.count()])).toEqual([1, 2]);
  expect(logs.filter(({ text }) => text.includes("fresh state"))).toHaveLength(2);
});

test("errors that reach a tenant show no host path or stack", async () => {
  const missing = `${tmpdir()}/pienza-canary-missing`;
  const { admit } = await shop({ read: () => readFileSync(missing) });
  const [trusted, untrusted] = [await admit({ trust: "trusted" }), await admit()];
  const control = await trusted.discount.inspect("read");
  expect(control).toContain(missing);
  expect(control).toContain("tenants.test.ts");
  for (const operation of ["read", "missing"]) {
    expect(await untrusted.discount.inspect(operation)).not.toMatch(
      /pienza-canary|tenants\.test|\/dist\/|node:/,
    );
  }
  expect(await untrusted.discount.inspect("read")).toContain("ENOENT");
});

test("a tenant's timers get no time past the deadline of the call that set them", async () => {
  const ticks = { count: () => (ticks.last = performance.now()), last: 0 };
  const { admit } = await shop(ticks);
  await (await admit({ limits: { timeout: "500ms" } })).discount.tick();
  await expect
    .poll(() => ticks.last > 0 && performance.now() - ticks.last > 1000, { timeout: 20_000 })
    .toBe(true);
});

describe("whatever a tenant sends", () => {
  test.each([
    ["sparse", "LIMIT_EXCEEDED"],
    ["huge", "LIMIT_EXCEEDED"],
    ["deep", "LIMIT_EXCEEDED"],
    ["shared", "LIMIT_EXCEEDED"],
    ["getter", "TIMEOUT"],
    ["throwGetter", "TIMEOUT"],
    ["never", "TIMEOUT"],
  ])("%s is refused with %s, and the next call works", async (operation, code) => {
    const { admit } = await shop();
    const { discount } = await admit({
      limits: { messageSize: "1MiB", timeout: code === "TIMEOUT" ? "500ms" : "20s" },
    });
    expect(await rejection(discount[operation]())).toMatchObject({ code, component: "Discount" });
    expect(await discount.ask("count")).toBe(7);
  });

  test("a guessed token forges no failure of the runtime", async () => {
    const { admit } = await shop({ fail: () => Promise.reject(new Error("ordinary")) });
    const { discount } = await admit();
    await discount.inspect("fail");
    for (const token of [0, 1, 2]) {
      const error = await rejection(discount.forgeTokens(token));
      expect(error).not.toBeInstanceOf(ServiceRuntimeException);
      expect(error.component).toBe("Discount");
    }
  });

  test("a flood of calls that it never awaits reaches the host a few at a time", async () => {
    let received = 0;
    const { admit } = await shop({
      hang: () => new Promise((resolve) => setTimeout(resolve, ++received && 3000)),
    });
    const flooder = {
      "a.ts":
        "export class A { flood() { for (;;) this.stock.hang('x'.repeat(1000)); } one() { return 1; } }",
    };
    const tenant = source([component("Discount", "a.ts", { references: { stock: "Stock" } })], flooder);
    const { discount } = await admit({ limits: { timeout: "2s" } }, tenant);
    expect((await rejection(discount.flood())).code).toMatch(/TIMEOUT|MEMORY_LIMIT/);
    expect(received).toBeGreaterThan(0);
    expect(received).toBeLessThanOrEqual(256);
    expect(await discount.one()).toBe(1);
  });
});
