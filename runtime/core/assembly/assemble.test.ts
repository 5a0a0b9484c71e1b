import { describe, expect, test } from "vitest";
import { composite, source } from "../../../test/support/domain.js";
import { MiB } from "../limits/limits.js";
import { assembled, component, SCA } from "./assemble.fixture.js";

const FILES = {
  "class.json": JSON.stringify({
    modes: ["worker", "sandbox", "inline"],
    isOpen: false,
    services: [{ name: "S" }, { name: "T" }],
    references: [
      { name: "many", multiplicity: "0..n" },
      { name: "one", multiplicity: "0..1" },
    ],
    properties: [{ name: "rate", type: "double", isMany: false }],
  }),
  "needy.json": JSON.stringify({
    references: [{ name: "r", multiplicity: "1..1" }],
    properties: [{ name: "p", mustSupply: true }],
  }),
  "native.json": '{"modes":["worker"]}',
  "broken.json": '{"isBroken":true}',
};
const build = (children, options = {}, files = {}) =>
  assembled(source(children, { ...FILES, ...files }), options);
const klass = (name, body) => component(name, body, "class.json");
const reference = (target, name = "r", more = "") => `<reference name="${name}" target="${target}" ${more}/>`;
const isolate = (attributes) => `<p:isolate ${attributes}/>`;
const wiring = ({ references }) =>
  Object.fromEntries(
    references.map(({ name, targets }) => [name, targets.map((each) => `${each.component}/${each.service}`)]),
  );

describe("reading", () => {
  test("prefixes and the version of SCA make no difference", async () => {
    const plain = composite(component("A", reference("B")), component("B"));
    const prefixed = plain.replace("xmlns=", "xmlns:s=").replace(/<(\/?)(compo|refer)/g, "<$1s:$2");
    const oasis = plain.replace("www.osoa.org/xmlns/sca/1.0", "docs.oasis-open.org/ns/opencsa/sca/200912");
    for (const text of [plain, prefixed, oasis]) {
      const { ids, built } = await assembled({ files: { "a.composite": text } });
      expect([ids, wiring(built.A)]).toEqual([[], { r: ["B/"] }]);
    }
  });

  test("a foreign component is not a component", async () => {
    const { ids, assembly } = await build(['<component xmlns="urn:other" name="A"/>']);
    expect([ids, assembly.uris]).toEqual([["UnsupportedExtension"], []]);
  });

  test.each([
    ["DuplicateComponentName", component("A") + component("A")],
    ["SchemaError", component("A/B")],
    ["SchemaError", component("A", reference("A", "r", 'multiplicity="2"'))],
    ["warning SchemaError", component("A", reference("A", "r", 'multiplicty="1..n"'))],
    ["NoComponentImplementation", '<component name="A"/>'],
    ["UnsupportedExtension", '<component name="A"><implementation.bpel/></component>'],
    ["UnsupportedExtension", '<component name="A"><implementation.ts module="a.ts"/></component>'],
    ["UnsupportedExtension", component("A", '<isolate mode="sandbox"/>')],
    ["UnsupportedExtension", component("A", '<reference name="r"><binding.corba/></reference>')],
    ["UnexpectedBindingElement", component("A", "<binding.ws/>")],
    ["UnexpectedInterfaceElement", component("A", "<interface.java/>")],
    ["UnexpectedImplementationElement", "<implementation.java/>"],
    ["CompositeNotFound", '<include name="Other"/>'],
    ["PromotedServiceNotFound", '<service name="S" promote="B"/>' + component("A")],
    ["PolicyRelatedException", component("A", '<service name="S" requires="confidentiality"/>')],
    ["PropertySourceNotFound", component("A", '<property name="p" source="$q"/>')],
    ["ContributionReadException", component("A", '<property name="p" source="$q/["/>')],
    [
      "warning InterfaceNotFound",
      component("A", '<service name="S"><interface.java interface="a.B"/></service>'),
    ],
    ["DuplicateComponentReferenceName", component("A", reference("A") + reference("A"))],
    ["ComponentReferenceTargetNotFound", component("A", reference("B"))],
    ["ComponentReferenceTargetNotFound", component("A", reference("B")) + klass("B")],
    ["ComponentReferenceTargetNotFound", component("A", reference("B/U")) + klass("B")],
    ["ReferenceNotFound", klass("A", reference("A/S"))],
    ["ReferenceWithoutTargets", component("A", '<property name="p"/>', "needy.json")],
    ["TooManyReferenceTargets", component("A", reference("A B")) + component("B")],
    ["ReferenceIncompatibleMultiplicity", klass("A", reference("A/S", "one", 'multiplicity="0..n"'))],
    ["WireSourceNotFound", klass("A") + '<wire source="A/r" target="A/S"/>'],
    ["WireTargetNotFound", klass("A") + '<wire source="A/one" target="B"/>'],
    ["warning ServiceNotFoundForComponentService", klass("A", '<service name="U"/>')],
    ["PropertyMustSupplyNull", component("A", reference("A"), "needy.json")],
    ["warning PropertyNotFound", klass("A", '<property name="rat">1</property>')],
    ["InvalidPropertyValue", klass("A", '<property name="rate">1,5</property>')],
    ["UnknownPropertyType", component("A", '<property name="p" type="xsd:strng"/>')],
    ["InvalidIsolate", component("A", isolate('memory="64"'))],
    ["InvalidIsolate", component("A", isolate('mod="sandbox"'))],
    ["InvalidIsolate", klass("A", isolate('mode="inline" workers="2"'))],
    ["ModeNotSupported", component("A", isolate('mode="worker"'))],
    ["MemoryTooSmall", component("A", isolate('memory="1MiB"'))],
    ["MixedGroup", component("A", isolate('group="g"')) + klass("B", isolate('group="g"'))],
  ])("%s, case %#", async (id, xml) => {
    const { ids, problems } = await build([xml]);
    expect(ids).toEqual([id]);
    expect(problems[0]).toMatchObject({
      file: "test.composite",
      line: 2,
      remedy: expect.stringMatching(/\w/),
    });
  });

  test("with only the XML judged, no file or extension is asked for", async () => {
    const children = [
      component("A", reference("B"), "absent.json"),
      '<component name="B"><implementation.bpel/></component>',
    ];
    const { ids, assembly } = await build(children, { isXmlOnly: true });
    expect([ids, assembly.uris]).toEqual([["warning UnsupportedExtension"], ["A", "B"]]);
  });
});

