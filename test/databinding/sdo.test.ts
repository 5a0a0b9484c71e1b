import fc from "fast-check";
import { SCADomain } from "pienza";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { component, rejection, source, start } from "../support/domain.js";
import { bound, MODES, ORDER_WSDL, ORDER_XSD, ORDERS } from "./objects.js";

const operations = {
  echo: "(value) { return value; }",
  read: "(object, path) { return object.get(path); }",
  change: `(order) {
    order.set("item[sku='x']/count", "5");
    order.set("order-id", order.type.name + " " + order.getDataObject("item.0").type.name);
    return order;
  }`,
  undo: `(object) {
    object.changeSummary.beginLogging();
    for (const key of object.keys) object.unset(key);
    object.createDataObject("added").set("x", 1);
    object.changeSummary.undoChanges();
    return object;
  }`,
  async: `viaTree() {
    const order = DataFactory.create("Order", { "order-id": "007", item: [{ sku: "x", count: "2" }] });
    const back = await self.trees.echo(order);
    return [back.type.name, back.get("item[1]/count"), back.get("item[1]/../order-id"), await self.trees.root(order)];
  }`,
};
const functions = Object.entries(operations).map(([name, rest]) => `${name} ${rest}`);

const files = {
  "order.xsd": ORDER_XSD,
  "orders.wsdl": ORDER_WSDL,
  "review.ts": `import { DataFactory, Reference } from "pienza";
    export class Review { @Reference trees; ${functions.join("\n").replaceAll("self.", "this.")} }`,
  "review.js": functions
    .map((text) => `function ${text}`.replace("function async", "async function").replaceAll("self.", ""))
    .join("\n"),
  "review.py": `
from pienza.sdo import create

def echo(value):
    return value

def read(one, path):
    return one[path]

def change(order):
    order["item[sku='x']/count"] = "5"
    order["order-id"] = f"{order.type.name} {order['item.0'].type.name}"
    return order

def undo(one):
    one.change_summary.begin_logging()
    for key in one.keys:
        del one[key]
    added = one.create_data_object("added")
    added.set("x", 1)
    assert one.change_summary.is_created(added) and one in one.change_summary.get_changed_data_objects()
    one.change_summary.undo_changes()
    assert added.container is None and not one.change_summary.get_changed_data_objects()
    return one

def viaTree():
    order = create("Order", **{"order-id": "007"}, item=[{"sku": "x", "count": "2"}])
    back = trees.echo(order)
    return [back.type.name, back["item[1]/count"], back["item[1]/../order-id"], trees.root(order)]
`,
  "trees.js": `function echo(tree) { return tree; }
    function root({ namespace, name, attributes }) {
      return { name: "r", namespace: "", attributes: {}, children: [[namespace, name, attributes["order-id"]].join(" ")] };
    }`,
};

const SUBJECTS = [
  ...MODES.map((mode) => [mode, "review.ts", mode]),
  ["JavaScript", "review.js"],
  ["Python", "review.py"],
];

let domain;
beforeAll(async () => {
  const references = { trees: "Trees" };
  const components = SUBJECTS.flatMap(([name, file, mode]) => [
    bound(name, file, "sdo", { references, mode }),
    bound(`Typed${name}`, file, "sdo", { references, mode, wsdl: ORDERS }),
  ]);
  const imports = '<import.sdo location="order.xsd"/>';
  domain = await SCADomain.newInstance(
    source([imports, ...components, bound("Trees", "trees.js", "element")], files),
  );
}, 120_000);
afterAll(() => domain?.close());

describe.each(SUBJECTS)("DataObjects in %s", (name) => {
  const order = {
    "order-id": "007",
    item: [
      { sku: "y", count: 1 },
      { sku: "x", count: 2 },
    ],
  };

  test.each([
    ["item[2]/sku", "x"],
    ["item.0/count", 1],
    ["item[count=2]/../order-id", "007"],
    ["item[sku='x']", { sku: "x", count: 2 }],
    ["/item", order.item],
  ])("an open object answers %s", async (path, expected) => {
    expect(await domain.getService(name).read(order, path)).toEqual(expected);
  });

  test("an object has its contract's type", async () => {
    expect(await domain.getService(`Typed${name}`).change(order)).toEqual({
      "order-id": "Order Item",
      item: [order.item[0], { sku: "x", count: 5 }],
    });
  });

  test("an imported type goes to an element tree and back, with no contract", async () => {
    expect(await domain.getService(name).viaTree()).toEqual(["Order", 2, "007", "urn:shop order 007"]);
  });

  test("any record comes back the same, and after an undo too", async () => {
    const key = fc.constantFrom("a", "b/c", "__proto__", "0", "urn:pienza:sdo");
    const { record } = fc.letrec((tie) => ({
      value: fc.oneof(
        { maxDepth: 3 },
        fc.constant(null),
        fc.integer(),
        fc.string(),
        tie("record"),
        fc.array(tie("value"), { maxLength: 3 }),
      ),
      record: fc.dictionary(key, tie("value"), { noNullPrototype: true }),
    }));
    const service = domain.getService(name);
    await fc.assert(
      fc.asyncProperty(record, async (given) => {
        expect(await service.echo(given)).toEqual(given);
        expect(await service.undo(given)).toEqual(given);
      }),
      { seed: 6, numRuns: 60, examples: [[{ "urn:pienza:sdo": ["{urn:shop}Order", 1] }]] },
    );
  });
});

test.each(MODES)("a class in %s mode may use DataObjects on wires of values", async (mode) => {
  const code = `import { DataFactory } from "pienza";
    export class A { read() { return DataFactory.create({ a: [{ b: "7" }] }).getInt("a[1]/b"); } send() { return DataFactory.create({ a: [{ b: "7" }] }); } }`;
  const { service } = await start([component("A", "a.ts", { isolate: { mode } })], { "a.ts": code });
  expect(await service("A").read()).toBe(7);
  expect(await service("A").send()).toStrictEqual({ a: [{ b: "7" }] });
});

test.each([
  ['<import.sdo location="ordr.xsd"/>', /"ordr.xsd" was not found.*order\.xsd/s],
  ['<import.sdo location="../order.xsd"/>', /"..\/order.xsd" was not found/],
  ["<import.sdo/>", /location/],
])("refuses %s", async (element, message) => {
  expect((await rejection(start([element, bound("A", "review.js", "sdo")], files))).message).toMatch(message);
});

test("reads a WSDL service's XML by its schema, though the reference has a TypeScript interface", async () => {
  const caller = `<component name="Caller"><implementation.script script="caller.js"/>
    <reference name="orders" target="Orders" p:databinding="sdo"><interface.java interface="Orders"/></reference>
  </component>`;
  const { service } = await start([caller, bound("Orders", "echo.js", "xml", { wsdl: ORDERS })], {
    ...files,
    "Orders.ts": `import type { Int } from "pienza";
      interface Order { "order-id": string; item: { sku: string; count: Int }[] }
      export interface Orders { change(order: Order): Order }`,
    "echo.js": "function change(xml) { return xml; }",
    "caller.js": `function run() {
      return orders.change({ "order-id": "007", item: [{ sku: "x", count: 2 }] }).get("item[sku='x']/../order-id");
    }`,
  });
  expect(await service("Caller").run()).toBe("007");
});
