import fc from "fast-check";
import { expect, test } from "vitest";
import { rejection } from "../../../../test/support/domain.js";
import { sharedProbe } from "../probe.fixture.js";
import { MarshalReader, NOT_PLAIN } from "./marshal-reader.js";

const { run, evaluate } = sharedProbe({
  wiring: { references: { host: "Host" } },
  options: () => ({ services: { Host: { echo: (value) => value } } }),
  script: `
import array, collections, dataclasses, enum, marshal, uuid
from datetime import *
from decimal import Decimal
from pienza._errors import tag_error
from pienza._values import tagged

@dataclasses.dataclass(frozen=True)
class Point:
    x: int
    y: float

class Level(enum.IntEnum):
    HIGH = 3

class Mark(enum.Enum):
    DAY = date(2020, 1, 2)
    PAIR = (1, 2)
    TEXT = "a"

def nested(depth, core):
    for _ in range(depth):
        core = [core]
    return core
`,
});

const SEED = 314;
const text = fc.oneof(
  fc.string({ unit: "binary", maxLength: 50 }),
  fc.string({ unit: fc.integer({ min: 0xd7fe, max: 0xe001 }).map((unit) => String.fromCharCode(unit)) }),
  fc.string({ minLength: 250, maxLength: 300 }),
  fc.constant("__proto__"),
);
const bigint = fc
  .bigInt({ min: 2n ** 53n, max: 2n ** 200n })
  .chain((value) => fc.constantFrom(value, -value));
const date = fc.date({ min: new Date("0001-01-01"), max: new Date("9999-12-31"), noInvalidDate: true });
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { depthSize: "small" },
    fc.oneof(fc.constant(null), fc.boolean(), fc.maxSafeInteger(), fc.integer(), fc.double(), bigint, text),
    fc.oneof(date, fc.uint8Array()),
    fc.array(tie("value"), { maxLength: 5 }),
    fc.dictionary(text, tie("value"), { maxKeys: 5, noNullPrototype: true }),
    fc
      .array(fc.tuple(fc.integer(), tie("value")), { minLength: 1, maxLength: 4 })
      .map((pairs) => new Map(pairs)),
    fc.array(fc.oneof(fc.integer(), text)).map((items) => new Set(items)),
  ),
}));

test("any value survives the way in, a call out and back, and the way out", async () => {
  const survives = async (sent) => {
    expect(await evaluate("host.echo(x)", sent)).toEqual(sent);
  };
  await fc.assert(fc.asyncProperty(value, survives), { seed: SEED, numRuns: 500 });
});

test("Python sees the same code points and digits as were sent", async () => {
  const agrees = async (string, number) => {
    const points = Array.from(string, (character) => character.codePointAt(0));
    expect(await evaluate("[[ord(c) for c in x[0]], str(x[1])]", [string, number])).toEqual([
      points,
      `${number}`,
    ]);
  };
  await fc.assert(fc.asyncProperty(text, fc.oneof(fc.bigInt(), fc.maxSafeInteger()), agrees), { seed: SEED });
});

test.each([
  [[undefined, 2, 2.5, -0, 2 ** 53], "[None, 2, 2.5, -0.0, 9007199254740992.0]"],
  [new Date(-1), "datetime.datetime(1969, 12, 31, 23, 59, 59, 999000, tzinfo=datetime.timezone.utc)"],
  [Uint8Array.of(1, 2, 3).subarray(1), "b'\\x02\\x03'"],
  [new Map([[[1, new Set([2])], [3]]]), "{(1, frozenset({2})): [3]}"],
])("%o arrives as %s", async (sent, shown) => {
  expect(await evaluate("repr(x)", sent)).toBe(shown);
});

test("large values cross in both directions", async () => {
  const names = Object.fromEntries(Array.from({ length: 600 }, (_, index) => [`key${index}`, index]));
  const sent = [names, names, "é😀".repeat(100_000), `${"a".repeat(100_000)}\ud800`, 7n ** 20_000n];
  expect(await evaluate("x", sent)).toEqual(sent);
});

