import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Double, isFailure } from "../../../../runtime/spi.js";
import { MalformedMessage } from "./cursor.js";
import { unfitForRuby } from "./fitness.js";
import { readMessage } from "./reader.js";
import { refusalFinder, Unfit } from "./unfit.js";
import { writeMessage } from "./writer.js";

const limits = { messageSize: 2 ** 20, messageNesting: 200 };
const read = (bytes, within = limits) => readMessage(Buffer.from(bytes), within).value;
const marshalled = (body) => Buffer.from(`\x04\x08[\x06${body}`, "latin1");

const { value: values } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 4 },
    fc.constantFrom(null, true, false, new Double(2), new Double(-0), NaN, -Infinity, 0.1, 2n ** 64n),
    fc.maxSafeInteger(),
    fc.integer({ min: -300, max: 300 }),
    fc.string({ unit: "binary" }),
    fc.uint8Array(),
    fc.array(tie("value")),
    fc.dictionary(fc.string(), tie("value"), { noNullPrototype: true }),
    fc.uniqueArray(fc.integer()).map((members) => new Set(members)),
    fc.tuple(fc.integer(), tie("value")).map((entry) => new Map([entry])),
  ),
}));

test("what is written reads back the same, at any depth", () => {
  const property = fc.property(values, fc.nat(40), (inner, depth) => {
    const value = Array.from({ length: depth }).reduce((part) => [{ part }], inner);
    expect(read(writeMessage(value))).toEqual(value);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test("a damaged message is read or refused, and nothing else happens", () => {
  const types = fc.constantFrom(...Buffer.from('0TFilf":;@I[{}SoCeuUd/cm'));
  const damage = fc.array(fc.tuple(fc.nat(), fc.oneof(types, fc.nat(255))), { minLength: 1, maxLength: 4 });
  let refused = 0;
  const property = fc.property(values, damage, (value, edits) => {
    const bytes = writeMessage([value, new Date(0)]);
    for (const [at, byte] of edits) bytes[at % bytes.length] = byte;
    try {
      read(bytes);
    } catch (error) {
      expect(error instanceof MalformedMessage || isFailure(error)).toBe(true);
      refused++;
    }
  });
  fc.assert(property, { seed: 2, numRuns: 3000 });
  expect(refused).toBeGreaterThan(500);
});

describe("hostile messages", () => {
  test.each([
    ["a count beyond the end", "[\x04\xff\xff\xff\x7f"],
    ["a negative count", "[\xfa"],
    ["a link to nothing", "@\x10"],
    ["endless nesting", "[\x06".repeat(100_000)],
    ["endless prefixes", "I".repeat(100_000)],
    ["bytes after the end", "00"],
  ])("%s is malformed", (_, body) => {
    expect(() => read(marshalled(body))).toThrow(MalformedMessage);
  });

  test("containers count against the size", () => {
    const bytes = writeMessage(Array.from({ length: 1000 }, () => []));
    const small = { ...limits, messageSize: bytes.length * 2 };
    expect(() => read(bytes, small)).toThrow(/larger than/);
  });

  test("links stay shared, and a link to an open container is a cycle", () => {
    const [first, second] = read(marshalled("[\x07[\x00@\x07"));
    expect(second).toBe(first);
    expect(read(marshalled("[\x06@\x06"))).toEqual([expect.any(Unfit)]);
  });

  test("__proto__ is a key like any other", () => {
    const record = read(writeMessage(JSON.parse('{"__proto__": {"admin": true}}')));
    expect([Object.keys(record), record.admin]).toEqual([["__proto__"], undefined]);
  });
});

test.each([
  [{ a: ["\ud800"] }, "value.a[0]"],
  [{ "\ud800": 1 }, "value"],
  [[new Date(NaN)], "value[0]"],
  [[new Set([1, 1n])], "value[0]"],
  [new Set([null, undefined]), "value"],
  [new Set(["a", Uint8Array.of(97)]), "value"],
  [
    new Map([
      [{ a: 1, b: 2 }, 1],
      [{ b: 2, a: 1 }, 2],
    ]),
    "value",
  ],
])("Ruby cannot hold %o", (value, path) => {
  expect(writeMessage(value)).toBeUndefined();
  expect(refusalFinder(limits, unfitForRuby)(value, "value")).toMatchObject({ code: "BAD_VALUE", path });
});
