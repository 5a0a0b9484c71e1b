import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { component, pienza, source, start } from "../domain.js";
import { ADD, RECORDS } from "../loads.js";
import { elapsed, summarize, takeTurns, throughput } from "../measure.js";
import { atMost, figure, table } from "../report.js";

const MiB = 2 ** 20;
const row = (Measure, value, unit, target) => ({
  Measure,
  Result: `${figure(value)}${unit}`,
  Target: target ? atMost(value, target, unit) : "",
});
// Reading extra certificates slows the start of any Node, which would flatter a ratio to a bare one.
const env = { ...process.env, NODE_EXTRA_CA_CERTS: undefined };
const node = (...args) => execFileSync(process.execPath, args, { encoding: "utf8", env });

async function idleShare() {
  const kinds = ["TypeScript worker", "JavaScript", "Python", "Ruby"];
  const domain = await start(...kinds.map((kind, index) => component(`C${index}`, kind)));
  await Promise.all(kinds.map((_, index) => domain.getService(`C${index}`).add(1, 2)));
  const shares = [];
  while (shares.length < 25) {
    const before = process.cpuUsage();
    const ms = await elapsed(() => delay(1000));
    const { user, system } = process.cpuUsage(before);
    shares.push(((user + system) / 1000 / ms) * 100);
  }
  await domain.close();
  // V8 compiles and collects in bursts for a while after the start, so both figures are shown.
  return [
    row(
      "An idle domain of four languages, share of a core in the median second",
      summarize(shares).median,
      "%",
      1,
    ),
    row("The same, mean of its first 25 s", shares.reduce((sum, share) => sum + share) / shares.length, "%"),
  ];
}

async function timerLateness(kind, load) {
  const { service, close } = await pienza(kind);
  await throughput(service, load, 64, 300);
  const lateness = [];
  let isBusy = true;
  const busy = throughput(service, load, 64, 2000).finally(() => (isBusy = false));
  while (isBusy) lateness.push((await elapsed(() => delay(2))) - 2);
  await busy;
  await close();
  return lateness.toSorted((a, b) => a - b)[Math.floor(lateness.length * 0.99)];
}

async function commandOverBareNode() {
  const folder = mkdtempSync(join(tmpdir(), "pienza-bench-"));
  for (const [name, content] of Object.entries(source(component("Add", "JavaScript")).files))
    writeFileSync(join(folder, name), content);
  const cli = fileURLToPath(new URL("../../dist/runtime/cli/main.js", import.meta.url));
  const commands = { bare: [["-e", "0"], ""], call: [[cli, "call", folder, "Add", "add", "3", "2"], "5\n"] };
  const run = ([args, expected]) =>
    elapsed(() => {
      if (node(...args) !== expected) throw new Error("The command printed something else.");
    });
  const { bare, call } = await takeTurns(commands, run, 15);
  rmSync(folder, { recursive: true });
  return [
    row("`pienza call`, JavaScript only", call.median, " ms"),
    row("The same, over `node -e 0`", call.median / bare.median, "x", 8),
  ];
}

export async function manners() {
  table("Beside the host", [
    ...(await idleShare()),
    row(
      "Lateness of a host timer at p99, saturating a worker",
      await timerLateness("TypeScript worker", RECORDS[0]),
      " ms",
      5,
    ),
    row("The same, saturating an inline component", await timerLateness("TypeScript inline", ADD), " ms", 5),
    ...(await commandOverBareNode()),
  ]);
}

export function growth() {
  const script = fileURLToPath(new URL("../start-group.js", import.meta.url));
  const rows = ["TypeScript worker", "JavaScript"].flatMap((kind) =>
    [100, 300, 1000].map((count) => {
      const runs = Array.from({ length: 3 }, () => JSON.parse(node(script, kind, String(count))));
      const [ms, bytes] = ["ms", "bytes"].map((key) => summarize(runs.map((run) => run[key])).median);
      return {
        Components: `${count} ${kind}`,
        "Start, ms": figure(ms),
        "ms each": figure(ms / count),
        "Memory, MiB": figure(bytes / MiB),
        "MiB each": figure(bytes / MiB / count),
      };
    }),
  );
  table("Starting one group", rows);
}

export async function density() {
  const domain = await start(component("Shop", "JavaScript"));
  const admit = async (kind, options) => {
    const tenant = await domain.addContribution(source(component("Tenant", kind)), {
      trust: "untrusted",
      ...options,
    });
    if ((await tenant.getService("Tenant").add(1, 2)) !== 3) throw new Error("The sum is wrong.");
    return tenant;
  };
  const arrival = async (kind, options) => {
    let tenant;
    const ms = await elapsed(async () => (tenant = await admit(kind, options)));
    await delay(300);
    await tenant.remove();
    return ms;
  };
  const { javascript, python } = await takeTurns(
    { javascript: "JavaScript", python: "Python" },
    async (kind) => {
      await arrival(kind);
      return arrival(kind);
    },
  );

  await admit("JavaScript", { pool: "tenants" });
  const before = process.memoryUsage.rss();
  const arrivals = [];
  while (arrivals.length < 1000) arrivals.push(await elapsed(() => admit("JavaScript", { pool: "tenants" })));
  table("Tenants", [
    row(
      "Memory of each of 1,000 pooled JavaScript tenants",
      (process.memoryUsage.rss() - before) / 1000 / MiB,
      " MiB",
      3,
    ),
    row(
      "A new pooled JavaScript tenant answers after (median of those)",
      summarize(arrivals).median,
      " ms",
      50,
    ),
    row("The same at p99", arrivals.toSorted((a, b) => a - b)[990], " ms"),
    row("A new JavaScript tenant on its own thread, with a spare warm", javascript.median, " ms", 50),
    row("A new Python tenant on its own thread, with a spare warm", python.median, " ms", 1500),
  ]);
  await domain.close();
}
