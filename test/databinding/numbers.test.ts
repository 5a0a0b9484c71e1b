import { SCADomain } from "pienza";
import { afterAll, beforeAll, expect, test } from "vitest";
import { source, start } from "../support/domain.js";
import { bound } from "./objects.js";

const HOLDERS = ["value", "class", "sdo"];
const WIRES = HOLDERS.flatMap((from) => ["sdo", "xml"].map((to) => [from, to]));
const PRICE = { amount: "1.50", weight: 2 };
const KINDS = `const plain = price.toJSON?.() ?? price;
  if (typeof plain !== "string" && (typeof plain.amount !== "string" || typeof plain.weight !== "number"))
    throw new Error("Saw " + JSON.stringify(plain));
  return price;`;

const files = {
  "Prices.ts": `import type { Decimal, Double } from "pienza";
    export interface Prices { quote(price: { amount: Decimal; weight: Double }): { amount: Decimal; weight: Double } }`,
  "far.js": `function quote(price) { ${KINDS} }`,
  "near.js": `function quote(given) { const price = next.quote(given); ${KINDS} }`,
};
const typed = (component) =>
  component.replace("</service>", '<interface.java interface="Prices"/></service>');

let domain;
beforeAll(async () => {
  const components = [
    ...["class", "sdo", "xml"].map((name) => bound(name, "far.js", name)),
    ...WIRES.map(([from, to]) => bound(`${from}_${to}`, "near.js", from, { references: { next: to } })),
  ];
  domain = await SCADomain.newInstance(source(components.map(typed), files));
});
afterAll(() => domain?.close());

test.each(["class", "sdo", ...WIRES.map((wire) => wire.join("_"))])(
  "JavaScript sees a decimal as digits and a double as a number: %s",
  async (name) => expect(await domain.getService(name).quote(PRICE)).toEqual(PRICE),
);

test("Python's classes get the decimals and doubles that untyped XML marks", async () => {
  const marks =
    'xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"';
  const xml = `<p ${marks}><a xsi:type="xs:decimal">1.50</a><b xsi:type="xs:double">2</b></p>`;
  const { service } = await start(
    [bound("Near", "near.js", "xml", { references: { next: "Far" } }), bound("Far", "far.py", "class")],
    {
      "near.js": `function run() { return next.show('${xml}'); }`,
      "far.py": "def show(price):\n    return repr(price)",
    },
  );
  expect(await service("Near").run()).toBe("{'a': Decimal('1.50'), 'b': 2.0}");
});
