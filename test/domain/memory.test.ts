import { describe, expect, test } from "vitest";
import { files } from "../contract/subjects.js";
import { runProgram } from "../support/child.js";
import { component, source } from "../support/domain.js";

const MiB = 2 ** 20;
/** A host that allocates without bound dies here rather than taking the machine with it. */
const CAPPED = { flags: ["--max-old-space-size=256", "--expose-gc"] };

const subject = (file, isolate) =>
  source([component("Subject", file, { references: { relay: "Subject", host: "Subject" }, isolate })], files);

describe.each([
  ["subject.js", 64],
  ["subject.py", 64],
  ["subject.rb", 128],
])("%s", (file, cap) => {
  test("keeping 500 MiB does not grow the process past the cap", async () => {
    const program = `
      const domain = await SCADomain.newInstance(input, { onLog() {} });
      const subject = domain.getService("Subject");
      await subject.add(1, 2);
      const before = process.memoryUsage.rss();
      let peak = before;
      const sampler = setInterval(() => (peak = Math.max(peak, process.memoryUsage.rss())), 1);
      const code = await subject.hog().catch((error) => error.code);
      clearInterval(sampler);
      console.log(JSON.stringify({ code, growth: peak - before, next: await subject.add(1, 2) }));
      await domain.close();`;
    const { code, growth, next } = await runProgram(program, subject(file, { memory: `${cap}MiB` }), CAPPED);
    expect([code, next]).toEqual(["MEMORY_LIMIT", 3]);
    // The margin is for V8, which goes on compiling the engine in the background.
    expect(growth).toBeLessThan((cap + 96) * MiB);
  });
});

test.each([
  ["subject.ts", { mode: "worker" }],
  ["subject.ts", { mode: "sandbox" }],
  ["subject.js"],
  ["subject.py"],
  ["subject.rb"],
])("memory levels off over 100,000 echoes, one in ten throwing: %s %o", async (file, isolate) => {
  const program = `
      const domain = await SCADomain.newInstance(input);
      const subject = domain.getService("Subject");
      const readings = [];
      let failures = 0;
      for (let call = 0; call < 100_000; call += 100) {
        const calls = Array.from({ length: 90 }, (_, index) => subject.echo({ id: call + index, tags: ["a", { b: null }] }));
        for (let thrown = 0; thrown < 10; thrown++) calls.push(subject.fail("A-1").catch(() => failures++));
        await Promise.all(calls);
        if (call !== 30_000 && call !== 99_900) continue;
        await new Promise((resolve) => setTimeout(resolve, 1100));
        gc();
        readings.push({ ...domain.stats().components[0], host: process.memoryUsage().heapUsed });
      }
      console.log(JSON.stringify({ failures, readings }));
      await domain.close();`;
  const {
    failures,
    readings: [early, late],
  } = await runProgram(program, subject(file, isolate), CAPPED);
  expect([failures, late.restarts]).toEqual([10_000, 0]);
  expect(late.host - early.host).toBeLessThan(2 * MiB);
  // A worker's reading includes garbage that it has not yet collected.
  expect(late.memory - early.memory).toBeLessThan((late.mode === "worker" ? 48 : 4) * MiB);
});
