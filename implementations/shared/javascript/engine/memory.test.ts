import fc from "fast-check";
import { expect, it } from "vitest";
import { loadScript } from "../../../../test/support/javascript-instance.js";
import { spell } from "../spell.fixture.js";
import { Heap } from "./heap.js";
import { OBJECT } from "./layout.js";
import { Machine } from "./machine.js";
import { ValueReader } from "./value-reader.js";

it("a NaN with the bits of a pointer arrives as a plain NaN", async () => {
  const guest = await loadScript(`${spell}\nconst echo = (value) => value;`);
  const [forged] = new Float64Array(new Int32Array([64, (OBJECT + 0x7ff8000a) | 0]).buffer);
  expect(guest.call("spell", forged)).toBe("number NaN");
  expect(guest.call("echo", [forged])).toEqual([NaN]);
});

it("the reader ends within its limit on a damaged heap", () => {
  const machine = new Machine(8 * 2 ** 20, { callHost: () => 0, interrupt() {} });
  const objectPrototype = machine.heap.word(machine.evaluate("Object.prototype", "test"));
  const root = machine.evaluate(
    `Array.from({ length: 20 }, (_, i) => ({ ["k" + i]: [1.5, "t".repeat(600) + "u".repeat(600), 3n ** 50n, , new Date(i)],
      m: new Map([[i, new Set(["é€"])]]), b: new Uint8Array(i) }))`,
    "test",
  );
  const heap = new Heap(8 * 2 ** 20);
  heap.bytes.set(machine.heap.bytes);
  const reader = new ValueReader(heap, {
    runtime: machine.roots.runtime,
    objectPrototype,
    refusedPrototype: -1,
  });
  const limits = { messageSize: 100_000, messageNesting: 50 };
  const read = new Set();
  heap.word = (address) => (read.add(address >>> 2), Heap.prototype.word.call(heap, address));
  expect(reader.read(root, "result", limits)).toHaveLength(20);
  delete heap.word;
  const place = fc.constantFrom(...read);
  const word = fc.oneof(
    fc.integer(),
    fc.integer({ min: -9, max: 9 }),
    place.map((index) => heap.words[index]),
  );
  let refusals = 0;
  const check = (damage) => {
    for (const [index, value] of damage) heap.words[index] = value;
    try {
      const value = reader.read(root, "result", limits);
      expect(spell(value).length).toBeLessThan(limits.messageSize * 100);
    } catch (error) {
      if (error.name === "AssertionError") throw error;
      refusals++;
    }
    for (const [index] of damage) heap.words[index] = machine.heap.words[index];
  };
  fc.assert(fc.property(fc.array(fc.tuple(place, word), { minLength: 1 }), check), {
    seed: 11,
    numRuns: 500,
  });
  expect(refusals).toBeGreaterThan(50);
});
