import { describe, expect, test } from "vitest";
import { folder } from "../contribution/files.fixture.js";
import { assembled, component, SCA } from "./assemble.fixture.js";

const OASIS = SCA.replace("www.osoa.org/xmlns/sca/1.0", "docs.oasis-open.org/ns/opencsa/sca/200912");
const PREFIXES =
  'xmlns:p="urn:pienza:sca:1" xmlns:t="urn:t" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"';

const file = (name, body, attributes = "", sca = SCA) => ({
  [`${name}.composite`]: `<composite ${sca} ${PREFIXES} targetNamespace="urn:t" name="${name}" ${attributes}>${body}</composite>`,
});
const nest = (name, inner, body = "") =>
  `<component name="${name}"><implementation.composite name="t:${inner}"/>${body}</component>`;
const build = (parts, options = {}) => assembled({ files: Object.assign({}, ...parts) }, options);
const targets = ({ references }) =>
  Object.fromEntries(references.map(({ name, targets }) => [name, targets.map((each) => each.component)]));
const manifest = (body) => ({
  "META-INF/sca-contribution.xml": `<contribution ${SCA} ${PREFIXES}>${body}</contribution>`,
});

describe("composition", () => {
  test("nesting is flattened, and promotion reaches through every level", async () => {
    const promote = (to) =>
      `<service name="S" promote="${to}"/><reference name="one" promote="${to}/one"/>
       <reference name="all" promote="${to}/all" multiplicity="0..n"/><property name="n" type="xsd:int">1</property>`;
    const { ids, assembly, built } = await build([
      file(
        "Top",
        '<include name="t:Part"/><service name="Front" promote="X"/>' +
          nest(
            "X",
            "Middle",
            '<reference name="one" target="B"/><reference name="all" target="B Y"/><property name="n">7</property><p:isolate timeout="2s"/>',
          ) +
          nest("Y", "Middle"),
      ),
      file("Part", component("B")),
      file("Middle", promote("M") + nest("M", "Inner", '<property name="n" source="$n"/>')),
      file(
        "Inner",
        promote("A") +
          component("D") +
          component(
            "A",
            '<reference name="one" target="D"/><reference name="all" target="D" multiplicity="0..n"/><property name="n" source="$n"/>',
          ),
      ),
    ]);
    expect(ids).toEqual([]);
    expect(assembly.uris).toEqual(["X", "X/M", "X/M/D", "X/M/A", "Y", "Y/M", "Y/M/D", "Y/M/A", "B"]);
    expect(targets(built["X/M/A"])).toEqual({ one: ["B"], all: ["X/M/D", "B", "Y/M/A"] });
    expect(targets(built["Y/M/A"])).toEqual({ one: ["Y/M/D"], all: ["Y/M/D"] });
    const settings = ({ properties, limits }) => [properties.get("n"), limits.timeout];
    expect([built["X/M/A"], built["Y/M/A"]].map(settings)).toEqual([
      [7, 2000],
      [1, 30_000],
    ]);
    expect(["Front", "X", "X/S", "X/M/A"].map((name) => assembly.findService(name).component)).toEqual(
      Array(4).fill("X/M/A"),
    );
  });

  const doubling = Array.from({ length: 60 }, (_, n) =>
    file(`C${n}`, n === 59 ? component("A") : nest("L", `C${n + 1}`) + nest("R", `C${n + 1}`)),
  );

  test.each([
    [["CompositeAlreadyIncluded"], [file("A", '<include name="t:B"/>'), file("B", '<include name="t:A"/>')]],
    [
      ["warning CompositeAlreadyIncluded"],
      [file("A", '<include name="t:B"/>'.repeat(2)), file("B", component("X"))],
    ],
    [["CircularComposite"], [file("A", nest("X", "B")), file("B", nest("Y", "A"))]],
    [["CompositeTooLarge", "CompositeTooLarge"], doubling],
    [["PromotedReferenceNotFound"], [file("A", '<reference name="r" promote="X/r"/>')]],
    [["ReferenceWithoutTargets"], [file("A", '<reference name="r" promote="X/r"/>' + component("X"))]],
    [["NoComponentReferenceTarget"], [file("A", component("X", '<reference name="r" autowire="true"/>'))]],
    [
      ["PropertyMustSupplyNull"],
      [file("A", nest("X", "B")), file("B", '<property name="p" mustSupply="true"/>')],
    ],
  ])("%s", async (expected, parts) => {
    expect((await build(parts)).ids).toEqual(expected);
  });

  test("autowiring takes the first match, or all, and yields to a target", async () => {
    const references = ["1..1", "0..n", "1..1"].map((multiplicity, n) => ({
      name: `r${n}`,
      multiplicity,
      interfaceName: "Tax",
    }));
    const { ids, built } = await build([
      file(
        "Top",
        component("A", '<reference name="r2" target="N"/>', "a.json") +
          component("N") +
          component("B", "", "b.json") +
          component("C", "", "b.json"),
        'autowire="true"',
      ),
      {
        "a.json": JSON.stringify({ references, interfaceNames: ["Tax"] }),
        "b.json": '{"services":[{"name":"S","interfaceNames":["shop.Tax"]}]}',
      },
    ]);
    expect([ids, targets(built.A)]).toEqual([[], { r0: ["B"], r1: ["B", "C"], r2: ["N"] }]);
  });
});

