import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { threadId } from "node:worker_threads";
import { ServiceUnavailableException } from "pienza";
import { expect, test } from "vitest";
import { component, rejection, start } from "../support/domain.js";

const files = {
  "worker.ts": `
    import { threadId } from "node:worker_threads";
    export class Worker {
      thread() { return threadId; }
      nextThread() { return this.next.thread(); }
      echo(value) { return value; }
      async wait(ms) { await this.host.started(); await new Promise((resolve) => setTimeout(resolve, ms)); return threadId; }
      exit() { process.exit(1); }
      spinInBackground() { setTimeout(() => { for (;;); }); }
      throwInBackground() { return new Promise(() => setTimeout(() => { throw new Error("stray"); })); }
      write() { process.stdout.write("raw "); process.stdout.write("output\\n"); console.error("oops"); }
      async mutate() { const list = [1]; const echoed = this.next.echo(list); list.push(2); return [await echoed, (await this.next.echo(list)) === list]; }
      async signal(flag) { await this.next.thread(); (await import("node:fs")).writeFileSync(flag, ""); }
      throwSocket() { throw Object.assign(new Error("lost"), { retry() {}, attempts: 3 }); }
    }`,
  "script.js": `
    let calls = 0;
    function count() { return ++calls; }
    function cross() { host.meet(); return next.count(); }
    function ask(operation) { try { return next[operation](); } catch (error) { return error.code; } }
    function spin() { for (;;); }
    function stick() { Array.prototype.indexOf.call({ length: 2 ** 53 - 1 }, 1); }
    function back() { return next.ask("nap"); }
    function nap() { return new Promise((resolve) => setTimeout(resolve, 5, "rested")); }
    function pause() { return host.meet(); }`,
};

const worker = (name, options) => component(name, "worker.ts", options);
const script = (name, options) => component(name, "script.js", options);

/** A host service whose callers all wait until `count` of them have come. */
function meetingOf(count) {
  const waiting = [];
  return {
    meet: () =>
      new Promise((resolve) => waiting.push(resolve) === count && waiting.forEach((release) => release())),
  };
}

test("workers share a thread unless grouped apart, and inline code runs on the host's", async () => {
  const { service } = await start(
    [
      worker("A"),
      worker("B"),
      worker("C", { isolate: { group: "own" } }),
      worker("D", { isolate: { mode: "inline" } }),
    ],
    files,
  );
  const [a, b, c, d] = await Promise.all([..."ABCD"].map((name) => service(name).thread()));
  expect(a).toBe(b);
  expect(new Set([a, c, d]).size).toBe(3);
  expect(d).toBe(threadId);
});

test('workers="2" spreads calls over two threads', async () => {
  const { service } = await start(
    [worker("A", { references: { host: "Host" }, isolate: { workers: 2 } })],
    files,
    { services: { Host: { started() {} } } },
  );
  expect(new Set(await Promise.all([1, 2, 3, 4].map(() => service("A").wait(10)))).size).toBe(2);
});

test("a wire inside one thread copies as any other does", async () => {
  const { service } = await start([worker("A", { references: { next: "B" } }), worker("B")], files);
  expect(await service("A").mutate()).toEqual([[1], false]);
});

test("a wire between workers works while the host's thread is blocked", async () => {
  const folder = mkdtempSync(`${tmpdir()}/pienza-`);
  const { service } = await start(
    [worker("A", { references: { next: "B" } }), worker("B", { isolate: { group: "own" } })],
    files,
  );
  const call = service("A").signal(`${folder}/done`);
  for (let looks = 0; looks < 2000 && !existsSync(`${folder}/done`); looks++)
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
  expect(existsSync(`${folder}/done`)).toBe(true);
  await call;
  rmSync(folder, { recursive: true });
});

test.each([false, true])(
  "a worker's exit rejects all its calls in flight, and none is retried (process: %s)",
  async (process) => {
    let starts = 0;
    const components = [
      worker("A", { references: { host: "Host" }, isolate: { group: "own", process } }),
      worker("B", { references: { next: "A" } }),
    ];
    const { service, domain } = await start(components, files, {
      services: { Host: { started: () => ++starts } },
    });
    const calls = Array.from({ length: 9 }, () => rejection(service("A").wait(1e6)));
    await expect.poll(() => starts, { timeout: 20_000 }).toBe(9);
    for (const error of await Promise.all([...calls, rejection(service("A").exit())])) {
      expect(error).toBeInstanceOf(ServiceUnavailableException);
      expect(error).toMatchObject({ code: "CRASHED", component: "A" });
    }
    expect(await service("B").nextThread()).toBe(await service("A").thread());
    expect(starts).toBe(9);
    expect(domain.stats().components.map(({ restarts }) => restarts)).toEqual([1, 0]);
  },
);

test("a worker that is stuck or broken outside any call is replaced", async () => {
  const { service, logs } = await start([worker("A", { isolate: { timeout: "500ms" } })], files);
  expect(await rejection(service("A").throwInBackground())).toMatchObject({
    code: "CRASHED",
    message: expect.stringContaining("stray"),
  });
  await service("A").spinInBackground();
  await expect
    .poll(
      () =>
        service("A")
          .echo(1)
          .catch(() => 0)
          .then(() => logs.filter(({ text }) => text.startsWith("Restart")).length),
      { timeout: 20_000 },
    )
    .toBe(2);
  expect(await service("A").echo(1)).toBe(1);
});

