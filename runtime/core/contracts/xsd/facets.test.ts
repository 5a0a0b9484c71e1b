import fc from "fast-check";
import { RE2JS } from "re2js";
import { describe, expect, test } from "vitest";
import { xmlToValue } from "../../databinding/mapping/index.js";
import { Checker } from "../checks/checker.js";
import { compareDecimals } from "../checks/decimals.js";
import { argumentsCheck, resultCheck } from "../checks/operation.js";
import { open, schema, SHOP_FILES } from "../descriptions.fixture.js";
import { PatternFault, Patterns } from "./pattern.js";

const limits = { messageSize: 10_000, messageNesting: 200 };
const toRe2 = (pattern) => new Patterns().toRe2(pattern);
const T = { kind: "named", name: "{urn:shop}T" };

function read(body) {
  const { descriptions, problems } = open({ "a.xsd": schema(body) });
  const { types } = descriptions.schema("a.xsd");
  return {
    problems,
    check: resultCheck({ result: { type: T } }, "Api.f", new Checker(types, false, limits)),
    fromXml: xmlToValue({ type: T, types, path: "result" }, { limits }),
  };
}

const facets = (given) => Object.entries(given).map(([name, value]) => `<${name} value="${value}"/>`);
const simple = (base, given, name = "T") =>
  `<simpleType name="${name}"><restriction base="${base}">${facets(given).join("")}</restriction></simpleType>`;
const complex = (body) => `<complexType name="T">${body}</complexType>`;
const element = (name, more = "") => `<element name="${name}" type="int" ${more}/>`;
const [a, b, c] = ["a", "b", "c"].map((name) => element(name));

test.each([
  [simple("string", { length: 2 }), ["ab", "😀😀"], ["a", "abc"], "a length of at least 2"],
  [simple("token", { maxLength: 3 }), ["  a \n b "], ["abcd"], "a length of at most 3"],
  [simple("string", { maxLength: 1, whiteSpace: "collapse" }), [" a "], ["a b"], "at most 1"],
  [simple("hexBinary", { maxLength: 1 }), [new Uint8Array(1)], [new Uint8Array(2)], "at most 1"],
  [simple("string", { pattern: "\\d{3}-[A-Z]+" }), ["007-AB"], ["x007-AB", "007-AB\n"], "the pattern"],
  [
    simple("s:U", { pattern: ".b" }) + simple("string", { pattern: "a." }, "U"),
    ["ab"],
    ["aa", "bb"],
    "pattern",
  ],
  [
    simple("decimal", { totalDigits: 3, fractionDigits: 1 }),
    ["012.50", "-999"],
    ["1.25", "1000"],
    "3 digits",
  ],
  [simple("decimal", { minExclusive: "0.1" }), ["0.1000000000000000000001"], ["0.10", "-5"], "above 0.1"],
  [simple("decimal", { enumeration: "1.50" }), ["1.5", "15e-1"], ["1.51"], "the value 1.50"],
  [simple("double", { maxInclusive: "1e3" }), [1000, -Infinity], [1000.5, NaN], "at most 1e3"],
  [simple("long", { enumeration: "9007199254740993" }), [2n ** 53n + 1n], [2n ** 53n], "the value"],
  [simple("int", { totalDigits: 2 }), [-99], [100], "2 digits"],
  [simple("NMTOKENS", { maxLength: 1 }), [["a"]], [["a", "b"]], "an array with a length of at most 1"],
  [
    complex(`<sequence>${element("a", 'minOccurs="2" maxOccurs="3"')}</sequence>`),
    [{ a: [1, 2] }],
    [{ a: [1] }, { a: [1, 2, 3, 4] }],
    "result.a is an array of",
  ],
  [
    complex(`<sequence minOccurs="0" maxOccurs="9">${element("a", 'maxOccurs="2"')}</sequence>`),
    [{ a: [] }, { a: [1, 2, 3] }],
    [{ a: 1 }],
    "an array",
  ],
  [complex(`<choice>${a}${b}</choice>`), [{ a: 1 }], [{}, { a: 1, b: 2 }], 'exactly one of "a" or "b"'],
  [
    complex(`<choice minOccurs="0">${a}<sequence>${b}${c}</sequence></choice>`),
    [{}, { b: 1, c: 2 }],
    [{ a: 1, c: 2 }],
    "at most one of",
  ],
])("values are held to %s", (body, good, bad, words) => {
  const { check, problems } = read(body);
  expect(problems).toEqual([]);
  for (const value of good) expect(check(value)).toEqual(value);
  for (const value of bad) expect(() => check(value)).toThrow(words);
});

