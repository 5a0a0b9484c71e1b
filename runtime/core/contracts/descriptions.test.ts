import { readdirSync } from "node:fs";
import { join, relative } from "node:path";
import { describe, expect, test } from "vitest";
import { open, schema, SHOP_FILES, wrapper, wsdl } from "./descriptions.fixture.js";

const SHOP = { namespace: "urn:shop", name: "Shop" };

function typeT(body, files = {}) {
  const { descriptions, problems } = open({ "a.xsd": schema(body), ...files });
  return { type: descriptions.schema("a.xsd")?.types["{urn:shop}T"], problems };
}

const complex = (body, name = "T") => `<complexType name="${name}">${body}</complexType>`;
const element = (name, more = "") => `<element name="${name}" type="string" ${more}/>`;

describe("WSDL", () => {
  test("gives operations, their XML names, bindings and ports", () => {
    const { descriptions, problems } = open({ ...SHOP_FILES, "unused.wsdl": "<broken" });
    const [shop] = descriptions.wsdlsFor("urn:shop", "app.composite");
    const { operations, types } = shop.contract(SHOP);
    expect(problems).toEqual([]);
    expect(operations).toMatchObject([
      {
        parameters: [
          { name: "order", xml: { namespace: "urn:shop" } },
          { name: "rush", isOptional: true },
        ],
        result: { name: "total", type: { kind: "double" } },
        faults: [{ name: "Refused", element: { name: "refusal" } }],
        xml: { style: "wrapped", input: { name: "place" }, output: { name: "placeResponse" } },
      },
      { parameters: [{ xml: { name: "remark" } }], isOneWay: true, xml: { style: "bare" } },
    ]);
    expect(types["{urn:shop}Order"].fields).toMatchObject([
      { type: { kind: "array" } },
      { type: { kind: "nullable", type: { name: "{urn:money}Price" } } },
      { name: "count", isOptional: false, xml: { node: "attribute", namespace: "" } },
    ]);
    expect(shop.bindings).toMatchObject([
      { portType: SHOP, soapVersion: "1.2", operations: [{ action: "urn:place", style: "document" }] },
    ]);
    expect(shop.services).toMatchObject([{ ports: [{ name: "Main", address: "/shop" }] }]);
  });

  test("follows imports that go round in a circle, and spreads several results", () => {
    const { descriptions } = open({
      "a.wsdl": wsdl(`<w:import namespace="urn:shop" location="b%20c.wsdl"/>
        <w:portType name="Shop"><w:operation name="f"><w:input message="s:m"/><w:output message="s:m"/></w:operation></w:portType>`),
      "b c.wsdl": wsdl(`<w:import namespace="urn:shop" location="a.wsdl"/>
        <w:message name="m"><w:part name="a" type="x:int"/><w:part name="b" type="x:long"/></w:message>`),
    });
    expect(descriptions.wsdl("a.wsdl").contract(SHOP).operations).toMatchObject([
      {
        result: { type: { fields: [{ name: "a" }, { name: "b" }] } },
        xml: { style: "rpc", isResultSpread: true },
      },
    ]);
  });

  const portType = (operations) =>
    wsdl(`<w:message name="m"/><w:portType name="Shop">${operations}</w:portType>`);
  const operation = (body) => `<w:operation name="f">${body}</w:operation>`;
  test.each([
    ["overloaded", portType(operation('<w:input message="s:m"/>').repeat(2))],
    ["notification", portType(operation('<w:output message="s:m"/>'))],
    ['no message "n"', portType(operation('<w:input message="s:n"/>'))],
    ["WSDL 2.0", '<description xmlns="http://www.w3.org/ns/wsdl"/>'],
  ])("says: %s", (words, text) => {
    const { descriptions, problems } = open({ "a.wsdl": text });
    expect(descriptions.wsdl("a.wsdl")?.contract(SHOP)).toBeUndefined();
    expect(problems).toMatchObject([
      { severity: "error", file: "a.wsdl", message: expect.stringContaining(words) },
    ]);
  });
});

