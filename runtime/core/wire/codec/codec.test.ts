import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { isFailure } from "../../errors/exceptions.js";
import { DEFAULT_LIMITS } from "../../limits/limits.js";
import { Decoder } from "./decoder.js";
import { Encoder } from "./encoder.js";
import { Bytes } from "./format.js";
import { Decimal, Double, PreciseDate } from "./values.js";

const SEED = { seed: 20260101 };

function encode(value, limits = DEFAULT_LIMITS) {
  const encoder = Encoder.acquire(0, limits);
  try {
    encoder.write(value, "result");
    const length = encoder.finish();
    return Buffer.from(encoder.bytes.u8.subarray(0, length));
  } finally {
    encoder.release();
  }
}

function decode(message, limits = DEFAULT_LIMITS, exact = false) {
  const bytes = Bytes.allocate(message.length + 1);
  bytes.u8.set(message);
  const decoder = new Decoder();
  decoder.open(bytes, 0, message.length, limits, exact);
  return decoder.read();
}

const roundTrip = (value) => decode(encode(value));

function refusal(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error("Nothing was refused.");
}

const codeUnits = fc
  .array(fc.nat(0xffff), { maxLength: 700, size: "max" })
  .map((units) => String.fromCharCode(...units));
const key = fc.oneof(
  fc.string(),
  fc.constantFrom("__proto__", "constructor", "0", "a", "b", '"]:process.exit()//', "k".repeat(200)),
);
const { value: anyValue } = fc.letrec((tie) => ({
  value: fc.oneof(
    { depthSize: "small" },
    fc.oneof(
      fc.constantFrom(null, undefined, true, false),
      fc.integer(),
      fc.double(),
      fc.bigInt(),
      fc.string(),
      codeUnits,
    ),
    fc.oneof(fc.uint8Array(), fc.date()),
    fc.array(tie("value")),
    fc.array(fc.tuple(key, tie("value"))).map(Object.fromEntries),
    fc.array(fc.tuple(tie("value"), tie("value")), { maxLength: 3 }).map((entries) => new Map(entries)),
    fc.array(tie("value"), { maxLength: 3 }).map((members) => new Set(members)),
  ),
}));

const nested = (depth) => Array.from({ length: depth }).reduce((inner) => [inner], 1);

describe("a value arrives as it was sent", () => {
  test("whatever it is", () => {
    fc.assert(
      fc.property(anyValue, (value) => void expect(roundTrip(value)).toEqual(value)),
      { ...SEED, numRuns: 500 },
    );
  });

  test("before and after its shape is compiled, whatever its keys", () => {
    const record = JSON.parse(
      '{"__proto__": {"polluted": true}, "a\\"}); throw 1; //": 1, "toString": 2, "\\ud800": 3}',
    );
    for (const copy of roundTrip(Array.from({ length: 200 }, () => record))) {
      expect(Object.entries(copy)).toEqual(Object.entries(record));
      expect(Object.getPrototypeOf(copy)).toBe(Object.prototype);
    }
  });

  test("as plain objects, and a key never becomes code", () => {
    const records = Array.from({ length: 200 }, (_, index) => ({ '"]=0;throw 1;//': index, 0: "zero" }));
    expect(roundTrip(records)).toStrictEqual(records);
  });

  test("whatever a compiled shape's fields hold, across the growth of the buffer", () => {
    const wide = Object.fromEntries(Array.from({ length: 63 }, (_, index) => [`n${index}`, index + 0.5]));
    const records = fc.sample(anyValue, { ...SEED, numRuns: 400 }).map((value) => ({ value, ...wide }));
    expect(roundTrip(records)).toEqual(records);
    expect(refusal(() => encode([{ value: [Symbol()], ...wide }])).path).toBe("result[0].value[0]");
  });

  test("with more shapes than the caches hold", () => {
    const records = Array.from({ length: 20_000 }, (_, index) => ({
      [`key${index % 10_000}`]: index,
      shared: index,
    }));
    expect(JSON.stringify(roundTrip(records))).toBe(JSON.stringify(records));
  });

  test("with many keys, and with text that spans many windows", () => {
    const record = Object.fromEntries(
      Array.from({ length: 500 }, (_, index) => [`k${index}`, "é€".repeat(index)]),
    );
    expect(roundTrip(record)).toEqual(record);
  });

  test("as a class's data fields, and as the bytes of a view", () => {
    class Order {
      id = 7;
      total() {}
    }
    expect(roundTrip(new Order())).toStrictEqual({ id: 7 });
    expect(roundTrip(Buffer.from([1, 2, 3, 4]).subarray(1, 3))).toStrictEqual(Uint8Array.of(2, 3));
  });

  test("exactly for an engine that asks, and plainly for JavaScript", () => {
    const values = [new Double(2), new Decimal("33.00"), new PreciseDate(5, 250_000)];
    expect(decode(encode(values), DEFAULT_LIMITS, true)).toStrictEqual(values);
    expect(roundTrip(values)).toStrictEqual([2, "33.00", new Date(5)]);
  });

  test("when a getter sends a message of its own meanwhile", () => {
    const inner = { a: "inner", b: 2 };
    const outer = [
      { a: "x", b: 1 },
      {
        get a() {
          return roundTrip(inner);
        },
        b: 3,
      },
      { a: "y", b: 4 },
    ];
    expect(roundTrip(outer)).toEqual([
      { a: "x", b: 1 },
      { a: inner, b: 3 },
      { a: "y", b: 4 },
    ]);
  });
});

