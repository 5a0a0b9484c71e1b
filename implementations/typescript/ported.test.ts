import { SCADomain } from "pienza";
import { expect, test } from "vitest";
import { IMPORTS, inEveryMode, ofClass } from "../../test/support/classes.js";
import { rejection, source, start } from "../../test/support/domain.js";

const files = {
  "classes.ts": `${IMPORTS}
    import { DataBinding, type DataObject } from "pienza";
    /** @Remotable */ interface Clock { time(): Promise<number> }
    interface Local { time(): Promise<number> }
    export class Noon { time() { return 12; } }
    class Base {
      #given; #extra;
      constructor(...given: unknown[]) { this.#given = given; }
      protected add(extra) { this.#extra = extra; }
      async all() { return [await Promise.all(this.#given.map((each) => each?.time?.() ?? each)), this.#extra]; }
    }
    export class Bare extends Base { zone?: string; clock?: Clock; constructor(a: string, b: Clock) { super(a, b); } }
    export class Mixed extends Bare { @Property setOffset(offset: number) { this.add(offset); } }
    export class Near extends Base {
      size?: number; clock?: Local; @Property on = false;
      constructor(a: number, b: Local) { super(a, b); }
    }
    export class Fields extends Base {
      @Property on = false;
      constructor(private size: number, private clock: Clock) { super(size, clock); }
    }
    export class Nameless extends Base { constructor(a: string, b: Clock) { super(a, b); } }
    export class Twins { first?: string; last?: string; @Property on = false; constructor(a: string) {} }

    export class Shop {
      @Property owner!: DataObject; @Property staff!: DataObject[]; @Property empty!: DataObject; @Context context;
      #boss; #guest;
      constructor(@Property("boss") boss: DataObject) { this.#boss = boss; }
      @Property setGuest(guest: DataObject) { this.#guest = guest; }
      names() {
        const all = [this.owner, ...this.staff, this.#boss, this.#guest, this.context.getProperty("owner")];
        const names = all.map((each) => each.getString("name"));
        this.owner.set("name", "spoilt");
        return [...names, this.owner.getInt("home/floor"), this.empty.isSet("name")];
      }
    }
    @DataBinding("sdo") export class Typed {
      @Property a!: DataObject; @Property b!: DataObject;
      types() { return [this.a, this.b].map((each) => [each.type.name, each.get("age")]); }
    }`,
  "Holder.ts": `import type { DataObject } from "pienza";
    export class Holder { owner!: DataObject; name() { return this.owner.getString("name"); } }`,
  "beans.xml": `<beans xmlns="http://www.springframework.org/schema/beans"><bean id="h" class="Holder"><property name="owner" ref="owner"/></bean></beans>`,
  "people.xsd": `<schema xmlns="http://www.w3.org/2001/XMLSchema" xmlns:t="urn:people" targetNamespace="urn:people">
    <complexType name="Person"><sequence><element name="age" type="int"/></sequence></complexType>
    <element name="person" type="t:Person"/></schema>`,
};

const property = (name, value, attributes = "") =>
  `<property name="${name}" ${attributes}>${value}</property>`;
const person = (name) => `<person xmlns=""><name>${name}</name><home><floor>3</floor></home></person>`;
const aged = (name, declaration) =>
  property(name, `<t:person><age xmlns="">40</age></t:person>`, `xmlns:t="urn:people" ${declaration}`);
const CLOCK = { clock: "Noon" };

const components = [
  `<import.sdo location="people.xsd"/>`,
  ofClass("Noon"),
  ofClass("Bare", CLOCK, { xml: property("zone", "CET") }),
  ofClass("Mixed", CLOCK, { xml: property("zone", "CET") + property("offset", 1) }),
  ofClass("Unset", {}, { type: "Mixed" }),
  ofClass("Near", CLOCK, { xml: property("size", 5) }),
  ofClass("Fields", CLOCK, { xml: property("size", 5) }),
  ofClass("Nameless", CLOCK, { xml: property("string", "CET") }),
  ofClass(
    "Shop",
    {},
    {
      xml:
        ["owner", "boss", "guest"].map((name) => property(name, person(name))).join("") +
        property("staff", person("Ann") + person("Bob")) +
        property("empty", `<person xmlns=""/>`),
    },
  ),
  ofClass("Typed", {}, { xml: aged("a", 'type="t:Person"') + aged("b", 'element="t:person"') }),
  `<component name="Bean"><implementation.spring location="beans.xml"/>${property("owner", person("Cy"))}</component>`,
];

inEveryMode(components, files, ({ service }) => {
  test.each([
    ["Bare", ["CET", 12], undefined],
    ["Mixed", ["CET", 12], 1],
    ["Unset", [undefined, undefined], undefined],
    ["Near", [5, 12], undefined],
    ["Fields", [5, 12], undefined],
    ["Nameless", ["CET", 12], undefined],
  ])("fills the plain constructor of %s", async (name, given, extra) => {
    expect(await service(name).all()).toEqual([given, extra]);
  });

  test("gives each instance its own DataObjects, by field, setter, constructor and context", async () => {
    const expected = ["owner", "Ann", "Bob", "boss", "guest", "owner", 3, false];
    expect([await service("Shop").names(), await service("Shop").names()]).toEqual([expected, expected]);
    expect(await service("Bean").name()).toBe("Cy");
  });

  test("gives a DataObject the imported type that its property names", async () => {
    expect(await service("Typed").types()).toEqual([
      ["Person", 40],
      ["Person", 40],
    ]);
  });
});

test.each([
  [
    "Twins",
    property("first", "a") + property("last", "b"),
    "AmbiguousConstructorException",
    /"first" or .*"last"/,
  ],
  ["Shop", property("boss", "Ann"), "ComponentLoadFailed", /"boss" is a DataObject/],
])("refuses %s", async (name, xml, messageId, message) => {
  const { problems } = await rejection(SCADomain.newInstance(source([ofClass(name, {}, { xml })], files)));
  expect(problems).toMatchObject([{ messageId, message: expect.stringMatching(message) }]);
});

test("runs implementation.python, whose references and properties are globals or last arguments", async () => {
  const { service } = await start(
    [
      `<component name="Py" xmlns:t="http://tuscany.apache.org/xmlns/sca/1.1"><t:implementation.python script="a.py"/>
        <reference name="sums" target="Sums"/>${property("unit", "kg")}</component>`,
    ],
    {
      "a.py": `def passed(x, sums, unit):\n    return [sums("add", x, 1), sums.add(x, 2), unit(), unit.eval()]
def plain(x):\n    return [sums.add(x, 3), unit]\ndef own(unit):\n    return unit\n`,
    },
    { services: { Sums: { add: (a, b) => a + b } } },
  );
  expect(await service("Py").passed(1)).toEqual([2, 3, "kg", "kg"]);
  expect(await service("Py").plain(1)).toEqual([4, "kg"]);
  expect(await service("Py").own("g")).toBe("g");
});