describe("XSD", () => {
  test.each([
    [
      complex(
        `<complexContent><extension base="s:B"><choice>${element("x")}${element("y")}</choice></extension></complexContent>`,
      ) + complex('<sequence><element name="next" type="s:T"/></sequence>', "B"),
      {
        base: "{urn:shop}B",
        isClosed: true,
        fields: [{ name: "next" }, { isOptional: true }, { isOptional: true }],
      },
    ],
    [
      complex(
        '<simpleContent><extension base="decimal"><attribute name="value"/></extension></simpleContent>',
      ),
      { fields: [{ name: "#value", xml: { node: "text" } }, { name: "@value" }] },
    ],
    [
      `${complex('<group ref="s:g"/>')}<group name="g"><sequence><element name="e" minOccurs="0"><complexType><group ref="s:g"/></complexType></element><any/></sequence></group>`,
      { fields: [{ type: { kind: "named" } }], rest: { kind: "any" }, isClosed: false },
    ],
    [
      '<simpleType name="T"><restriction base="string"><enumeration value="007"/></restriction></simpleType>',
      { values: ["007"] },
    ],
    [
      '<simpleType name="T"><restriction base="byte"><minExclusive value="0"/></restriction></simpleType>',
      { min: 1n, max: 127n },
    ],
    ['<simpleType name="T"><list itemType="int"/></simpleType>', { isTextList: true, item: { kind: "int" } }],
  ])("type %#", (body, type) => {
    expect(typeT(body)).toMatchObject({ type, problems: [] });
  });

  test("a type of its own that lacks its prefix is found, with a warning", () => {
    expect(typeT(complex('<all><element name="next" type="T"/></all>'))).toMatchObject({
      type: { fields: [{ type: { name: "{urn:shop}T" } }] },
      problems: [{ severity: "warning", messageId: "SchemaPrefixMissing" }],
    });
  });

  test("a file with no namespace takes that of its includer", () => {
    const included = `<x:schema xmlns:x="http://www.w3.org/2001/XMLSchema"><x:simpleType name="T"><x:restriction base="U"/></x:simpleType>
      <x:simpleType name="U"><x:restriction base="x:long"/></x:simpleType></x:schema>`;
    expect(typeT('<include schemaLocation="b.xsd"/>', { "b.xsd": included }).type.kind).toBe("long");
  });

  test.each([
    ["Mixed content", '<complexType name="T" mixed="true"/>'],
    ["A repeated <choice>", complex(`<choice maxOccurs="2">${element("a")}${element("b")}</choice>`)],
    [
      "substitution group",
      complex('<all><element ref="s:a"/></all>') + element("a") + element("b", 'substitutionGroup="s:a"'),
    ],
  ])("%s makes a type any, with a warning", (words, body) => {
    expect(typeT(body)).toMatchObject({
      type: { kind: "any" },
      problems: [{ severity: "warning", message: expect.stringContaining(words) }],
    });
  });

  const doubling = Array.from(
    { length: 40 },
    (_, n) => `<group name="g${n}"><sequence>${`<group ref="s:g${n + 1}"/>`.repeat(2)}</sequence></group>`,
  );
  test.each([
    [
      "nothing is fetched",
      `<import namespace="urn:money" schemaLocation="urn:elsewhere"/>${wrapper("e", '<element name="p" type="m:P"/>')}`,
    ],
    ["leads out of the contribution", '<include schemaLocation="../b.xsd"/>'],
    ["<redefine> is not supported", '<redefine schemaLocation="b.xsd"/>'],
    ['Did you mean "string"?', '<element name="e" type="strng"/>'],
    ["in terms of itself", '<simpleType name="T"><union memberTypes="int s:T"/></simpleType>'],
    [
      "too large",
      `${complex('<group ref="s:g0"/>')}${doubling.join("")}<group name="g40"><sequence/></group>`,
    ],
  ])("says: %s", (words, body) => {
    const { type, problems } = typeT(body);
    expect([type, problems.map(({ message, remedy }) => `${message} ${remedy}`)]).toEqual([
      undefined,
      [expect.stringContaining(words)],
    ]);
  });
});

test.skipIf(!process.env.SCA_CORPUS)(
  "every one of Tuscany's WSDL and XSD files is read, or its problem is named",
  () => {
    const corpus = process.env.SCA_CORPUS;
    const tally = {};
    for (const path of readdirSync(corpus, { recursive: true }).filter((file) =>
      /\.(wsdl|xsd)$/.test(file),
    )) {
      const root = join(corpus, /^.*?\/src\/\w+\/resources\//.exec(path)?.[0] ?? join(path, ".."));
      const { descriptions, problems } = open(root);
      const file = relative(root, join(corpus, path));
      const isWsdl = file.endsWith(".wsdl");
      const read = isWsdl ? descriptions.wsdl(file) : undefined;
      const results = [
        descriptions.schema(file),
        ...(isWsdl ? [read] : []),
        ...(read?.portTypes.map(read.contract) ?? []),
      ];
      const errors = problems.filter(({ severity }) => severity === "error");
      expect(results.includes(undefined), path).toBe(errors.length > 0);
      const verdict =
        errors.length > 0
          ? `refused (${errors[0].messageId})`
          : problems.length > 0
            ? "read with warnings"
            : "read";
      const key = `${isWsdl ? "WSDL" : "XSD"} ${verdict}`;
      tally[key] = (tally[key] ?? 0) + 1;
      for (const { message } of problems) console.info(`${path}: ${message}`);
    }
    console.info(tally);
    expect(Math.min(tally["WSDL read"], tally["XSD read"])).toBeGreaterThan(0);
  },
);

test("the port types of an untrusted contribution share one limit on expansion", () => {
  const fields = Array.from({ length: 2000 }, (_, index) => `<element name="f${index}" type="int"/>`);
  const portTypes = Array.from(
    { length: 150 },
    (_, index) =>
      `<w:portType name="P${index}"><w:operation name="f"><w:input message="s:m"/></w:operation></w:portType>`,
  );
  const text = wsdl(`<w:types>${schema(wrapper("wide", fields.join("")))}</w:types>
    <w:message name="m"><w:part name="body" element="s:wide"/></w:message>${portTypes.join("")}`);
  const problemsWhen = (isTrusted) => {
    const { descriptions, problems } = open({ "a.wsdl": text }, isTrusted);
    const read = descriptions.wsdl("a.wsdl");
    for (const name of read.portTypes) read.contract(name);
    return problems;
  };
  expect(problemsWhen(true)).toEqual([]);
  expect(problemsWhen(false)[0].message).toContain("The schema is too large");
});
