import fc from "fast-check";
import { SCADomain } from "pienza";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { rejection, source, start } from "../support/domain.js";
import { bound, ORDER_WSDL, ORDERS } from "./objects.js";

const CLASSES = `
  class Item { count = 1; label() { return this.count + " " + this.sku; } }
  class Order { constructor(id) { throw new Error("This needs " + id); } }
  class Page {}
  class Card { pay() { return "by card"; } }
  class OutOfStock extends Error {}`;
const OPERATIONS = `
  function kinds(order) {
    return [order, order.items[0], order.page, order.page.of[0], order.means, order.where].map((each) => each.constructor.name);
  }
  function echo(order) { return order; }
  function take(sku) {
    try { return stock.take(sku).map((item) => item.label()); }
    catch (error) { return [error instanceof OutOfStock ? "out" : "other", error.item.label()]; }
  }`;
const exported = (text) => text.replace(/^ {2}(class|function)/gm, "export $1");

const files = {
  "orders.wsdl": ORDER_WSDL,
  "Till.ts": `
    export interface Item { sku: string; count?: number }
    interface Page<T> { of: T[] }
    interface Card { kind: "card" }
    interface Cash { kind: "cash" }
    interface Error { line: number }
    interface Order { id: string; items: Item[]; page: Page<Item>; means: Cash | Card; where: Error }
    export interface Till { kinds(order: Order): string[]; echo(order: Order): Order; take(sku: string): string[] }`,
  "Stock.ts": `
    import type { Item } from "./Till";
    class OutOfStock extends Error { item!: Item }
    export interface Stock { /** @throws {OutOfStock} */ take(sku: string): Item[] }`,
  "stock.js": `function take(sku) {
    if (sku === "none") throw Object.assign(new Error("none left"), { name: "OutOfStock", item: { sku, count: 0 } });
    return [{ sku }];
  }`,
  "classic.js": CLASSES + OPERATIONS,
  "module.mjs": exported(CLASSES + OPERATIONS),
  "model.js": exported(CLASSES),
  "importing.js": `import { OutOfStock } from "./model.js"; export * from "./model.js"; ${exported(OPERATIONS)}`,
  "requiring.js": `require("./model.js"); ${CLASSES} ${OPERATIONS}`,
  "renamer.js": `${CLASSES}
    function change(order) {
      order["order-id"] += order.constructor.name + " " + order.item[0].label();
      return order;
    }`,
};
const SCRIPTS = ["classic.js", "module.mjs", "importing.js", "requiring.js"];

const till = (file) => `<component name="${file}"><implementation.script script="${file}"/>
  <service name="Till" p:databinding="class"><interface.java interface="Till"/></service>
  <reference name="stock" target="Stock" p:databinding="class"/></component>`;
const STOCK = `<component name="Stock"><implementation.script script="stock.js"/>
  <service name="Stock"><interface.java interface="Stock"/></service></component>`;

let domain;
beforeAll(async () => {
  const components = [...SCRIPTS.map(till), STOCK, bound("Renamer", "renamer.js", "class", { wsdl: ORDERS })];
  domain = await SCADomain.newInstance(source(components, files), { trust: "untrusted" });
}, 120_000);
afterAll(() => domain?.close());

const items = [{ sku: "x", count: 2 }];
const order = { id: "007", items, page: { of: items }, means: { kind: "card" }, where: { line: 1 } };

describe.each(SCRIPTS)("the script %s", (file) => {
  test("gets the classes that are named as the contract's types, and never a built-in one", async () => {
    expect(await domain.getService(file).kinds(order)).toEqual([
      "Order",
      "Item",
      "Page",
      "Item",
      "Card",
      "Object",
    ]);
  });

  test("gets them from a reference, and in a declared fault", async () => {
    expect(await domain.getService(file).take("x")).toEqual(["1 x"]);
    expect(await domain.getService(file).take("none")).toEqual(["out", "0 none"]);
  });
});

test("instances go back as they came", async () => {
  const list = fc.array(fc.record({ sku: fc.string(), count: fc.double() }), { maxLength: 3 });
  const means = fc.record({ kind: fc.constantFrom("card", "cash") });
  const orders = fc.record({ id: fc.string(), items: list, means }).map((some) => ({ ...order, ...some }));
  const property = fc.asyncProperty(orders, async (given) => {
    expect(await domain.getService("classic.js").echo(given)).toEqual(given);
  });
  await fc.assert(property, { seed: 6, numRuns: 40 });
});

test("a schema's types name classes too", async () => {
  expect(await domain.getService("Renamer").change({ "order-id": "7:", item: items })).toEqual({
    "order-id": "7:Order 2 x",
    item: items,
  });
});

test.each(["a.js", "a.rb"])("with no contract, %s is told to name one", async (file) => {
  const components = [
    bound("A", file, "class", { references: { next: "B" } }),
    bound("B", "a.js", undefined),
  ];
  const { problems } = await rejection(start(components, { "a.js": "", "a.rb": "" }));
  expect(problems.map(({ messageId, message }) => [messageId, message.split(" has ")[0]]).sort()).toEqual([
    ["DataBindingNeedsContract", 'The reference "A/next"'],
    ["DataBindingNeedsContract", 'The service "A/A"'],
  ]);
});
