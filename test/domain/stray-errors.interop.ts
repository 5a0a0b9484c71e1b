import { describe, expect, test } from "vitest";
import { runProgram } from "../support/child.js";
import { component, rejection, source, start } from "../support/domain.js";

const textOf = (logs, name) =>
  logs
    .filter(({ component }) => component === name)
    .map(({ text }) => text)
    .join("\n");
const count = (text, part) => text.split(part).length - 1;
const PATIENT = { timeout: 20_000 };
const Host = {
  save() {
    throw new Error("disk full");
  },
};
const references = { host: "Host" };

describe("in a sandbox", () => {
  const BODY = `
    lost() { const failed = Promise.reject(new Error("lost", { cause: new Error("why") })); failed.then(); failed.then(); }
    wrapped() { Promise.resolve(Promise.reject(new Error("wrapped"))); }
    forgotten() { (async () => { this.host.save(); })(); }
    async handled() { const late = Promise.reject(1); await null; await late.catch(() => {}); await Promise.allSettled(Array.from({ length: 1500 }, async () => { throw 2; })); }
    async thrown() { throw new Error("thrown"); }
    flood() { for (let i = 0; i < 1500; i++) Promise.reject(i); }`;
  const files = {
    "c.ts": `export class C { host: any;${BODY} }`,
    "c.js": BODY.replace(/^ {4}(async )?/gm, "$1function ").replace("this.host", "host"),
  };

  test.each(["c.js", "c.ts"])("%s logs each rejection that has no handler, once", async (file) => {
    const isolate = { mode: "sandbox" };
    const { service, logs } = await start([component("C", file, { references, isolate })], files, {
      services: { Host },
    });
    const C = service("C");
    await C.handled();
    await rejection(C.thrown());
    expect(logs).toEqual([]);
    await C.lost();
    expect(textOf(logs, "C")).toMatch(
      new RegExp(`^Unhandled rejection: Error: lost\n.*${file}:2:[^]*Caused by: Error: why\n.*${file}:2:`),
    );
    await C.wrapped();
    await C.forgotten();
    await expect.poll(() => textOf(logs, "C")).toMatch(new RegExp(`disk full[^]*was made\n.*${file}:4:`));
    expect(count(textOf(logs, "C"), "Unhandled rejection")).toBe(3);
    await C.flood();
    expect(logs.at(-1).text).toBe("And 500 more unhandled rejections.");
  });

  test("rejections count against the call's share of the log", async () => {
    const { service, logs } = await start([component("C", "c.js")], files, { limits: { logOutput: 200 } });
    await service("C").flood();
    expect(logs.length).toBeLessThan(12);
    expect(logs.at(-1).text).toContain("Log output cut");
  });

  test("Python logs a task's exception that nobody took, and a coroutine that nobody awaited", async () => {
    const script = `import asyncio
kept = []
async def _fail(text): raise ValueError(text)
async def lost():
    kept.append(asyncio.create_task(_fail("kept")))
    asyncio.create_task(_fail("dropped"))
    taken = asyncio.create_task(_fail("taken"))
    await asyncio.sleep(0.001)
    await asyncio.gather(taken, return_exceptions=True)
def forgotten(): _fail("never")
async def group():
    async with asyncio.TaskGroup() as tasks: tasks.create_task(_fail("inner"))`;
    const { service, logs } = await start([component("C", "c.py")], { "c.py": script });
    await service("C").lost();
    await service("C").forgotten();
    expect((await rejection(service("C").group())).errors[0].stack).toMatch(
      /ValueError: inner\n +at _fail \(c.py:3\)/,
    );
    const text = textOf(logs, "C");
    for (const word of ["kept", "dropped"])
      expect(count(text, `never retrieved: ValueError: ${word}\n    at _fail (c.py:3)`), text).toBe(1);
    expect(text).toMatch(/c.py:10: RuntimeWarning: coroutine '_fail' was never awaited/);
    expect(text).not.toMatch(/taken|inner/);
  });
});

