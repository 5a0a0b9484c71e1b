import { describe, expect, test } from "vitest";
import { Decimal, Double, PreciseDate } from "../../wire/codec/values.js";
import * as mapping from "./index.js";

const LIMITS = { messageSize: 2 ** 20, messageNesting: 200 };
const XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"';
const [any, string, int] = ["any", "string", "int"].map((kind) => ({ kind }));
const record = (fields) => ({
  kind: "record",
  fields: Object.entries(fields).map(([key, type]) => ({
    name: key.replace("?", ""),
    isOptional: key.endsWith("?"),
    type,
  })),
});

const run =
  (name) =>
  (message, type = any, { types = {}, ...context } = {}) =>
    mapping[name](
      { type, types, element: { namespace: "", name: "r" }, path: "args[0]" },
      { limits: LIMITS, ...context },
    )(message);
const [toXml, fromXml, toJson, fromJson, parse, format] = [
  ...["valueToXml", "xmlToValue", "valueToJson", "jsonToValue", "xmlToElement", "elementToXml"],
].map(run);

const refusal = (code, text = "") =>
  expect.objectContaining({ code, message: expect.stringContaining(text) });

describe("XML", () => {
  test("a record is an element of its fields, and a list repeats", () => {
    const type = record({ id: string, n: { kind: "array", item: int } });
    expect(toXml({ n: [1, 2], id: "007" }, type)).toBe("<r><id>007</id><n>1</n><n>2</n></r>");
    expect(fromXml("<any>\n <id>007</id>\n</any>", type)).toEqual({ id: "007", n: [] });
    expect(fromXml('<x xmlns="urn:x"><n> 1 </n><id> </id></x>', type)).toEqual({ id: " ", n: [1] });
  });

  test("nil, absent and empty differ", () => {
    const type = record({ "a?": { kind: "nullable", type: string } });
    expect([{ a: null }, {}, { a: "" }].map((value) => toXml(value, type))).toEqual([
      `<r ${XSI}><a xsi:nil="true"/></r>`,
      "<r/>",
      "<r><a/></r>",
    ]);
  });

  test("text stays text, and entities are decoded once", () => {
    expect(toXml(" <b>&lt;\r\n\t")).toBe("<r> &lt;b&gt;&amp;lt;&#13;\n\t</r>");
    expect(toXml({ "@a": '"\t\n' })).toBe('<r a="&quot;&#9;&#10;"/>');
    expect(fromXml("\uFEFF<?xml version='1.0'?><r>&amp;lt;&#x3c;<!-- c --><![CDATA[&amp;]]>\r\n</r>")).toBe(
      "&lt;<&amp;\n",
    );
    expect(fromXml(`<r>${"&amp;".repeat(5000)}</r>`)).toBe("&".repeat(5000));
  });

  test("with no contract, unmarked text is a string", () => {
    expect(fromXml('<r k="1"><a>007</a><b>1</b><b>true</b><c u="kg">2</c></r>')).toEqual({
      "@k": "1",
      a: "007",
      b: ["1", "true"],
      c: { "@u": "kg", "#text": "2" },
    });
  });

  test.each(["\0", "\u001B", "\uD800", "\uFFFF"])("refuses the character %j", (character) => {
    expect(() => toXml({ a: [character] })).toThrow(
      refusal("BAD_VALUE", "args[0].a[0] has the character U+"),
    );
  });

  test.each([
    ...[
      "",
      "text",
      "<a>",
      "<a></b>",
      "<a></ab>",
      "<a/><b/>",
      "<a/>x",
      "<x:a/>",
      "<1/>",
      "<a b/>",
      "<a b=1/>",
    ],
    ...['<a b="1" b="2"/>', '<a b="1"c="2"/>', '<a b="<"/>', "<a>&nbsp;</a>", "<a>&</a>", "<a>&#0;</a>"],
    ...['<!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>', "<a><!-- </a>", '<a xmlns:p=""/>', "<a>\0</a>"],
  ])("refuses %j", (text) => {
    expect(() => parse(text)).toThrow(refusal("BAD_VALUE", "not well-formed"));
  });

  test.each([
    ["<r><n>1.5</n></r>", "args[0].n is"],
    ["<r><n>2147483648</n></r>", "args[0].n is too large"],
    ["<r/>", "args[0].n is missing"],
    ["<r><n>1</n><n>2</n></r>", "args[0].n appears 2 times"],
    ["<r><n>1</n><m/></r>", "args[0].m is not in the contract"],
    [`<r ${XSI}><n xsi:nil="1"/></r>`, "args[0].n is nil"],
  ])("%s breaks the contract", (text, complaint) => {
    expect(() => fromXml(text, record({ n: int }))).toThrow(refusal("BAD_VALUE", complaint));
  });

  test("a tree keeps namespaces, prefixes and mixed content", () => {
    const text = '<o:a xmlns:o="urn:o" xmlns="urn:d" o:k="o:v" xml:lang="it">x<b/>y<c xmlns=""/></o:a>';
    expect(parse(text)).toMatchObject({
      namespace: "urn:o",
      attributes: { "{urn:o}k": "o:v" },
      children: ["x", { name: "b", namespace: "urn:d" }, "y", { name: "c", namespace: "" }],
    });
    expect(format(parse(text))).toBe(text);
  });

  test("a tree's names cannot carry markup", () => {
    for (const tree of [
      { name: "a><b" },
      { name: "a", attributes: { 'x="1" y': "" } },
      { name: "a", prefixes: { "a b": "u" } },
    ]) {
      expect(() => format(tree)).toThrow(refusal("BAD_VALUE", "XML does not allow"));
    }
  });

  test("an heir of the declared type goes by xsi:type", () => {
    const types = {
      Base: { ...record({ a: int }), xmlType: { namespace: "urn:t", name: "Base" } },
      Heir: { ...record({ a: int, b: int }), xmlType: { namespace: "urn:t", name: "Heir" }, base: "Base" },
    };
    const text = toXml({ a: 1, b: 2 }, types.Base, { types });
    expect(text).toContain('xmlns:n1="urn:t" xsi:type="n1:Heir"');
    expect(fromXml(text, types.Base, { types })).toEqual({ a: 1, b: 2 });
  });

  test("exact engines keep decimals, whole floats and microseconds", () => {
    const value = { a: new Decimal("1.50"), b: new Double(2), c: new PreciseDate(0, 5000) };
    expect(fromXml(toXml(value), any, { wantsExactValues: true })).toStrictEqual(value);
    expect(toXml(new Decimal("1.5E-7"), { kind: "decimal" })).toBe("<r>0.00000015</r>");
  });

  test("dates heed their zone, and must exist", () => {
    const date = { kind: "date" };
    expect(fromXml("<r>2030-01-31T12:00:00+02:00</r>", date)).toEqual(new Date("2030-01-31T10:00:00Z"));
    expect(() => fromXml("<r>2030-02-30T00:00:00Z</r>", date)).toThrow(refusal("BAD_VALUE"));
    expect(() => toXml(new Date(1), { ...date, xsd: "date" })).toThrow(refusal("BAD_VALUE", "time of day"));
  });
});