describe("wiring", () => {
  test("targets, wires and binding.sca all wire, and a replacing wire wins", async () => {
    const { ids, built } = await build([
      klass("A", reference("B A/S", "many") + reference("A/T", "one")),
      component("B", '<reference name="r"><binding.sca uri="/A/S"/></reference>'),
      '<wire source="A/many" target="A/T"/><wire source="A/one" target="B" replace="true"/>',
      '<wire source="B/added" target="B/Any"/>',
    ]);
    expect(ids).toEqual([]);
    expect(wiring(built.A)).toEqual({ many: ["B/", "A/S", "A/T"], one: ["B/"] });
    expect(wiring(built.B)).toEqual({ r: ["A/S"], added: ["B/Any"] });
  });

  test("a narrowed reference is still a list to the code", async () => {
    const { built } = await build([klass("A", reference("A/S", "many", 'multiplicity="1..1"'))]);
    expect(built.A.references.map(({ isMany }) => isMany)).toEqual([true, false]);
  });

  test("externals are targets, behind the contribution's own components", async () => {
    const children = [klass("A", reference("B Stock/X Shop/Tax", "many")), component("B")];
    const { built } = await build(children, { externals: ["B", "Stock", "Shop/Tax"] });
    expect(built.A.references[0].targets).toEqual([
      { component: "B", service: "", isExternal: false },
      { component: "Stock", service: "X", isExternal: true },
      { component: "Shop/Tax", service: "", isExternal: true },
    ]);
  });

  test("what cannot be built is left out, with the wires to it", async () => {
    const children = [
      klass("A", reference("B C D", "many")),
      component("B", "", "broken.json"),
      component("C", isolate('mode="x"')),
      component("D"),
    ];
    const { assembly, built } = await build(children);
    expect([assembly.uris, Object.keys(built), wiring(built.A).many]).toEqual([
      ["A", "B", "C", "D"],
      ["A", "D"],
      ["D/"],
    ]);
    expect(() => assembly.findService("B")).toThrow(/did not compile/);
    expect(() => assembly.findService("C")).toThrow(/isolation settings/);
    expect(() => assembly.findService("A/s")).toThrow('Did you mean "A/S"?');
  });

  test("a side file declares, and a component overrides", async () => {
    const sideFile = `<componentType ${SCA}>${reference("A")}${reference("A", "s")}
      <property name="n" type="xsd:int">1</property><property name="kept">é</property><property name="unset"/></componentType>`;
    const children = [
      component("A", '<property name="n">2</property>', "a.json"),
      component("B"),
      '<wire source="A/s" target="B"/>',
    ];
    const files = { "a.json": "{}", "a.componentType": Buffer.from(`\uFEFF${sideFile}`, "utf16le") };
    const { ids, built } = await build(children, {}, files);
    expect([ids, wiring(built.A)]).toEqual([[], { r: ["A/"], s: ["B/"] }]);
    expect(Object.fromEntries(built.A.properties)).toEqual({ n: 2, kept: "é" });
  });
});

