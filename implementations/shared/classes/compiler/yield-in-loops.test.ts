import { runInNewContext } from "node:vm";
import { expect, test } from "vitest";
import { component, rejection, start } from "../../../../test/support/domain.js";

const LOOPS = [
  "for (const c of (yield 1)) seen.push(c);",
  "for (var [c = 0] of yield) for (c of yield c) seen.push(c);",
  "for (const c of yield* [[1]].map((x) => x)) seen.push(c);",
  "try { for (const of of [...(yield), ')']) seen.push(of); } catch (error) { seen.push(error.name); } finally { seen.push(0); }",
  "a: for (const c of yield) { for (;;) { seen.push(c); continue a; } }",
  "switch (seen) { case seen: for (const c of yield) break; default: for (const c of yield) seen.push(c); }",
  "if (seen) for (const c of yield) seen.push(c); else seen.push(0);",
  "for await (const c of await (yield)) seen.push(c);",
  "for (const c in yield) seen.push(c); for (let of = 0; of < 1; of++, yield);",
  "yield; for (const [c = yield] of [[]]) seen.push(c, 'for (a of yield)', /for (a of yield)/.source);",
];

const SCRIPT = `const loops = [${LOOPS.map((loop) => `async function* (seen) { ${loop} }`).join(", ")}];
async function walk() {
  const results = [];
  for (const loop of loops) {
    for (const steps of [1, 6]) {
      const seen = [], walker = loop(seen);
      for (let step = 0; step < steps; step++) seen.push(await walker.next([[1], [2]]).catch((error) => error.name));
      results.push(seen, await walker.return(7));
    }
  }
  return JSON.stringify(results);
}
function* spread() {
  for (
    const c of
    yield
  ) throw new Error("no");
}
function fail() { const walker = spread(); walker.next(); walker.next([1]); }`;

test.each([
  ["a script", "a.js", SCRIPT],
  ["a bundle", "a.mjs", `${SCRIPT}\nimport "node:path"; export { walk, fail };`],
])("a yield in the head of a loop works as under V8, in %s", async (_, file, text) => {
  const { service } = await start([component("A", file)], { [file]: text });
  expect(await service("A").walk()).toBe(await runInNewContext(`${SCRIPT}; walk()`));
  expect((await rejection(service("A").fail())).stack).toContain(`${file}:17:`);
});
