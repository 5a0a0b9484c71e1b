import { AsyncLocalStorage } from "node:async_hooks";
import fc from "fast-check";
import { expect, test } from "vitest";
import { ChainContexts } from "./chain-contexts.js";

test("each chain keeps its own context until its last call is released, even among chains of one bucket", () => {
  const storage = new AsyncLocalStorage();
  const chains = [1, 8193, 16385, -8191, 3];
  const check = (steps) => {
    const contexts = new ChainContexts();
    const calls = [];
    for (const [isRelease, index] of steps) {
      const chain = chains[index % chains.length];
      if (isRelease && calls.length > 0) contexts.release(calls.splice(index % calls.length, 1)[0]);
      else calls.push(storage.run(chain, () => contexts.hold(chain, false)));
      for (const each of chains) {
        const expected = calls.some((held) => held.chain === each) ? each : undefined;
        contexts.run(each, () => expect(storage.getStore()).toBe(expected), undefined);
      }
    }
  };
  fc.assert(fc.property(fc.array(fc.tuple(fc.boolean(), fc.nat(20)), { size: "medium" }), check), {
    seed: 1,
  });
  storage.disable();
});
