import fc from "fast-check";
import { SCADomain } from "pienza";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { rejection, source, start } from "../support/domain.js";
import { bound, MODES, ORDER_WSDL, ORDERS } from "./objects.js";

const files = {
  "orders.wsdl": ORDER_WSDL,
  "model.ts": `
    import { XmlAttribute, XmlElement, XmlNamespace, XmlRootElement, XmlValue, type Int } from "pienza";
    class Price { @XmlAttribute currency = "EUR"; @XmlValue amount = ""; }
    @XmlNamespace("urn:shop")
    export class Item {
      @XmlAttribute sku = "";
      count: Int = 1;
      price?: Price;
      label() { return this.count + " " + this.sku + " " + this.price?.constructor.name; }
    }
    @XmlRootElement("order") @XmlNamespace("urn:shop")
    export class Order { @XmlAttribute("order-id") id = ""; @XmlElement("item") items: Item[] = []; }
    export class OutOfStock extends Error { constructor(public item: Item) { super("none left"); } }
    export class Card { kind: "card" = "card"; pay() { return "by card"; } }
    export class Cash { constructor(public kind: "cash") {} pay() { return "in cash"; } }
    export interface Stock {
      echo(order: Order): Promise<Order>;
      /** @throws {OutOfStock} */
      take(sku: string): Promise<Item[]>;
    }`,
  "till.ts": `
    import { DataBinding, Reference } from "pienza";
    import { Order, OutOfStock, type Card, type Cash, type Stock } from "./model";
    @DataBinding("class")
    export class Till {
      @Reference stock!: Stock;
      @Reference printer!: { print(order: Order): Promise<string>; echo(order: Order): Promise<Order> };
      labels(order: Order) { return [order instanceof Order, ...order.items.map((item) => item.label())]; }
      pay(means: Record<string, Card | Cash>) { return Object.values(means).map((each) => each.pay()); }
      async take(sku: string) {
        try { return (await this.stock.take(sku)).map((item) => item.label()); }
        catch (error) { return [error instanceof OutOfStock, error.name, error.message, error.item.label()]; }
      }
      print(order: Order) { return this.printer.print(order); }
      async viaXml(order: Order) { return this.printer.echo(order); }
    }`,
  "renamer.ts": `
    import type { Order } from "./model";
    export class Renamer {
      change(order: Order): Order { order.id += order.items[0].label(); return order; }
    }`,
  "stock.js": `function take(sku) {
    if (sku === "none") throw Object.assign(new Error("none left"), { name: "OutOfStock", item: { sku, count: 0 } });
    return [{ sku, count: 2 }];
  }`,
  "printer.js": `function echo(xml) { return xml; }
    function print(xml) { return "<r>" + xml.replaceAll("&", "&amp;").replaceAll("<", "&lt;") + "</r>"; }`,
  "till.py": `
from dataclasses import dataclass, field
from enum import Enum
from typing import Protocol

class State(Enum):
    NEW = "new"

@dataclass(frozen=True)
class Item:
    sku: str
    count: int = 1

@dataclass
class Order:
    id: str
    gift: Item | None
    items: list[Item] = field(default_factory=list)
    state: State | None = None

class OutOfStock(Exception):
    item: Item

class Stock(Protocol):
    def take(self, sku: str) -> list[Item]: ...

stock: Stock

@dataclass
class Sale:
    id: str = field(metadata={"name": "order-id"})
    items: list[Item] = field(metadata={"name": "item"})

def change(sale: Sale):
    return Sale(sale.id + sale.items[0].sku, sale.items)

def show(order: Order):
    return repr(order)

def echo(order: Order):
    return order

def take(sku):
    try:
        return repr(stock.take(sku))
    except OutOfStock as error:
        return f"{error}: {error.item!r}"
`,
};

let domain;
beforeAll(async () => {
  const references = { stock: "Stock", printer: "Printer" };
  const components = [
    ...MODES.map((mode) => bound(mode, "till.ts", undefined, { references, mode })),
    bound("Renamer", "renamer.ts", "class", { wsdl: ORDERS }),
    bound("Stock", "stock.js", undefined),
    bound("Printer", "printer.js", "xml"),
    bound("Python", "till.py", "class", { references: { stock: "Stock" } }),
  ];
  domain = await SCADomain.newInstance(source(components, files));
}, 120_000);
afterAll(() => domain?.close());

