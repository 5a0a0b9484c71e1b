import { SCADomain } from "pienza";
import { expect } from "vitest";
import { bound, ORDER_XSD } from "../databinding/objects.js";
import { runPienza } from "../support/command.js";
import { component, composite, start } from "../support/domain.js";
import { project } from "../support/project.js";
import { examplesOf, withImports } from "./page.js";

examplesOf("docs/databinding.md", async (example) => {
  const folder = project({
    "a.composite": composite(
      example('<component name="Pricing">'),
      component("Archive", "archive.ts", { references: { clock: "Price" } }),
      bound("Price", "price.js", "element"),
      bound("Rows", "rows.js", "csv"),
    ),
    "pricing.py": `import json
def price(order):
    order.text = json.loads(archive.store('{"id": "007"}'))["shelf"]
    return order`,
    "archive.ts": withImports(example("class Archive")),
    "price.js": `function get() { return ${example('name: "price"')} }`,
    "rows.js": 'function add(text) { return text + "\\nc,d"; }',
    "META-INF/services/pienza.DataBinding": "csv.js;name=csv",
    "csv.js": example("// csv.js"),
    "csv-transformers.js": example("// csv-transformers.js"),
  });
  await using domain = await SCADomain.newInstance(folder);
  expect(await domain.getService("Pricing").price("")).toBe("4");
  expect(await domain.getService("Price").get()).toEqual({
    "@currency": "EUR",
    "@{urn:tax}rate": "22",
    "#text": "2.50",
  });
  expect((await domain.getService("Rows").add([["a", "b"]])).join(";")).toBe("a,b;c,d");
  const [command, ...printed] = example("--wires").trim().split("\n");
  const { stdout } = await runPienza(command.replace("$ pienza ", "").split(" "));
  expect(stdout).toContain(printed.join("\n"));
});

examplesOf("docs/class-binding.md", async (example) => {
  const typed = (name, file) => `<component name="${name}"><implementation.script script="${file}"/>
    <service name="Shop" p:databinding="class"><interface.java interface="Shop"/></service>
    <reference name="stock" target="Stock" p:databinding="class"><interface.java interface="Shop"/></reference></component>`;
  const reserve = (item) => {
    if (item.sku === "none") throw Object.assign(new Error("None left"), { name: "OutOfStock", item });
    return item;
  };
  const { service } = await start(
    [
      component("Till", "till.ts"),
      `<component name="Caller"><implementation.script script="caller.js"/>
        <reference name="till" target="Till" p:databinding="xml"/></component>`,
      bound("Python", "a.py", "class", { references: { stock: "Stock" } }),
      typed("JavaScript", "a.js"),
      typed("Ruby", "a.rb"),
    ],
    {
      "till.ts": example("class Till"),
      "caller.js": "function send(order) { return till.charge(order); }",
      "Shop.ts": `interface Item { sku: string; count?: number; unitPrice: number }
        class OutOfStock extends Error { item!: Item }
        export interface Shop { price(item: Item): number; /** @throws {OutOfStock} */ reserve(item: Item): any }`,
      "a.py": example("@dataclass"),
      "a.js": example("function price"),
      "a.rb": example("Data.define"),
    },
    { services: { Stock: { reserve } } },
  );
  expect(await service("Caller").send(example("<order "))).toBe("<result>2.5</result>");
  expect(await service("Python").order([{ sku: "pici" }])).toEqual([{ sku: "pici", count: 1 }]);
  expect(await service("JavaScript").price({ sku: "pici", count: 2, unitPrice: 3 })).toBe(6);
  expect(await service("Ruby").reserve({ sku: "none", unitPrice: 3 })).toBe("No none");
});

examplesOf("docs/sdo.md", async (example) => {
  const creations = example("DataFactory.create").replace(/^(.*);/gm, "made.push($1.type.name);");
  const { service } = await start(
    [
      '<import.sdo location="order.xsd"/>',
      component("Review", "review.ts"),
      bound("Ruby", "review.rb", "sdo"),
      bound("Factory", "factory.js", "sdo"),
    ],
    {
      "order.xsd": ORDER_XSD.replace("order-id", "id"),
      "review.ts": example("class Review"),
      "review.rb": example("def review"),
      "factory.js": `function make() { const made = []; ${creations} return made; }`,
    },
  );
  const order = (count, more = {}) => ({ items: [{ sku: "x", count }], ...more });
  expect(await service("Review").review(order(1, { frozen: false }))).toEqual(order(10, { frozen: false }));
  expect(await service("Review").review(order(1, { frozen: true }))).toEqual(order(1, { frozen: true }));
  expect((await service("Ruby").review(order(1))).items.map(({ count }) => count)).toEqual([10, 1]);
  expect((await service("Factory").make()).slice(1)).toEqual(["Order", "Order"]);
});
