// Holds the commands, their arguments and their flags to the release, and the format of `bench --json`.
import { expect, test } from "vitest";
import { frozenPath, pienza, readFrozen, usageOf } from "./package.js";
import { BENCH_RUNS, script, writeShop } from "./shop.js";

const { commands, extensionFlags } = readFrozen("commands.json");

/** A value of each released form. Any other takes text. */
const SAMPLES = {
  "<size>": "64MiB",
  "<duration>": "2s",
  "<calls>": "8",
  "<percent>": "10%",
  "<port>": "0",
  "<number>": "1",
};
const withSample = (flag) => flag.split(" ").map((word) => SAMPLES[word] ?? word);

/** What help calls a value is free to change. */
const shapeOf = (text) => text.replace(/(?<=[<[])[\w-]+/, "");

test.concurrent.each(Object.keys(commands))("%s takes its released arguments and flags", async (command) => {
  const released = commands[command];
  const ofExtensions = released.arguments.includes("<source>") ? extensionFlags : [];
  const flags = [...released.flags, ...ofExtensions].filter(
    (flag) => !/^(-h|--help|-V|--version)$/.test(flag),
  );
  // The parser stops at the first flag or value that it does not know, so nothing runs.
  const [usage, { stderr }] = await Promise.all([
    usageOf(command),
    pienza([...command.split(" ").slice(1), ...flags.flatMap(withSample), "--the-end"]),
  ]);
  expect(stderr).toContain("unknown option '--the-end'");

  const listed = [...usage.flags, ...usage.extensionFlags].map(shapeOf);
  expect(released.flags.filter((flag) => !listed.includes(shapeOf(flag)))).toEqual([]);

  // An argument may become optional, and optional ones may follow.
  const optional = (argument) => argument?.replace("<", "[").replace(">", "]");
  const [before, after] = [released, usage].map((each) => each.arguments.map(shapeOf));
  expect(before.filter((each, index) => ![each, optional(each)].includes(after[index]))).toEqual([]);
  expect(after.slice(before.length).filter((each) => each !== optional(each))).toEqual([]);
});

/** The same fields, with any value of the same type in each. */
function formOf(value) {
  if (Array.isArray(value)) return expect.arrayContaining(value.map(formOf));
  if (typeof value !== "object") return expect.any(value.constructor);
  return expect.objectContaining(
    Object.fromEntries(Object.entries(value).map(([key, each]) => [key, formOf(each)])),
  );
}

test.concurrent.for(Object.keys(BENCH_RUNS))(
  "the released %s is a baseline",
  async (file, { onTestFinished }) => {
    const { folder, remove } = writeShop(script("Tax"));
    onTestFinished(remove);
    // No machine is slow enough to pass this margin.
    const flags = ["--baseline", frozenPath(file), "--margin", "1000000000%"];
    const { stdout, stderr, status } = await pienza([...BENCH_RUNS[file], ...flags], folder);
    expect(status, stderr).toBe(0);

    const [released, today] = [readFrozen(file), JSON.parse(stdout)];
    expect(today).toEqual(formOf(released));
    const change = (figureOf) => `${Math.abs((figureOf(today) / figureOf(released) - 1) * 100).toFixed(1)}%`;
    expect(stderr).toMatch(new RegExp(`throughput [+-]${change((run) => run.callsPerSecond)}`));
    expect(stderr).toMatch(new RegExp(`p50 [+-]${change((run) => run.latency.p50)}`));
  },
);