test.each([
  [
    "{1: 'a', '1': 'b'}",
    new Map([
      [1, "a"],
      ["1", "b"],
    ]),
  ],
  ["[Point(1, 2.0), (Level.HIGH,), bytearray(b'a')]", [{ x: 1, y: 2 }, [3], Uint8Array.of(97)]],
  ["{Point(1, 2.5): {Decimal('1.50')}}", new Map([[{ x: 1, y: 2.5 }, new Set(["1.50"])]])],
  ["collections.Counter('aab')", { a: 2, b: 1 }],
  ["datetime(2020, 1, 2, 3)", new Date("2020-01-02T03:00Z")],
  ["datetime(2020, 1, 2, 3, tzinfo=timezone(timedelta(hours=2)))", new Date("2020-01-02T01:00Z")],
  ["[2**53 - 1, 2**53, -2**53]", [2 ** 53 - 1, 2n ** 53n, -(2n ** 53n)]],
  ["[[Point(1, 2)]] * 2", [[{ x: 1, y: 2 }], [{ x: 1, y: 2 }]]],
  ["[date(33, 1, 2), time(1, 2, 3, 4, UTC)]", ["0033-01-02", "01:02:03.000004+00:00"]],
  ["[*Mark, uuid.UUID(int=10)]", ["2020-01-02", [1, 2], "a", "00000000-0000-0000-0000-00000000000a"]],
  [
    "{Mark.DAY: 1, Mark.TEXT: 2, time(3): {Mark.DAY}}",
    { "2020-01-02": 1, a: 2, "03:00:00": new Set(["2020-01-02"]) },
  ],
  [
    "{Mark.PAIR: range(5, 0, -2), range(1): range(0)}",
    new Map([
      [
        [1, 2],
        [5, 3, 1],
      ],
      [[0], []],
    ]),
  ],
  ["[(d := {'a': 1}).keys(), d.values(), collections.OrderedDict(d).items()]", [["a"], [1], [["a", 1]]]],
  ["host.echo(1, b=2)", 1],
  ["host.echo(a=1, b=Mark.TEXT)", { a: 1, b: "a" }],
])("%s leaves as its JavaScript kin", async (expression, expected) => {
  expect(await evaluate(expression)).toEqual(expected);
});

test.each([
  ["{'a': [0, len]}", "result.a[1] is a function"],
  ["[1j]", "result[0] is an instance of complex"],
  ["[array.array('i', [1])]", "result[0] is an instance of array"],
  ["{1: timedelta(1)}", "result.values()[0] is an instance of timedelta"],
  ["{Mark.TEXT: 0, 'a': 0}", "result is a dict with two keys of the same text"],
  ["{Mark.DAY, date(2020, 1, 2)}", "result.values()[1] is a key that JavaScript finds equal"],
  ["(d := {}, d.update(a=d.values()))[0]", "result.a[0] is a cycle"],
  ["{Decimal(1): 0, '1': 0}", "result.keys()[1] is a key that JavaScript finds equal"],
  ["{float('nan'), float('nan')}", "result.values()[1] is a key that JavaScript finds equal"],
  ["[chr(0xd83d) + chr(0xde00)]", "result[0] is a str with two surrogates"],
  ["(a := [], a.append(a))[0]", "result[0] is a cycle"],
  ["(a := [Decimal(1)], a.append(a))[0]", "result[1] is a cycle"],
  ["host.echo({'then': host})", "args[0].then is an instance of Reference"],
])("%s is refused", async (expression, message) => {
  expect(await rejection(evaluate(expression))).toMatchObject({
    code: "BAD_VALUE",
    message: expect.stringContaining(message),
  });
});