describe("properties", () => {
  const valueOf = async (attributes, text) => {
    const { ids, built } = await build([
      component("A", `<property name="p" ${attributes}>${text}</property>`),
    ]);
    return ids[0] ?? built.A.properties.get("p");
  };

  test.each(["007", "0E68", "33.00", "1".repeat(30), " ", "", " a\n"])(
    "%j arrives as written",
    async (text) => {
      expect([await valueOf("", text), await valueOf('type="xsd:string"', text)]).toEqual([text, text]);
    },
  );

  test.each([
    ["int", " 007\n", 7],
    ["long", "9007199254740993", 9007199254740993n],
    ["double", "-INF", -Infinity],
    ["decimal", "33.00", "33.00"],
    ["boolean", "0", false],
    ["dateTime", "2025-01-31T09:30:00", new Date("2025-01-31T09:30:00Z")],
    ["base64Binary", "AQ ID", new Uint8Array([1, 2, 3])],
    ...Object.entries({
      int: "2147483648",
      short: "",
      double: "0x10",
      boolean: "yes",
      hexBinary: "0g",
      dateTime: "2025-02-30T00:00:00Z",
    }).map(([type, text]) => [type, text, "InvalidPropertyValue"]),
  ])("%s %j", async (type, text, value) => {
    expect(await valueOf(`type="xsd:${type}"`, text)).toEqual(value);
  });

  test.each([
    ["", "", []],
    ["", "<value>007</value>", ["007"]],
    ["", "\n<value>a</value>\n<value> </value>", ["a", " "]],
    ["", '"red" "dark blue"', ["red", "dark blue"]],
    ['type="xsd:int"', "1 2", [1, 2]],
  ])("many values are a list, case %#", async (type, text, values) => {
    expect(await valueOf(`many="true" ${type}`, text)).toEqual(values);
  });

  test("the code's type converts, unless the composite gives one", async () => {
    const rate = (name, type) => klass(name, `<property name="rate" ${type} value="1.50"/>`);
    const { built } = await build([rate("A", ""), rate("B", 'type="xsd:string"')]);
    expect([built.A.properties.get("rate"), built.B.properties.get("rate")]).toEqual([1.5, "1.50"]);
  });
});

describe("isolation", () => {
  const summary = ({ isolation, limits }) => [isolation.mode, limits.memory / MiB, limits.timeout];

  test("a composite's defaults apply where they can", async () => {
    const { ids, built } = await build([
      isolate('mode="worker" timeout="2s"'),
      component("A"),
      klass("B"),
      klass("C", isolate('mode="sandbox" memory="128MiB" timeout="1min"')),
    ]);
    expect(ids).toEqual([]);
    expect(Object.values(built).map(summary)).toEqual([
      ["sandbox", 64, 2000],
      ["worker", 1024, 2000],
      ["sandbox", 128, 60_000],
    ]);
  });

  test("an untrusted component is sandboxed, and may lower its limits", async () => {
    const { built } = await build([klass("A", isolate('timeout="1s"'))], {
      isTrusted: false,
      limits: { memory: "96MiB" },
    });
    expect(summary(built.A)).toEqual(["sandbox", 96, 1000]);
  });

  test.each([
    ["ModeNotAllowed", klass("A", isolate('mode="worker"')), {}],
    ["ModeNotAllowed", isolate('mode="inline"') + klass("A"), {}],
    ["ModeNotAllowed", component("A", "", "native.json"), {}],
    ["LimitAboveHost", component("A", isolate('timeout="31s"')), {}],
    ["LimitAboveHost", component("A", isolate('memory="65MiB"')), {}],
    ["LimitAboveHost", isolate('memory="33MiB"') + component("A"), { memory: "32MiB" }],
    ["LimitAboveHost", component("B", isolate('workers="15"')) + component("A", isolate('workers="2"')), {}],
  ])("%s keeps an untrusted component out, case %#", async (id, xml, limits) => {
    expect((await build([xml], { limits })).ids).toEqual([]);
    const { ids, built } = await build([xml], { limits, isTrusted: false });
    expect([ids, built.A]).toEqual([[id], undefined]);
  });

  test.each([
    ["BindingNotAllowed", '<service name="S"><binding.ws/></service>'],
    ["PathOutsideContribution", '<property name="p" file="../p.xml"/>'],
    ["ComponentReferenceTargetNotFound", reference("Shop/Other")],
    ["ComponentReferenceTargetNotFound", reference("Shop")],
  ])("%s refuses an untrusted component's %s", async (id, xml) => {
    expect((await build([component("A", xml)], { isTrusted: false, externals: ["Shop/Tax"] })).ids).toEqual([
      id,
    ]);
  });
});