describe("JSON", () => {
  test("no digit is lost", () => {
    const type = record({ a: { kind: "long" }, b: { kind: "decimal" } });
    const value = { a: 9007199254740993n, b: "0.12345678901234567890" };
    expect(fromJson('{"a":9007199254740993,"b":0.12345678901234567890}', type)).toEqual(value);
    expect(toJson(value, type)).toBe('{"a":"9007199254740993","b":"0.12345678901234567890"}');
  });

  test("what would not come back is refused, unless loss is allowed", () => {
    expect(() => toJson({ at: new Date(0) })).toThrow(refusal("BAD_VALUE", "args[0].at is a Date"));
    expect(() => toJson(new Date(0), { kind: "union", options: [string, { kind: "date" }] })).toThrow(
      refusal("BAD_VALUE", "read back"),
    );
    expect(toJson({ at: new Date(0) }, any, { allowsLoss: true })).toBe('{"at":"1970-01-01T00:00:00.000Z"}');
  });

  test.each(["{", "{12345678901234567890:1}", "01234567890123456789", ""])("refuses %j", (text) => {
    expect(() => fromJson(text)).toThrow(refusal("BAD_VALUE", "not valid JSON"));
  });
});

describe("limits", () => {
  const cycle = {};
  cycle.self = cycle;
  const doubled = Array.from({ length: 40 }).reduce((half) => [half, half], "x");

  test.each([
    ["deep XML", () => parse("<a>".repeat(100_000))],
    ["many elements", () => parse(`<a>${"<b/>".repeat(100_000)}</a>`)],
    ["deep JSON", () => fromJson("[".repeat(100_000))],
    ["text that swells", () => toXml("<".repeat(2 ** 19))],
    ["a cycle", () => toXml(cycle)],
    ["shared lists as XML", () => toXml(doubled)],
    ["shared lists as JSON", () => toJson(doubled)],
  ])("%s", (_, convert) => {
    expect(convert).toThrow(refusal("LIMIT_EXCEEDED"));
  });

  test("nested unions are tried once each", () => {
    const next = { kind: "named", name: "U" };
    const types = {
      U: { kind: "union", options: [record({ "n?": next, a: int }), record({ "n?": next, b: int })] },
    };
    const text = `${"<n>".repeat(60)}${"<b>1</b></n>".repeat(60)}`;
    expect(fromXml(text, next, { types }).n.n.b).toBe(1);
  });
});