describe("a value is refused", () => {
  const cycle = { list: [] };
  cycle.list.push(cycle);

  test.each([
    ["a function", { opts: { onProgress() {} } }, "result.opts.onProgress"],
    ["a symbol", [1, Symbol("s")], "result[1]"],
    ["a cycle", cycle, "result.list[0]"],
    ["a RegExp", { "odd key": /x/ }, 'result["odd key"]'],
    ["a Promise", new Map([["k", Promise.resolve()]]), "result.values()[0]"],
    ["a Float64Array", new Float64Array(1), "result"],
    ["a URLSearchParams", new URLSearchParams("a=1"), "result"],
    [
      "a value that threw",
      {
        get bad() {
          throw new Error("no");
        },
      },
      "result.bad",
    ],
    [
      "a value that changed",
      {
        get a() {
          return delete this.b;
        },
        b: 1,
      },
      "result",
    ],
  ])("as %s, with its path", (what, value, path) => {
    expect(refusal(() => encode(value))).toMatchObject({
      code: "BAD_VALUE",
      path,
      message: expect.stringContaining(what),
    });
  });

  test("when two keys would become one", () => {
    expect(
      refusal(() =>
        roundTrip(
          new Map([
            [1, "a"],
            [new Double(1), "b"],
          ]),
        ),
      ).code,
    ).toBe("BAD_VALUE");
  });

  test("one level past the nesting limit, by the sender and by the receiver", () => {
    expect(roundTrip(nested(200))).toEqual(nested(200));
    expect(refusal(() => encode(nested(201))).code).toBe("LIMIT_EXCEEDED");
    expect(refusal(() => decode(encode(nested(11)), { ...DEFAULT_LIMITS, messageNesting: 10 })).code).toBe(
      "LIMIT_EXCEEDED",
    );
  });

  test.each([
    ["long text", "x".repeat(2 ** 20 + 1)],
    ["many bytes", new Uint8Array(2 ** 20 + 1)],
    ["a sparse array", new Array(2 ** 32 - 1)],
    ["exponential sharing", Array.from({ length: 60 }).reduce((inner) => [inner, inner], "leaf")],
    ["many empty maps", new Array(100_000).fill(new Map())],
  ])("past the size limit: %s", (_, value) => {
    expect(refusal(() => encode(value, { ...DEFAULT_LIMITS, messageSize: 2 ** 20 })).code).toBe(
      "LIMIT_EXCEEDED",
    );
  });
});

describe("an error's field that cannot cross", () => {
  test("takes nothing from the shapes and the text around it", () => {
    const bad = { seen: { x: "lost" }, fresh: { y: "lost" }, run() {} };
    const error = Object.assign(new Error("a"), { bad, good: { y: "kept" } });
    const [before, copy, after] = roundTrip([{ x: "one" }, error, [{ y: "two" }, { x: "three" }]]);
    expect([before, { ...copy }, after]).toEqual([
      { x: "one" },
      { good: { y: "kept" } },
      [{ y: "two" }, { x: "three" }],
    ]);
  });

  test("is not tried without end", () => {
    const errors = Array.from({ length: 50 }, () => new Error("a"));
    for (const error of errors) Object.assign(error, errors);
    expect(refusal(() => encode(errors, { messageSize: 2 ** 16, messageNesting: 200 })).code).toBe(
      "LIMIT_EXCEEDED",
    );
    const bad = ["x".repeat(2 ** 15), () => 1];
    const wasteful = Array.from({ length: 10 }, () => Object.assign(new Error("a"), { bad, stack: "" }));
    expect(refusal(() => encode(wasteful, { messageSize: 2 ** 16, messageNesting: 200 })).code).toBe(
      "LIMIT_EXCEEDED",
    );
  });
});

test("a damaged message is decoded or refused, and nothing else", () => {
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { minLength: 1, maxLength: 4 });
  const inError = anyValue.map((cause) =>
    Object.assign(new AggregateError([1], "a", { cause }), { stack: "" }),
  );
  const values = fc.oneof({ arbitrary: anyValue, weight: 4 }, { arbitrary: inError, weight: 1 });
  let refused = 0;
  const check = (value, changes, lost) => {
    const message = encode(value);
    for (const [position, byte] of changes) message[position % message.length] = byte;
    try {
      decode(message.subarray(0, Math.max(0, message.length - lost)));
    } catch (error) {
      refused++;
      expect(isFailure(error)).toBe(true);
      expect(["BAD_VALUE", "LIMIT_EXCEEDED"]).toContain(error.code);
    }
  };
  fc.assert(fc.property(values, edits, fc.constantFrom(0, 0, 0, 1, 9), check), { ...SEED, numRuns: 2000 });
  expect(refused).toBeGreaterThan(500);
  expect(roundTrip({ a: 1, b: 2 })).toEqual({ a: 1, b: 2 });
});