test.each([false, true])(
  "a domain closes though a worker is stuck outside any call (process: %s)",
  async (process) => {
    const { service, domain } = await start([worker("A", { isolate: { timeout: "1s", process } })], files);
    await service("A").spinInBackground();
    await new Promise((resolve) => setTimeout(resolve, 100));
    await expect(domain.close()).resolves.toBeUndefined();
  },
);

test("a burst that fills both rings many times over is answered in full", async () => {
  const { service } = await start([worker("A")], files);
  const texts = Array.from({ length: 50_000 }, (_, index) => String(index).padEnd(100));
  expect((await Promise.all(texts.map((text) => service("A").echo(text)))).join()).toBe(texts.join());
});

test("a component that keeps crashing backs off, and still comes back", async () => {
  const { service, logs } = await start([worker("A")], files);
  for (let crash = 0; crash < 5; crash++) await rejection(service("A").exit());
  expect(logs.map(({ text }) => /in (\d+) ms/.exec(text)?.[1])).toEqual([
    undefined,
    undefined,
    undefined,
    "100",
    "200",
  ]);
  expect(await service("A").echo(1)).toBe(1);
});

test("a worker's own output goes to the log", async () => {
  const { service, logs } = await start([worker("A")], files);
  await service("A").write();
  expect(logs).toEqual([
    { component: "A", stream: "stdout", text: "raw output" },
    { component: "A", stream: "stderr", text: "oops" },
  ]);
});

test("an error arrives though one of its fields cannot", async () => {
  const { service } = await start([worker("A")], files);
  expect(await rejection(service("A").throwSocket())).toMatchObject({
    message: "lost",
    attempts: 3,
    stack: expect.stringContaining("left out: retry"),
  });
});

test("calls past the waiting limit are refused, and the others answered", async () => {
  const { service } = await start([worker("A")], files, { limits: { waitingCalls: 10 } });
  const outcomes = await Promise.all(
    Array.from({ length: 12 }, (_, index) =>
      service("A")
        .echo(index)
        .catch((error) => error.code),
    ),
  );
  expect(outcomes).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, "OVERLOADED", "OVERLOADED"]);
});

test.each([undefined, { group: "shared" }])(
  "two chains that wait on each other are served (%o)",
  async (isolate) => {
    const components = [
      script("A", { references: { next: "B", host: "Host" }, isolate }),
      script("B", { references: { next: "A", host: "Host" }, isolate }),
    ];
    const { service } = await start(components, files, { services: { Host: meetingOf(2) } });
    expect(await Promise.all([service("A").cross(), service("B").cross()])).toEqual([1, 1]);
  },
);

test("a call that re-enters a waiting script may await a timer", async () => {
  const { service } = await start(
    [script("A", { references: { next: "B" } }), script("B", { references: { next: "A" } })],
    files,
  );
  expect(await service("A").back()).toBe("rested");
});

test("grouped sandboxes answer while one of them waits", async () => {
  const options = { references: { host: "Host" }, isolate: { group: "shared" } };
  const { service } = await start([script("A", options), script("B", options), script("C", options)], files, {
    services: { Host: meetingOf(3) },
  });
  expect(await Promise.all([..."ABC"].map((name) => service(name).pause()))).toHaveLength(3);
});

test("an interrupt spares the rest of a group, and a kill does not", async () => {
  const isolate = { group: "shared", timeout: "500ms" };
  const { service } = await start([script("A", { isolate }), script("B", { isolate })], files);
  expect(await service("B").count()).toBe(1);
  expect((await rejection(service("A").spin())).code).toBe("TIMEOUT");
  expect(await service("B").count()).toBe(2);
  expect((await rejection(service("A").stick())).code).toBe("TIMEOUT");
  expect(await service("B").count()).toBe(1);
});

test("a script can catch its target's TIMEOUT, and one that times out waiting keeps its state", async () => {
  const components = [
    script("Patient", { references: { next: "Quick" } }),
    script("Quick", { isolate: { timeout: "200ms" } }),
    script("Hasty", { references: { host: "Host" }, isolate: { timeout: "300ms" } }),
  ];
  const { service } = await start(components, files, {
    services: { Host: meetingOf(2) },
    limits: { timeout: "5s" },
  });
  expect(await service("Patient").ask("spin")).toBe("TIMEOUT");
  expect(await service("Patient").ask("count")).toBe(1);
  await service("Hasty").count();
  expect(await rejection(service("Hasty").pause())).toMatchObject({ code: "TIMEOUT", component: "Hasty" });
  await service("Hasty").pause();
  expect(await service("Hasty").count()).toBe(2);
});

test("callers that loop together share one slice between turns of the event loop", async () => {
  const { service } = await start([worker("A", { isolate: { mode: "inline" } })], files);
  const order = [];
  await Promise.all(
    [0, 1].map(async (caller) => {
      for (let calls = 0; calls < 20_000; calls++) order.push(await service("A").echo(caller));
    }),
  );
  // With a slice each, one caller would make hundreds of calls in a row.
  expect(order.filter((caller, index) => caller !== order[index - 1]).length).toBeGreaterThan(
    order.length / 2,
  );
});

test.each(["worker", "inline"])("a caller that loops on await leaves room for timers (%s)", async (mode) => {
  const { service } = await start([worker("A", { isolate: { mode } })], files);
  let hasFired = false;
  setTimeout(() => (hasFired = true), 20);
  for (let calls = 0; !hasFired && calls < 5_000_000; calls++) await service("A").echo(1);
  expect(hasFired).toBe(true);
});
