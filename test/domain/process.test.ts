import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { expect, onTestFinished, test, vi } from "vitest";
import { programArguments } from "../support/child.js";
import { component, rejection, source, start } from "../support/domain.js";

const files = {
  "a.ts": `export class A {
    pid() { return process.pid; }
    abort() { const list = []; for (;;) list.push(list.length + 0.5); }
    spin() { console.log("spinning"); for (;;); }
  }`,
  "a.js": "function add(a, b) { return a + b; }",
};

const hasProc = existsSync("/proc/self/environ");

function readProc(pid, name) {
  try {
    return readFileSync(`/proc/${pid}/${name}`, "utf8");
  } catch {
    return "";
  }
}

const children = () =>
  readdirSync("/proc").filter(
    (pid) =>
      readProc(pid, "status").includes(`PPid:\t${process.pid}\n`) &&
      readProc(pid, "cmdline").includes("process/child.js"),
  );
const isRunning = (pid) => /State:\t[^Z]/.test(readProc(pid, "status"));

test("the host survives an allocation that aborts V8", async () => {
  const { service } = await start(
    [component("A", "a.ts", { isolate: { process: true, memory: "64MiB" } })],
    files,
  );
  const pid = await service("A").pid();
  expect(pid).not.toBe(process.pid);
  expect(await rejection(service("A").abort())).toMatchObject({ code: "MEMORY_LIMIT", component: "A" });
  expect(await service("A").pid()).not.toBe(pid);
});

test("what a child writes to its descriptors is logged, and a program that holds them does not hide its end", async () => {
  const text = `import { spawn } from "node:child_process"; import { writeSync } from "node:fs";
    export class A {
      start() { return spawn(process.execPath, ["-e", "setTimeout(() => {}, 60_000)"], { stdio: "inherit" }).pid; }
      end() { writeSync(1, "whole\\nhalf"); process.kill(process.pid, "SIGKILL"); }
    }`;
  const { domain, logs } = await start([]);
  const added = await domain.addContribution(source([component("A", "a.ts")], { "a.ts": text }), {
    process: true,
  });
  const pid = await added.getService("A").start();
  onTestFinished(() => void process.kill(pid));
  expect((await rejection(added.getService("A").end())).code).toBe("CRASHED");
  expect(logs.filter(({ stream }) => stream === "stdout")).toEqual(
    ["whole", "half"].map((text) => ({ component: "A", stream: "stdout", text, contribution: added.id })),
  );
});

test.runIf(hasProc)(
  "the host can demand a process; a sandbox's has an empty environment, and close ends it",
  async () => {
    vi.stubEnv("PIENZA_CANARY", "canary");
    onTestFinished(() => vi.unstubAllEnvs());
    const { domain, service } = await start(
      [component("Worker", "a.ts"), component("Script", "a.js")],
      files,
      { process: true },
    );
    const worker = String(await service("Worker").pid());
    const [sandbox] = children().filter((pid) => pid !== worker);
    expect(readProc(worker, "environ")).toContain("PIENZA_CANARY");
    expect(
      readProc(sandbox, "environ")
        .split("\0")
        .filter((entry) => entry && !entry.startsWith("NODE_CHANNEL_")),
    ).toEqual([]);
    await domain.close();
    expect([worker, sandbox].map(isRunning)).toEqual([false, false]);
  },
);

test.runIf(hasProc)("a busy child does not outlive a parent that is killed", async () => {
  const program = `
    const domain = await SCADomain.newInstance(input, { process: true, onLog: () => console.log(pid) });
    const pid = await domain.getService("A").pid();
    await domain.getService("A").spin();`;
  const parent = spawn(process.execPath, programArguments(program, source([component("A", "a.ts")], files)));
  onTestFinished(() => parent.kill("SIGKILL"));
  const pid = parseInt(await once(parent.stdout, "data"));
  expect(isRunning(pid)).toBe(true);
  parent.kill("SIGKILL");
  await expect.poll(() => isRunning(pid), { timeout: 20_000 }).toBe(false);
});
