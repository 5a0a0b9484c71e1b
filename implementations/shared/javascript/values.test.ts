import fc from "fast-check";
import { beforeAll, describe, expect, it } from "vitest";
import { loadScript, thrownBy } from "../../../test/support/javascript-instance.js";
import { spell } from "./spell.fixture.js";

const text = fc.oneof(
  fc.string(),
  fc
    .array(fc.integer({ min: 0, max: 0xffff }), { maxLength: 80, size: "max" })
    .map((units) => String.fromCharCode(...units)),
  fc.string({ minLength: 45, maxLength: 200 }),
);
const key = fc.oneof(
  text,
  fc.constantFrom("__proto__", "length", "0", "7", "4294967294", "then", "constructor"),
);
const { value: anyValue } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 4 },
    fc.oneof(fc.constantFrom(null, undefined, true, false), fc.integer(), fc.double(), fc.bigInt(), text),
    fc.oneof(fc.date(), fc.uint8Array(), fc.bigInt(-70000n, 70000n)),
    fc.array(tie("value"), { maxLength: 5 }),
    fc.array(fc.tuple(key, tie("value")), { maxLength: 5 }).map(Object.fromEntries),
    fc.array(fc.tuple(tie("value"), tie("value")), { maxLength: 3 }).map((entries) => new Map(entries)),
    fc.array(tie("value"), { maxLength: 3 }).map((items) => new Set(items)),
  ),
}));

let guest;
const make = (expression) => guest.call("make", expression);

beforeAll(async () => {
  guest = await loadScript(
    `${spell}
    const echo = (value) => value;
    const viaGetter = (value) => [{ get value() { return value; } }];
    const all = (...values) => values;
    const make = (expression) => (0, eval)("(" + expression + ")");
    const pass = (expression) => sink.take(1, make(expression));`,
    { targets: { sink: { take: () => 0 } } },
  );
});

describe("values", () => {
  it("arrive as they were sent, and come back by either path", () => {
    const check = (value) => {
      const spelling = spell(value);
      expect(guest.call("spell", value)).toBe(spelling);
      expect(spell(guest.call("echo", value))).toBe(spelling);
      expect(spell(guest.call("viaGetter", value)[0].value)).toBe(spelling);
    };
    fc.assert(fc.property(anyValue, check), { seed: 7, numRuns: 300 });
  });

  it("keep big integers of each width", () => {
    for (const bits of [0n, 7n, 8n, 31n, 32n, 63n, 64n, 200n]) {
      for (const value of [2n ** bits, 2n ** bits - 1n, -(2n ** bits), -(2n ** bits) - 1n]) {
        expect(make(`${value}n`)).toBe(value);
        expect(guest.call("spell", value)).toBe(`bigint ${value}`);
      }
    }
  });

  it("come in any number as arguments", () => {
    const args = Array.from({ length: 40 }, (_, index) => (index % 2 ? index : { index }));
    for (const count of [0, 16, 17, 40])
      expect(guest.call("all", ...args.slice(0, count))).toEqual(args.slice(0, count));
  });

  it.each([
    ["'a'.repeat(600) + '€'.repeat(600) + 'c'", `${"a".repeat(600)}${"€".repeat(600)}c`],
    ["[1, , 3]", [1, undefined, 3]],
    ["new Array(2)", [undefined, undefined]],
    ["Object.freeze([1, [2]])", [1, [2]]],
    ["Object.defineProperty([1], 0, { get: () => 7 })", [7]],
    ["new Uint8Array([1, 2, 3, 4]).subarray(1, 3)", new Uint8Array([2, 3])],
    ["new Uint8Array(40 * 2 ** 20).subarray(5, 6)", new Uint8Array(1)],
    ["new (class { x = 1; #hidden = 2; get y() { return 3; } })()", { x: 1 }],
    ["Object.assign(Object.create(null), { a: 1, [Symbol()]: 2 })", { a: 1 }],
    ["((o) => (delete o.a, o))({ a: 1, b: 2 })", { b: 2 }],
    ["((m) => (m.keys().next(), m.delete(1), m))(new Map([[1, 2], [3, 4]]))", new Map([[3, 4]])],
    ["new Proxy({ a: new Proxy([1], {}) }, {})", { a: [1] }],
    ["((shared) => [shared, shared])({ a: 1 })", [{ a: 1 }, { a: 1 }]],
    ["{ then: (resolve) => resolve(5) }", 5],
    ["new (class { then(resolve) { resolve(6); } })()", 6],
  ])("%s crosses", (expression, expected) => {
    expect(make(expression)).toStrictEqual(expected);
  });

  it.each([
    ["{ opts: { onProgress() {} } }", ".opts.onProgress is a function"],
    ["[Symbol()]", "[0] is a symbol"],
    ["new Map([[1, 2], [3, /x/]])", ".values()[1] is a RegExp"],
    ["new Set([new WeakMap()])", ".values()[0] is a WeakMap"],
    ["{ 'a b': new Int16Array(1) }", '["a b"] is an Int16Array'],
    ["[Promise.resolve()]", "[0] is a Promise"],
    ["[sink]", "[0] is a Service sink"],
    ["[new (class { get [Symbol.toStringTag]() { return 'Money'; } })()]", "[0] is a Money"],
    ["{ get a() { throw new Error('no'); } }", ".a is a value that threw when it was read (no)"],
    ["((a) => ((a.b = { a }), a))({})", ".b.a is a cycle"],
    ["((a) => ((a.b = { get a() { return a; } }), a))({})", ".b.a is a cycle"],
  ])("%s is refused with its path", (expression, message) => {
    expect(thrownBy(() => make(expression))).toMatchObject({
      code: "BAD_VALUE",
      message: expect.stringContaining(`result${message}`),
    });
    expect(thrownBy(() => guest.call("pass", expression)).message).toContain(`args[1]${message}`);
  });

  it.each([
    "new Array(2 ** 32 - 1)",
    "{ get a() { return new Array(2 ** 32 - 1); } }",
    "Array(100).fill('x'.repeat(2 ** 20))",
    "Array(60).fill().reduce((inner) => [inner, inner], 0)",
    "Array(201).fill().reduce((inner) => [inner], 0)",
    "(function endless() { return { get next() { return endless(); } }; })()",
  ])("%s exceeds a limit", (expression) => {
    expect(thrownBy(() => make(expression)).code).toBe("LIMIT_EXCEEDED");
  });

  it("may be nested as deep as the limit", () => {
    const deepest = "Array(200).fill().reduce((inner) => [inner], 0)";
    expect(make(deepest).flat(Infinity)).toEqual([0]);
    expect(guest.call("pass", deepest)).toBe(0);
  });

  it("leave nothing behind in the guest", async () => {
    const small = await loadScript(
      "function echo(v, fails) { if (fails) throw Object.assign(Error(), { v }); return v; }",
    );
    const before = small.instance.memory();
    const value = { text: "x".repeat(300), nested: [new Map([[1, { a: 2n ** 80n }]])] };
    for (let index = 0; index < 5000; index++) small.begin("invoke", "echo", [value, index % 4 === 0]);
    expect(small.instance.memory()).toBe(before);
  });
});

it("refuses an array on which V8 would abort, whatever the limit on size", async () => {
  const roomy = await loadScript("const make = () => Array(120e6);", {
    limits: { messageSize: 500 * 2 ** 20 },
  });
  expect(() => roomy.call("make")).toThrow("allows 100000000 items");
});
