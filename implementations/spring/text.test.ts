import { expect, test } from "vitest";
import { readText } from "./text.js";

const read = (xsd, text) =>
  readText({ kind: "text", text, xsd, place: { file: "a.xml" } }, new Map([["a", "${b}"]]));

test.each([
  ["string", " 007 ", " 007 "],
  ["string", "${a}${c:}", "${b}"],
  ["double", " 1e3 ", 1000],
  ["int", "-007", -7],
  ["long", "9007199254740993", 9007199254740993n],
  ["decimal", "1.10", "1.10"],
  ["dateTime", "2024-05-01T12:00+02:00", new Date("2024-05-01T10:00Z")],
])("as %s, %j is read", (xsd, text, value) => {
  expect(read(xsd, text)).toEqual(value);
});

test.each([
  ["double", ""],
  ["double", "1,5"],
  ["int", "2147483648"],
  ["long", "1.5"],
  ["boolean", "maybe"],
  ["dateTime", "2024-02-30"],
  ["base64Binary", "A"],
])("as %s, %j is refused", (xsd, text) => {
  expect(() => read(xsd, text)).toThrow(`"${text}" is not`);
});
