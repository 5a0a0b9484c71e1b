import { expect, test } from "vitest";
import { MiB, runOnSubject } from "./memory.fixture.js";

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
  } = await runOnSubject(program, file, isolate);
  expect([failures, late.restarts]).toEqual([10_000, 0]);
  expect(late.host - early.host).toBeLessThan(2 * MiB);
  // A worker's reading includes garbage that it has not yet collected.
  expect(late.memory - early.memory).toBeLessThan((late.mode === "worker" ? 48 : 4) * MiB);
});
