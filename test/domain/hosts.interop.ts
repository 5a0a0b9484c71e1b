// Hosts that are started, built or signalled in ways that reach their threads and children.
import { execFile } from "node:child_process";
import { cpSync, mkdirSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { folder } from "../../runtime/core/contribution/files.fixture.js";
import { programArguments, ROOT } from "../support/child.js";
import { component, source } from "../support/domain.js";

const node = (args, options = {}) =>
  promisify(execFile)(process.execPath, args, { timeout: 60_000, ...options }).catch((error) => error);
const files = {
  "a.ts": `export class A {
    pid() { return process.pid; }
    fill() { return Array.from({ length: 200 }, () => new Array(2 ** 17).fill(0.5)).length; }
  }`,
};
const worker = (isolate) => source([component("A", "a.ts", { isolate })], files);

test.each([
  [[], "--no-warnings --max_old_space_size=512", true, "MEMORY_LIMIT"],
  [[], '"--max-old-space-size=512"', false, "MemoryNotEnforced 200"],
  [["--max-heap-size=512"], "", false, "MemoryNotEnforced 200"],
  [["--max-old-space-size=0"], "", false, "MEMORY_LIMIT"],
])("a worker's memory holds, or is warned of: %j %s", async (flags, NODE_OPTIONS, isApart, expected) => {
  const program = `
    const seen = [];
    const domain = await SCADomain.newInstance(input, { onLog() {}, monitor: { problem: (p) => seen.push(p.messageId) } });
    console.log(...seen, await domain.getService("A").fill().then(String, (error) => error.code));
    await domain.close();`;
  const args = programArguments(program, worker({ memory: "64MiB", process: isApart }));
  expect((await node([...flags, ...args], { env: { NODE_OPTIONS } })).stdout).toBe(`${expected}\n`);
});

test("without a monitor that warning is logged, but not for a worker in the domain's child processes", async () => {
  const program = `
    for (const isApart of [false, true]) {
      const domain = await SCADomain.newInstance(input.empty, { process: isApart, onLog: ({ text }) => console.log(isApart, text) });
      await domain.addContribution(input.worker);
      await domain.close();
    }`;
  const args = programArguments(program, { empty: source([]), worker: worker({ memory: "64MiB" }) });
  expect((await node(["--max-old-space-size=512", ...args])).stdout).toMatch(
    /^false .*overrules the memory.*\n$/,
  );
});

test.each([
  ["esm", true],
  ["esm", false],
  ["cjs", true],
  ["cjs", false],
])(
  "a host bundled as %s is told to mark pienza external (installed beside it: %s)",
  async (format, isInstalled) => {
    const root = folder({});
    if (isInstalled) {
      mkdirSync(join(root, "node_modules"));
      symlinkSync(ROOT, join(root, "node_modules/pienza"));
      for (const name of ["comlink", "fast-xml-parser"])
        symlinkSync(join(ROOT, "node_modules", name), join(root, "node_modules", name));
    }
    const outfile = join(root, format === "esm" ? "out/app.mjs" : "app.cjs");
    const contents = `import { SCADomain } from "pienza"; SCADomain.newInstance(${JSON.stringify(worker({ mode: "inline" }))});`;
    await build({
      stdin: { contents, resolveDir: ROOT },
      outfile,
      format,
      bundle: true,
      alias: { pienza: "./dist/runtime/index.js" },
      absWorkingDir: ROOT,
      platform: "node",
      logLevel: "silent",
    });
    expect((await node([outfile])).stderr).toMatch(/^Error: .*Mark "pienza" external/m);
  },
);

test.each([
  ["thread.js", false, /thread\.js/],
  ["thread.js", true, /thread\.js/],
  ["process/child.js", true, /could not boot.*child\.js/],
])("without %s, a start fails and says why (process: %s)", async (file, isApart, reason) => {
  const root = folder({
    "main.mjs": `import { SCADomain } from "pienza"; await SCADomain.newInstance(${JSON.stringify(worker({ process: isApart }))});`,
  });
  for (const name of ["dist", "META-INF", "package.json"])
    cpSync(join(ROOT, name), join(root, name), { recursive: true });
  symlinkSync(join(ROOT, "node_modules"), join(root, "node_modules"));
  const path = join(root, "dist/runtime/core/isolates", file);
  rmSync(path);
  if (file === "thread.js")
    cpSync(join(folder({ "a.js": 'throw new Error("Damaged thread.js")' }), "a.js"), path);
  const { stderr, code } = await node([join(root, "main.mjs")]);
  expect([code, stderr]).toEqual([1, expect.stringMatching(reason)]);
});

test.each(["SIGHUP", "SIGTERM"])(
  "%s to every child, as it starts and later, costs the host nothing",
  async (signal) => {
    const program = `
    const children = [];
    let isFirst = true;
    (await import("node:diagnostics_channel")).subscribe("child_process", ({ process: child }) => {
      children.push(child);
      child.once("spawn", () => {
        if (isFirst && child.spawnargs.at(-1).endsWith("child.js")) isFirst = !child.kill("${signal}");
      });
    });
    const domain = await SCADomain.newInstance(input);
    const pid = await domain.getService("A").pid();
    for (const child of children) child.kill("${signal}");
    const added = await domain.addContribution(input);
    console.log(isFirst, pid === (await domain.getService("A").pid()), pid === (await added.getService("A").pid()));
    await domain.close();`;
    expect(await node(programArguments(program, worker({ process: true })))).toMatchObject({
      stdout: "false true false\n",
      stderr: "",
    });
  },
);
