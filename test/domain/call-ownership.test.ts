import { expect, test } from "vitest";
import { component, start } from "../support/domain.js";

/** Each chain of calls gets an instance of its own, so `id` tells in which chain it is asked. */
const CHAIN = `import { Scope } from "pienza"; let last = 0;
  @Scope("REQUEST") export class Chain { own = ++last; id() { return this.own; } }`;

async function startWith(file, text) {
  const { service } = await start(
    [
      component("C", file, { references: { chain: "Chain" }, isolate: { mode: "sandbox" } }),
      component("Chain", "chain.ts", { isolate: { mode: "inline" } }),
    ],
    { [file]: text, "chain.ts": CHAIN },
  );
  return service("C");
}

const SHARED = `let open; const gate = new Promise((resolve) => (open = resolve)); let waiting = 0;
  const pause = () => new Promise((resolve) => setTimeout(resolve, 1));
  const lasting = [];`;
const METHODS = `
  async wait() { const before = await CHAIN.id(); waiting++; await gate; const woken = await CHAIN.id(); await pause(); return [before, woken, await CHAIN.id()]; }
  leave() { lasting.push(gate.then(() => CHAIN.id())); }
  async release() { while (waiting < 2) await pause(); const before = await CHAIN.id(); open(); const [left] = await Promise.all(lasting); return [before, await CHAIN.id(), left]; }`;

test.each([
  ["c.js", SHARED + METHODS.replace(/^ {2}(async )?/gm, "$1function ").replaceAll("CHAIN", "chain")],
  ["c.ts", `${SHARED} export class C { chain: any; ${METHODS.replaceAll("CHAIN", "this.chain")} }`],
])("in %s, a call that another wakes goes on as itself", async (file, text) => {
  const C = await startWith(file, text);
  await C.leave();
  const [first, second, [before, after, left]] = await Promise.all([C.wait(), C.wait(), C.release()]);
  expect(new Set(first).size).toBe(1);
  expect(new Set(second).size).toBe(1);
  expect(after).toBe(before);
  expect(new Set([first[0], second[0], before, left]).size).toBe(4);
});

test("a Python task that outlives its call is no part of the call that it runs in", async () => {
  const C = await startWith(
    "c.py",
    `import asyncio
gate = asyncio.Event()
left = []
async def _ask():
    await gate.wait()
    return chain.id()
async def leave(): left.append(asyncio.create_task(_ask()))
async def release():
    gate.set()
    return [chain.id(), await asyncio.create_task(_ask()), await left[0], chain.id()]
def run(): return [chain.id(), asyncio.run(_ask())]`,
  );
  await C.leave();
  const [before, own, left, after] = await C.release();
  expect([own, after]).toEqual([before, before]);
  expect(left).not.toBe(before);
  expect(new Set(await C.run()).size).toBe(1);
});
