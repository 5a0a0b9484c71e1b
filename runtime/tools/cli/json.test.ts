import fc from "fast-check";
import { expect, test } from "vitest";
import { formatValue, parseArgument } from "./json.js";

test.each([
  [2n ** 64n, "18446744073709551616"],
  [1e20, "1e+20"],
  [[NaN, -0, undefined], '[{"$number":"NaN"},-0,{"$undefined":true}]'],
  [new Map([[1, new Set(["a"])]]), '{"$map":[[1,{"$set":["a"]}]]}'],
  [new Uint8Array([0, 1, 2, 3]).subarray(1), '{"$bytes":"AQID"}'],
  [new Date(0), '{"$date":"1970-01-01T00:00:00.000Z"}'],
  [{ $set: 1 }, '{"$object":{"$set":1}}'],
])("case %# prints as JSON, and reads back", (value, json) => {
  expect(formatValue(value)).toBe(json);
  expect(parseArgument(json)).toEqual(value);
});

test("any value survives being printed and read", () => {
  const key = fc.oneof(fc.string(), fc.constantFrom("$map", "$object", "__proto__"));
  fc.assert(
    fc.property(fc.anything({ key, withDate: true, withMap: true, withSet: true }), (value) => {
      expect(parseArgument(formatValue(value))).toEqual(value);
    }),
    { seed: 1, numRuns: 500 },
  );
});

test("what is not JSON is a string, and a malformed tag is refused", () => {
  expect(["007", "IT", "", "{a"].map(parseArgument)).toEqual(["007", "IT", "", "{a"]);
  expect(() => parseArgument('{"$date":"soon"}')).toThrow('malformed "$date"');
});

test("an error is printed with its fields, members and cause, and no stack", () => {
  const error = Object.assign(new AggregateError([new TypeError("one")], "all", { cause: 1n }), { sku: "A" });
  expect(formatValue([error])).toBe(
    '[{"$error":{"name":"AggregateError","message":"all","sku":"A","errors":[{"$error":{"name":"TypeError","message":"one"}}],"cause":1}}]',
  );
});