const order = { id: "007", items: [{ sku: "x", count: 2, price: { currency: "USD", amount: "33.00" } }] };

describe.each(MODES)("a class in %s mode", (mode) => {
  const till = () => domain.getService(mode);

  test("gets instances, nested ones too, with their initial values", async () => {
    const labels = await till().labels({ ...order, items: [...order.items, { sku: "y" }] });
    expect(labels).toEqual([true, "2 x Price", "1 y undefined"]);
  });

  test("gets the option of a union that fits", async () => {
    expect(await till().pay({ a: { kind: "cash" }, b: { kind: "card" } })).toEqual(["in cash", "by card"]);
  });

  test("gets instances from a reference, and in a declared fault", async () => {
    expect(await till().take("x")).toEqual(["2 x undefined"]);
    expect(await till().take("none")).toEqual([true, "OutOfStock", "none left", "0 none undefined"]);
  });

  test("keeps its methods from a message", async () => {
    expect((await rejection(till().labels({ items: [{ label: 1 }] }))).message).toMatch(
      /"label" would replace a member of Item/,
    );
  });

  test("is written as its decorators say", async () => {
    expect(await till().print(order)).toBe(
      '<order xmlns="urn:shop" order-id="007"><item sku="x"><count>2</count><price currency="USD">33.00</price></item></order>',
    );
  });

  test("comes back the same through XML", async () => {
    const text = fc.string({ unit: fc.constantFrom(..."0 \t\r\n<&\"'é😀") });
    const price = fc.record({ currency: text, amount: text });
    const item = fc.record({ sku: text, count: fc.integer(), price }, { requiredKeys: ["sku", "count"] });
    await fc.assert(
      fc.asyncProperty(fc.record({ id: text, items: fc.array(item, { maxLength: 3 }) }), async (given) => {
        expect(await till().viaXml(given)).toEqual(given);
      }),
      { seed: 6, numRuns: 40 },
    );
  });
});

test("decorators pair a class's fields with a schema's", async () => {
  const item = [{ sku: "x", count: 2 }];
  expect(await domain.getService("Renamer").change({ "order-id": "7:", item })).toEqual({
    "order-id": "7:2 x undefined",
    item,
  });
});

describe("Python", () => {
  test("gets its dataclasses", async () => {
    expect(await domain.getService("Python").show({ id: "007", items: [{ sku: "x" }], state: "new" })).toBe(
      "Order(id='007', gift=None, items=[Item(sku='x', count=1)], state=<State.NEW: 'new'>)",
    );
  });

  test("returns what it was given", async () => {
    const given = { id: "007", gift: { sku: "g", count: 1 }, items: [], state: "new" };
    expect(await domain.getService("Python").echo(given)).toEqual(given);
  });

  test("gets them from a reference, and in an error", async () => {
    expect(await domain.getService("Python").take("x")).toBe("[Item(sku='x', count=2)]");
    expect(await domain.getService("Python").take("none")).toBe("none left: Item(sku='none', count=0)");
  });

  test("pairs a field with the name in its metadata", async () => {
    const item = [{ sku: "x", count: 2 }];
    expect(await domain.getService("Python").change({ "order-id": "7", item })).toEqual({
      "order-id": "7x",
      item,
    });
  });

  test("names a field that does not fit", async () => {
    const error = await rejection(domain.getService("Python").show({ id: "", items: [{ count: 1 }] }));
    expect(error.message).toMatch("args[0].items[0].sku is missing");
  });
});

test.each([
  ['@XmlElement("a b") a = 1;', '"a b" is not a name that XML allows'],
  ['@XmlElement("b") a = 1; b = 2;', '"a" and "b" would be the same element'],
  ["@XmlValue a = 1; b = 2;", "@XmlValue cannot go on a class that has elements"],
  ["@XmlElement private a = 1;", '@XmlElement cannot go on "a"'],
])("refuses %s", async (members, message) => {
  const code = `import { XmlElement, XmlValue } from "pienza"; class M { ${members} } export class A { take(m: M) {} }`;
  expect((await rejection(start([bound("A", "a.ts", "class")], { "a.ts": code }))).message).toMatch(message);
});
