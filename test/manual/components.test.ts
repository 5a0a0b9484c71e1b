import { readFileSync } from "node:fs";
import { join } from "node:path";
import { byReference } from "pienza";
import { expect } from "vitest";
import { ROOT } from "../support/child.js";
import { component, rejection, start } from "../support/domain.js";
import { examplesOf, withImports } from "./page.js";

const inside = (xml, children) => xml.replace("</component>", `${children}</component>`);
const outOfStock = (fields) => () => {
  throw Object.assign(new Error("None left"), { name: "OutOfStock", ...fields });
};
const DINER =
  "let eaten; function dine() { oven.order('pici'); } function done(dish) { eaten = dish; } const ate = () => eaten;";

async function expectCallback(diner) {
  await diner.dine();
  await expect.poll(() => diner.ate(), { timeout: 30_000 }).toBe("pici");
}

examplesOf("docs/components.md", async (example) => {
  const teller = example("class Teller").replace(
    "currency: string) {}",
    "currency: string) { this.got = [ledger, currency]; }\n say() { return this.got[0].count(this.got[1]); }",
  );
  const { service } = await start(
    [
      example('<component name="Cart">'),
      component("Teller", "teller.ts", { references: { ledger: "Ledger" }, properties: { currency: "EUR" } }),
      component("Oven", "oven.ts"),
      component("Diner", "diner.js", { references: { oven: "Oven" } }),
      component("Orders", "orders.ts"),
    ],
    {
      "shop/CartImpl.ts": example("class CartImpl"),
      "teller.ts": withImports(teller),
      "oven.ts": withImports(example("class Oven")),
      "diner.js": DINER,
      "orders.ts": `${withImports(example("interface Orders"))} interface OrderListener {}
        @Scope("CONVERSATION") export class Till implements Orders { count = 0; place() { this.count++; } async pay() { return this.count; } }`,
    },
    { services: { Tax: { rate: () => 0.5 }, Ledger: { count: (currency) => `7 ${currency}` } } },
  );
  expect([await service("Cart").add(10), await service("Cart").add(10)]).toEqual([15, 30]);
  expect(await service("Teller").say()).toBe("7 EUR");
  await expectCallback(service("Diner"));
  const orders = service("Orders/Orders");
  await orders.place("pici");
  expect([await orders.pay(), await orders.pay()]).toEqual([1, 0]);
});

examplesOf("docs/composites.md", async (example) => {
  const { service } = await start([], {
    "test.composite": example("<composite"),
    "cart.js": "function total(net) { return net + tax.due(net); }",
    "tax.py": "def due(net):\n    return net * rate",
  });
  expect(await service("Cart").total(100)).toBe(122);
});

examplesOf("docs/scripts.md", async (example) => {
  const carts = ["cart.js", "cart.py", "cart.rb"];
  const { service } = await start(
    [
      ...carts.map((file) => example('name="Cart"').replace(/Cart|cart\.py/g, file)),
      inside(component("Oven", "oven.js"), example("<callback/>")),
      component("Diner", "diner.js", { references: { oven: "Oven" } }),
    ],
    {
      ...Object.fromEntries([...carts, "oven.js"].map((file) => [file, example(` ${file}\n`)])),
      "diner.js": DINER,
    },
    { services: { Tax: { due: (_, region) => (region === "IT" ? 22 : 0) } } },
  );
  for (const file of carts) expect(await service(file).total(100)).toBe(122);
  await expectCallback(service("Diner"));
});

const QUOTER = { quote: (sku) => sku.length };
const awaiting = (xml) => xml.replace("<implementation.script", '$& p:async="true"');

examplesOf("docs/javascript.md", async (example) => {
  const { service } = await start(
    [
      component("Prices", "prices.js", { references: { catalog: "Slow" } }),
      component("Slow", "slow.js", { isolate: { timeout: "2s" } }),
      component("Total", "total.js"),
      awaiting(component("Quotes", "quotes.js", { references: { stock: "Stock" } })),
    ],
    {
      "prices.js": example("function price"),
      "slow.js": "function price() { for (;;); }",
      "total.js": example("./money.js"),
      "money.js": "export const { round } = Math;",
      "quotes.js": example("stock.quote"),
    },
    { services: { Stock: QUOTER } },
  );
  expect(await service("Prices").price("pici")).toBeNull();
  expect(await service("Total").total(11)).toBe(13);
  expect(await service("Quotes").quotes(["tea", "pici"])).toEqual([3, 4]);
});

examplesOf("docs/python.md", async (example) => {
  const references = { stock: "Stock", prices: "Stock" };
  const cart = component("Cart", "cart.py", { references }).replace('name="prices"', '$& p:async="true"');
  const { service } = await start(
    [cart],
    { "cart.py": example("def reserve") + example("def total") },
    { services: { Stock: { ...QUOTER, take: outOfStock({ sku: "pici" }) } } },
  );
  expect(await service("Cart").reserve("pici")).toEqual({ missing: "pici" });
  expect(await service("Cart").total(["tea", "pici"])).toBe(7);
});

examplesOf("docs/ruby.md", async (example) => {
  const { service } = await start(
    [component("Cart", "cart.rb", { references: { stock: "Stock" } })],
    { "cart.rb": example("def reserve") + example("def quote") + example("def rows") },
    {
      services: { Stock: { take: outOfStock({ sku: "pici" }) } },
      fetch: async (request) => Response.json({ price: (await request.json()).sku.length }),
    },
  );
  expect(await service("Cart").reserve("pici")).toBe("Stock has no pici");
  expect(await service("Cart").quote("pici")).toBe(4);
  const seen = [];
  const lines = ReadableStream.from(["a,b"]);
  const progress = byReference((index) => void seen.push(index));
  for await (const row of await service("Cart").rows(lines, progress)) seen.push(row);
  expect(seen).toEqual(expect.arrayContaining([0, { index: 0, fields: ["a", "b"] }]));
});

examplesOf("docs/spring.md", async (example) => {
  const bean = (name) => readFileSync(join(ROOT, "samples/spring/shop", name), "utf8");
  const { service } = await start(
    [example("<implementation.spring")],
    {
      "shop-context.xml": example("<beans"),
      "shop/Catalog.ts": "export class Catalog { priceOf() { return 100; } }",
      "shop/Checkout.ts": bean("Checkout.ts"),
    },
    { services: { Tax: { rate: () => 0.5 } } },
  );
  expect(await service("Checkout").total(["pici"])).toBe(135);
});

examplesOf("docs/contracts.md", async (example) => {
  const typed = example('<component name="Tax">');
  const { service } = await start(
    [
      typed,
      typed
        .replaceAll('name="Tax"', 'name="Described"')
        .replace(/<interface.*?>/, example("<interface.wsdl")),
    ],
    {
      "shop/Tax.ts": example("interface Tax"),
      "tax.py": "def total(lines):\n    return sum(line['price'] * line['count'] for line in lines)",
      "tax.wsdl": `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" targetNamespace="urn:shop"><portType name="Tax"/></definitions>`,
    },
  );
  expect(await service("Tax").total([{ price: "0.10", count: 3 }])).toBe("0.30");
  const [, promised] = /^ {4}(args.*)/m.exec(readFileSync(join(ROOT, "docs/contracts.md"), "utf8"));
  expect((await rejection(service("Tax").total([{ price: "1", count: 1.5 }]))).message).toContain(promised);
  expect(await rejection(service("Described").total([]))).toMatchObject({ code: "NO_SUCH_OPERATION" });
});
