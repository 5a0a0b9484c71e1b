import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { runPienza } from "../../../test/support/command.js";
import { component, source } from "../../../test/support/domain.js";
import { folder } from "../../core/contribution/files.fixture.js";

const { files } = source(
  [
    component("Front", "a.js", { references: { quick: "Quick", slow: "Slow&lt;b&gt;", unused: "Quick" } }),
    component("Quick", "a.js"),
    component("Slow&lt;b&gt;", "a.js"),
  ],
  {
    "a.js": `
      let calls = 0;
      function both(text) { return quick.echo(text) + slow.pause(); }
      function echo(text) { return text; }
      function pause() { return new Promise((resolve) => setTimeout(resolve, 40, "")); }
      function block() { for (const until = Date.now() + 40; Date.now() < until; ); }
      function flaky() { if (++calls % 2 === 0) throw new RangeError("every other"); }`,
  },
);

const bench = (cwd, ...args) =>
  runPienza(["bench", ".", "--duration", "400ms", "--warmup", "50ms", ...args], { cwd });

test("reports the call, each wire that it crossed, and the slow hop", async () => {
  const cwd = folder(files);
  const { stdout, status } = await bench(cwd, "Front", "both", "text", "--svg", "chart.svg");
  expect(status).toBe(0);
  expect(stdout).toMatch(/calls\/s +bytes\/s +p50 +p99 +max +errors/);
  expect(stdout).toMatch(/Front\/quick -> Quick .*s\nFront\/slow -> Slow<b> .* <- slowest/);
  expect(stdout).not.toContain("unused");
  expect(readFileSync(join(cwd, "chart.svg"), "utf8")).toContain("Slow&#60;b&#62;");
});

test("a failing call is reported, and is not throughput", async () => {
  const { stdout, stderr, status } = await bench(
    folder(files),
    "Quick",
    "flaky",
    "--json",
    "--concurrency",
    "4",
  );
  const { calls, errors, errorsByKind, callsPerSecond, seconds, wires } = JSON.parse(stdout);
  expect([status, errorsByKind]).toEqual([1, { RangeError: errors }]);
  expect(Math.abs(calls - errors)).toBeLessThanOrEqual(1);
  expect(callsPerSecond).toBeCloseTo(calls / seconds);
  expect(wires).toMatchObject([{ calls, errors }]);
  expect(stderr).toContain("every other");
});

test("at a fixed rate, latency counts from the intended start", async () => {
  const { latency, unsent, calls } = JSON.parse(
    (await bench(folder(files), "Quick", "block", "--json", "--rate", "100", "--concurrency", "1")).stdout,
  );
  expect(calls + unsent).toBe(40);
  expect(unsent).toBeGreaterThan(20);
  expect(latency.max).toBeGreaterThan(200);
});

test("a baseline fails a regression past the margin, and must be comparable", async () => {
  const cwd = folder(files);
  const stored = JSON.parse((await bench(cwd, "Quick", "pause", "--json")).stdout);
  const against = async (changes, ...flags) => {
    writeFileSync(join(cwd, "base.json"), `\ufeff${JSON.stringify({ ...stored, ...changes })}`, "utf16le");
    const { status, stderr } = await bench(cwd, "Quick", "pause", "--baseline", "base.json", ...flags);
    return [status, stderr];
  };
  expect(await against({ callsPerSecond: 50 })).toEqual([1, expect.stringContaining("Regression")]);
  expect(await against({ callsPerSecond: 50 }, "--margin", "99%")).toEqual([
    0,
    expect.stringContaining("Within"),
  ]);
  expect(await against({ concurrency: 8 })).toEqual([2, expect.stringContaining("concurrency 8")]);
});