test("a wrapped operation's arguments are held to a choice", () => {
  const path = "wsdl/shop.wsdl";
  const text = SHOP_FILES[path].replace(/<element name="order".*?"0"\/>/, `<choice>${a}${b}</choice>`);
  const wsdl = open({ ...SHOP_FILES, [path]: text }).descriptions.wsdl(path);
  const { operations, types } = wsdl.contract({ namespace: "urn:shop", name: "Shop" });
  const check = argumentsCheck(operations[0], "Shop.place", new Checker(types, false, limits));
  expect(check([undefined, 2])).toEqual([undefined, 2]);
  expect(() => check([1, 2])).toThrow('exactly one of "a" or "b"');
});

test("facets say which option of a union a text is", () => {
  const union = '<simpleType name="T"><union memberTypes="s:U int"/></simpleType>';
  const { fromXml } = read(union + simple("string", { pattern: "0.*" }, "U"));
  expect([fromXml("<v>007</v>"), fromXml("<v>7</v>")]).toEqual(["007", 7]);
});

test.each([
  [simple("date", { minInclusive: "2030-01-01" }), "<minInclusive> is not supported"],
  [simple("int", { pattern: "1.*" }), "<pattern> is not supported"],
  [simple("string", { pattern: "[a-z-[aeiou]]" }), "subtracts"],
  [simple("string", { pattern: "(a{100}){100}" }), "repeats too often"],
  [simple("string", { pattern: "\\p{IsGreek}" }), "the escape \\p{IsGreek}"],
])("what is not checked is named: %s", (body, words) => {
  expect(read(body).problems).toMatchObject([
    { severity: "warning", messageId: "UnsupportedSchemaConstruct", message: expect.stringContaining(words) },
  ]);
});

test("patterns that would swell are left unchecked once they pass a limit together", () => {
  const swelling = Array.from({ length: 20 }, (_, index) =>
    simple("string", { pattern: "\\c".repeat(4000) }, `U${index}`),
  );
  const { descriptions, problems } = open({ "a.xsd": schema(swelling.join("")) });
  expect(JSON.stringify(descriptions.schema("a.xsd").types).length).toBeLessThan(3_000_000);
  expect(problems.at(-1).message).toContain("past the limit on all patterns together");
  expect(read(simple("string", { pattern: `[${"\\w".repeat(4000)}]` })).problems).toHaveLength(1);
});

test("a thousand everyday patterns are all checked", () => {
  const pattern = "[A-Z]{2}\\d{2}[a-zA-Z0-9]{1,30}";
  const many = Array.from({ length: 1000 }, (_, index) => simple("string", { pattern }, `U${index}`));
  expect(read(many.join("") + simple("string", { pattern })).problems).toEqual([]);
});

test("an integer's bound has at most 100 digits", () => {
  const problemsWith = (digits) => {
    const { descriptions, problems } = open({
      "a.xsd": schema(simple("integer", { maxInclusive: "9".repeat(digits) })),
    });
    descriptions.schema("a.xsd");
    return problems.map(({ messageId }) => messageId);
  };
  expect([problemsWith(100), problemsWith(101)]).toEqual([[], ["InvalidSchema"]]);
});

describe("patterns", () => {
  test.each([
    ["^a$", "^a$", "a"],
    [".", "😀", "\r"],
    ["\\d", "٣", "x"],
    ["\\w+", "é1+", "_"],
    ["\\i\\c*", "a-1", "1a"],
    ["[^\\S]", " ", "a"],
    ["[a\\-z-]+", "a-z", "b"],
    ["[\\p{Lu}&]{02,}", "A&B", "A"],
    ["a|", "", "b"],
    ["(a*)*b", "aab", "a".repeat(5000)],
  ])("%s means what XML Schema says", (pattern, matching, other) => {
    const matcher = RE2JS.compile(toRe2(pattern));
    expect([matcher.testExact(matching), matcher.testExact(other)]).toEqual([true, false]);
  });

  test("whatever is translated compiles", () => {
    const unit = fc.constantFrom(..."a9()[]^-|?*+.\\{},", "\\d", "\\W", "{2}", "{0,40}", "\\p{Cn}", "😀");
    let translated = 0;
    const property = fc.property(fc.string({ unit, maxLength: 8 }), (pattern) => {
      try {
        translated += Math.sign(RE2JS.compile(toRe2(pattern)).programSize());
      } catch (error) {
        expect(error).toBeInstanceOf(PatternFault);
      }
    });
    fc.assert(property, { seed: 6, numRuns: 3000 });
    expect(translated).toBeGreaterThan(500);
  });
});

test("decimals compare as their numbers do", () => {
  const written = fc.tuple(fc.integer({ min: -999, max: 999 }), fc.nat(3), fc.integer({ min: -2, max: 2 }));
  const decimal = written.map(([whole, places, power]) => `${(whole / 100).toFixed(places)}e${power}`);
  const property = fc.property(decimal, decimal, (one, other) => {
    expect(Math.sign(compareDecimals(one, other)) + 0).toBe(Math.sign(Number(one) - Number(other)) + 0);
  });
  fc.assert(property, { seed: 6, numRuns: 1000 });
});