describe("imports", () => {
  const exporter = { ...manifest('<export namespace="urn:t"/>'), ...file("Shared", component("A")) };
  const importer = (location) => [
    manifest(`<import namespace="urn:t" ${location}/>`),
    file("Top", nest("X", "Shared")),
  ];

  test("come from a location, or from a contribution that exports them", async () => {
    const exporters = [(await build([exporter])).assembly.exporter];
    for (const outcome of [
      await build(importer(""), { exporters }),
      await build(importer(`location="${folder(exporter)}"`)),
    ])
      expect([outcome.ids, Object.keys(outcome.built)]).toEqual([[], ["X/A"]]);
    expect((await build(importer(""))).ids).toEqual([
      "warning UnresolvedImport",
      "UnresolvedComponentImplementation",
    ]);
  });

  test("never enter or leave an untrusted contribution", async () => {
    const { ids } = await build(importer(`location="${folder(exporter)}"`), { isTrusted: false });
    expect(ids).toEqual(["ImportNotAllowed", "UnresolvedComponentImplementation"]);
    expect((await build([exporter], { isTrusted: false })).assembly.exporter).toBeUndefined();
  });
});

describe("property forms", () => {
  const FILES = {
    "t.xsd": `<schema xmlns="http://www.w3.org/2001/XMLSchema" xmlns:t="urn:t" targetNamespace="urn:t">
      <complexType name="Base"><sequence><element name="n" type="int"/></sequence><attribute name="on" type="boolean"/></complexType>
      <complexType name="Box"><complexContent><extension base="t:Base">
        <sequence><element name="tag" type="string" minOccurs="0" maxOccurs="unbounded"/></sequence>
      </extension></complexContent></complexType><element name="box" type="t:Box"/></schema>`,
    "one.xml": "<any>007</any>",
    "list.xml": "<values><value>1</value><value>2</value></values>",
  };
  const SOURCE = '<property name="s"><t:r k="v"><t:a>1</t:a><t:a>2</t:a></t:r></property>';
  const valueOf = async (attributes, body, sca = SCA, options = {}) => {
    const property = `<property name="p" ${attributes}>${body}</property>`;
    const { ids, built } = await build(
      [file("Top", SOURCE + component("A", property), "", sca), FILES],
      options,
    );
    return ids[0] ?? built.A.properties.get("p");
  };

  test.each([
    ["", "<r><n>007</n><a>1</a><a>2</a></r>", { n: "007", a: ["1", "2"] }],
    ["", '<r><n xsi:type="xsd:int">007</n><z xsi:nil="true"/></r>', { n: 7, z: null }],
    ["", "<r><__proto__>x</__proto__></r>", JSON.parse('{"__proto__":"x"}')],
    ['type="t:Box"', '<r on="1"><n>007</n></r>', { on: true, n: 7, tag: [] }],
    ['element="t:box" many="true"', "<t:box><n>1</n><tag>007</tag></t:box>", [{ n: 1, tag: ["007"] }]],
    ['type="t:Box"', "<r><n>x</n></r>", "InvalidPropertyValue"],
    ['file="one.xml"', "", "007"],
    ['file="one.xml" type="xsd:int"', "5", 7],
    ['file="none.xml"', "", "PropertyFileNotFound"],
    ['source="$s"', "", { k: "v", a: ["1", "2"] }],
    ['source="$s/t:r/t:a" file="one.xml"', "", "1"],
    ['source="$s/t:r/@k"', "", "v"],
    [`source="$s//*[local-name()='a'][2]" type="xsd:int"`, "", 2],
    ['source="sum($s//t:a)"', "", "3"],
    ['source="$s/t:absent"', "kept", "kept"],
    ['source="$s/t:a" many="true" type="xsd:int"', "", [1, 2], OASIS],
    ['file="list.xml" many="true"', "", ["1", "2"], OASIS],
  ])("%s %s", async (attributes, body, expected, sca = SCA) => {
    expect(await valueOf(attributes, body, sca)).toEqual(expected);
  });

  test("an untrusted contribution's XPath is bounded", async () => {
    const endless = "$s//*[".repeat(40) + "1" + "]".repeat(40);
    const { ids } = await build(
      [file("Top", SOURCE + component("A", `<property name="p" source="${endless}"/>`))],
      { isTrusted: false },
    );
    expect(ids).toEqual(["CompositeTooLarge"]);
    expect(await valueOf('source="$s/t:r/t:a"', "", SCA, { isTrusted: false })).toBe("1");
  });

  test("an untrusted contribution's XML is refused by size, before it is parsed", async () => {
    const parts = (count) => [
      file("Top", component("A", `<property name="p">${"&amp;".repeat(count)}</property>`)),
    ];
    expect((await build(parts(3_000_000), { isTrusted: false })).ids).toEqual(["FileTooLarge"]);
    expect((await build(parts(5000), { isTrusted: false })).built.A.properties.get("p")).toBe(
      "&".repeat(5000),
    );
  });
});