test.each([
  [
    new Map([
      [1, 0],
      [true, 0],
    ]),
    "args[1].keys()[1]",
  ],
  [new Set([[0], [0n]]), "args[1].values()[1]"],
  [new Set([{}]), "args[1].values()[0]"],
  [{ when: new Date("+010000-01-01") }, "args[1].when"],
])("%o cannot enter Python", async (sent, path) => {
  expect(await rejection(evaluate("x", sent))).toMatchObject({ code: "BAD_VALUE", path });
});

test("nesting is limited exactly, and size quickly", async () => {
  for (const core of ["1", "Decimal(1)"]) {
    expect((await evaluate(`host.echo(nested(200, ${core}))`)).flat(200).join()).toBe("1");
    for (const depth of [201, 50_000]) {
      expect((await rejection(evaluate(`nested(${depth}, ${core})`))).message).toContain("nested deeper");
    }
  }
  expect((await rejection(evaluate("bytes(33 * 2**20)"))).message).toContain("larger than 32 MiB");
  const doubling = "r = [Decimal(1)]\nfor _ in range(90): r = [r, r]";
  expect((await rejection(run(doubling))).code).toBe("LIMIT_EXCEEDED");
});

test.each(["range(10**30)", "[range(10**4), range(6_705_000)]", "host.echo({'a': [bytes(120 * 2**20)]})"])(
  "%s is too large, and costs no state",
  async (expression) => {
    await run("kept = 1");
    expect((await rejection(evaluate(expression))).message).toContain("larger than 32 MiB");
    expect(await evaluate("kept")).toBe(1);
  },
);

const LIMITS = { messageSize: 4096, messageNesting: 20 };
const read = (bytes, isTagged) =>
  new MarshalReader(
    LIMITS,
    Buffer.from(bytes),
    0,
    bytes.length,
    isTagged,
    ({ fields }) => new AggregateError(fields),
  ).read("result");

test("containers count against the size of a message", async () => {
  const [few, many] = await evaluate("[marshal.dumps([set() for _ in range(n)]) for n in (50, 500)]");
  expect(many.length).toBeLessThan(LIMITS.messageSize);
  expect(read(few, false)).toHaveLength(50);
  expect(() => read(many, false)).toThrow("larger than");
});

test.each([
  ["[", 2 ** 27, "over 100000000 values"],
  ["l", 2 ** 26 + 1, "an int too large"],
])("what V8 cannot hold is refused, whatever the limit: %s", (type, count, message) => {
  const bytes = Buffer.alloc(2 ** 27 + 8);
  bytes.writeInt32LE(count, bytes.write(type));
  const reader = new MarshalReader({ ...LIMITS, messageSize: 2 ** 28 }, bytes, 0, bytes.length, false);
  expect(() => reader.read("result")).toThrow(message);
});

test("a damaged message gives a value or a refusal, and nothing else", async () => {
  const plain = "[{'a': 1.5, 'é': 2**70}, {1: (None, True)}, {3, 'x'}, ['x'] * 2]";
  const exotic = `[${plain}, b'ab', Decimal(1), datetime(2020, 1, 1, 0, 0, 0, 5), {Point(1, 2): 0}, ExceptionGroup('a', [KeyError()])]`;
  const samples = await evaluate(`[marshal.dumps(${plain}), marshal.dumps(tagged(${exotic}, tag_error))]`);
  const seen = new Set();
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 4 });
  const isContained = (isTagged, changes, cut) => {
    const bytes = samples[Number(isTagged)].slice(0, cut === 0 ? undefined : -cut);
    for (const [index, byte] of changes) bytes[index % bytes.length] = byte;
    try {
      seen.add(read(bytes, isTagged) === NOT_PLAIN ? "not plain" : "value");
    } catch (error) {
      expect(["BAD_VALUE", "LIMIT_EXCEEDED"]).toContain(error.code);
      seen.add("refusal");
    }
  };
  const cuts = fc.oneof(fc.constant(0), fc.nat(40));
  fc.assert(fc.property(fc.boolean(), edits, cuts, isContained), { seed: SEED, numRuns: 20_000 });
  expect(seen).toEqual(new Set(["value", "not plain", "refusal"]));
});
