import { describe, expect, test } from "vitest";
import { MiB, runOnSubject } from "./memory.fixture.js";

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
    const { code, growth, next } = await runOnSubject(program, file, { memory: `${cap}MiB` });
    expect([code, next]).toEqual(["MEMORY_LIMIT", 3]);
    // The margin is for V8, which goes on compiling the engine in the background.
    expect(growth).toBeLessThan((cap + 96) * MiB);
  });
});