describe("in a worker", () => {
  const files = {
    "c.ts": `import { readFile } from "node:fs"; let calls = 0; export class C { host: any;
      count() { return ++calls; }
      reject() { Promise.reject(new Error("rejected")); }
      forget() { this.host.save(); }
      callback() { return new Promise(() => readFile("", () => { throw new Error("called back"); })); }
      tick() { setInterval(() => { throw "a string"; }, 1); }
      wait() { return this.host.wait(); }
    }`,
  };

  test.each([{ group: "g" }, { group: "g", process: "true" }])(
    "a stray error is its own component's, with %o",
    async (isolate) => {
      let release;
      const gate = new Promise((resolve) => (release = resolve));
      const { service, logs, domain } = await start(
        ["Neighbour", "C"].map((name) => component(name, "c.ts", { references, isolate })),
        files,
        { services: { Host: { ...Host, wait: () => gate } } },
      );
      const [C, Neighbour] = [service("C"), service("Neighbour")];
      const logged = () => expect.poll(() => textOf(logs, "C"), PATIENT);
      await Promise.all([C.count(), Neighbour.count()]);
      const waiting = Neighbour.wait();
      await C.reject();
      await logged().toMatch(/Unhandled rejection: Error: rejected\n.*c\.ts:3:/);
      await C.forget();
      await logged().toMatch(/disk full[^]*was made\n.*c\.ts:4:/);
      expect(await C.count()).toBe(2);

      expect(await rejection(C.callback())).toMatchObject({ code: "CRASHED" });
      await logged().toMatch(/Uncaught Error: called back\n.*c\.ts:5:/);
      expect(await C.count()).toBe(1);
      await C.tick();
      await logged().toContain("Uncaught 'a string'");
      expect(await C.count()).toBe(1);

      release("done");
      expect([await waiting, await Neighbour.count()]).toEqual(["done", 2]);
      expect(count(textOf(logs, "C"), "a string'")).toBe(1);
      expect(textOf(logs, "Neighbour")).toBe("");
      if (!isolate.process)
        expect(
          domain
            .stats()
            .components.map(({ restarts }) => restarts)
            .sort(),
        ).toEqual([0, 2]);
    },
  );

  test("an inline class leaves the host's handlers alone", async () => {
    const program = `
      const domain = await SCADomain.newInstance(input);
      const listeners = process.listenerCount("uncaughtException") + process.listenerCount("unhandledRejection");
      const heard = new Promise((resolve) => process.once("unhandledRejection", resolve));
      await domain.getService("C").reject();
      console.log(JSON.stringify([listeners, (await heard).message]));
      await domain.close();`;
    const input = source([component("C", "c.ts", { isolate: { mode: "inline" } })], {
      "c.ts": 'export class C { reject() { Promise.reject(new Error("rejected")); } }',
    });
    expect(await runProgram(program, input)).toEqual([0, "rejected"]);
  });
});

describe("what was printed before a stop is logged", () => {
  const worker = (ending) =>
    `export class C { f() { console.log("whole"); process.stdout.write("ha"); process.stdout.write("lf"); ${ending} } }`;
  test.each([
    ["a killed thread", "c.ts", worker("for (;;);"), { timeout: "300ms" }],
    ["process.exit", "c.ts", worker("process.exit(1);"), {}],
    ["a killed process", "c.ts", worker('process.kill(process.pid, "SIGKILL");'), { process: "true" }],
    [
      "Python",
      "c.py",
      'def f():\n  print("whole"); print("half", end="")\n  while True: pass',
      { timeout: "500ms" },
    ],
    [
      "Python, with a stream of its own",
      "c.py",
      'import io, sys\nsys.stdout = io.TextIOWrapper(sys.stdout.buffer, encoding="utf-8")\nprint("whole")\n' +
        'def f():\n  print("half", end="")\n  while True: pass',
      { timeout: "500ms" },
    ],
    [
      "Ruby",
      "c.rb",
      'def f\n  $stdout.sync = false; puts "whole"; print "half"; loop {}\nend',
      { timeout: "500ms" },
    ],
  ])("%s", async (_, file, text, isolate) => {
    const { service, logs } = await start([component("C", file, { isolate })], { [file]: text });
    await rejection(service("C").f());
    const printed = () => logs.filter(({ stream }) => stream === "stdout").map(({ text }) => text);
    await expect.poll(printed, PATIENT).toEqual(["whole", "half"]);
  });
});
