import { describe, expect, test } from "vitest";
import { Decimal, Double } from "../wire/codec/values.js";
import { Checker } from "./checks/checker.js";
import { resultCheck } from "./checks/operation.js";
import { findIncompatibility } from "./compatibility.js";

const type = (given) => (typeof given === "string" ? { kind: given } : given);
const field = ([name, given]) => ({
  name: name.replace("?", ""),
  isOptional: name.endsWith("?"),
  type: type(given),
});
const record = (fields, more = {}) => ({
  kind: "record",
  fields: Object.entries(fields).map(field),
  ...more,
});
const array = (item) => ({ kind: "array", item: type(item) });
const oneOf = (...values) => ({ kind: "enum", values });
const union = (...options) => ({ kind: "union", options: options.map(type) });
const nullable = (inner) => ({ kind: "nullable", type: type(inner) });
const stream = (item) => ({ kind: "stream", item: type(item) });
const handle = (form, name, given, result) => ({
  kind: "handle",
  form,
  operations: [{ name, parameters: [field(["n", given])], result: result && field(["result", result]) }],
});
const fn = (given, result) => handle("function", "call", given, result);
const T = { kind: "named", name: "T" };

describe("checks", () => {
  const check = (given, value) => {
    const checker = new Checker({ T: type(given) }, true, { messageSize: 10_000, messageNesting: 200 });
    return resultCheck({ result: { type: T } }, "Api.f", checker)(value);
  };

  test.each([
    ["int", new Double(2), 2],
    ["long", 5n, 5],
    ["long", 2n ** 62n, 2n ** 62n],
    ["double", -0, new Double(-0)],
    ["decimal", 3, new Decimal("3")],
    ["number", NaN, NaN],
    [union("decimal", "string"), "007", "007"],
    [{ kind: "map", key: type("string"), value: type("bigint") }, { a: 1 }, new Map([["a", 1n]])],
    [
      record({ a: array("double") }),
      Object.freeze({ a: Object.freeze([1]), b: 1 }),
      { a: [new Double(1)], b: 1 },
    ],
    [record({ "constructor?": "string", "a?": nullable("int") }), { a: null }, { a: null }],
  ])("converts without changing what it was given: case %#", (given, value, expected) => {
    expect(check(given, value)).toStrictEqual(expected);
  });

  const shapes = union(
    record({ r: "int", is: oneOf("circle") }),
    record({ side: "int", is: oneOf("square") }),
  );
  test.each([
    ["int", 2 ** 31, "result is the number 2147483648, where Api.f declares an int"],
    ["long", 2 ** 60, "result is the number"],
    ["long", 2n ** 63n, "result is the bigint"],
    ["decimal", 0.1, "result is the number 0.1"],
    ["decimal", "1,5", 'result is the string "1,5"'],
    ["date", new Date(NaN), "result is an invalid date"],
    ["string", null, "result is null"],
    [record({}), new Date(0), "result is a date"],
    [record({ a: nullable("int") }), {}, "result.a is missing"],
    [record({}, { rest: type("int") }), { "a b": "" }, 'result["a b"] is'],
    [array(oneOf("a", "b")), ["a", "c"], 'result[1] is the string "c", where Api.f declares "a" or "b"'],
    [shapes, { is: "square", side: "1" }, "result.side is"],
  ])("refuses: case %#", (given, value, words) => {
    expect(() => check(given, value)).toThrow(words);
  });

  test("a cycle, and a value that overlapping unions would take for ever over, are refused", () => {
    const cycle = [];
    cycle.push(cycle);
    expect(() => check(array(T), cycle)).toThrow("nested deeper");
    const deep = Array.from({ length: 60 }).reduce((inner) => [inner], "leaf");
    expect(() => check(union(array(T), array(T)), deep)).toThrow("too long to check");
  });
});

describe("compatibility", () => {
  const contract = (name, given, more = {}) => ({
    name,
    types: { T: type(given) },
    operations: [{ name: "f", parameters: [{ name: "a", type: T }], faults: [] }],
    ...more,
  });
  const reason = (sent, taken, more) =>
    findIncompatibility(contract("A", sent, more), contract("B", taken))?.reason;

  test.each([
    ["int", "double", undefined],
    [stream("int"), stream("double"), undefined],
    [stream("double"), stream("int"), "a[] is a double in A but an int in B"],
    [array("int"), stream("int"), undefined],
    [stream("int"), array("int"), "a is a stream in A but an array in B"],
    [fn("double", "int"), fn("int", "double"), undefined],
    [fn("int"), fn("double"), "a(n) is an int in A but a double in B"],
    [fn("int", "double"), fn("int", "int"), "a() is a double in A but an int in B"],
    [fn(T, T), fn(T, T), undefined],
    [handle("service", "add", "int"), handle("object", "add", "int"), undefined],
    [
      handle("object", "add", "int"),
      handle("object", "sub", "int"),
      "a.sub is absent in A but required in B",
    ],
    [
      handle("object", "add", "int"),
      handle("service", "add", "int"),
      "a is a handle to an object in A but a service reference in B",
    ],
    ["double", "int", "a is a double in A but an int in B"],
    [oneOf("a", 1), union("string", "int"), undefined],
    [oneOf("a", "b"), oneOf("a"), 'a is "a" or "b" in A but "a" in B'],
    [nullable("int"), "int", "a is an int or null in A but an int in B"],
    [record({ x: "int", y: "int" }), record({ x: "long", "z?": "int" }), undefined],
    [record({ "x?": "int" }), record({ x: "int" }), "a.x is optional in A but required in B"],
    [record({ x: "int" }), record({}, { isClosed: true }), "a.x is required in A but absent in B"],
    [record({ next: array(T) }), record({ next: array(record({ next: array(T) })) }), undefined],
    [
      record({ next: array(T) }),
      record({ next: array(record({ id: "int" })) }),
      "a.next[].id is absent in A but required in B",
    ],
  ])("case %#", (sent, taken, words) => {
    expect(reason(sent, taken)).toBe(words && `in operation "f", ${words}`);
  });

  test("what a schema leaves optional or nillable is judged by its value", () => {
    expect(
      reason(record({ "x?": nullable("int") }), record({ x: "int" }), { namespace: "urn:a" }),
    ).toBeUndefined();
  });

  test("results flow back, and every operation must be offered", () => {
    const giving = (name, kind) =>
      contract("C", kind, { operations: [{ name, parameters: [], result: { type: T } }] });
    expect(findIncompatibility(giving("f", "long"), giving("f", "int"))).toBeUndefined();
    expect(findIncompatibility(giving("f", "int"), giving("f", "long")).reason).toContain("result is a long");
    expect(findIncompatibility(giving("rate", "int"), giving("rates", "int"))).toEqual({
      reason: 'C has no operation "rate"',
      remedy: 'Did you mean "rates"?',
    });
  });
});
