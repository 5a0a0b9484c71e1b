import { SCADomain } from "pienza";
import { afterAll, beforeAll, expect, test } from "vitest";
import { rejection, source } from "../support/domain.js";
import { bound, ORDER_WSDL, ORDERS } from "./objects.js";

const extension = (name, elements) => `<xs:complexType name="${name}"><xs:complexContent>
  <xs:extension base="s:Item"><xs:sequence>${elements}</xs:sequence></xs:extension></xs:complexContent></xs:complexType>`;
const PRICE = '<xs:element name="price" type="xs:decimal"/>';
/** No message names these. */
const HEIRS =
  extension("Hamper", `${PRICE}<xs:element name="size" type="xs:int"/>`) + extension("Gift", PRICE);
const order = (price) => ({ "order-id": "007", item: [{ sku: "x", count: 1, price }] });
const NAMES = ["value", "xml", "json", "sdo"];

let domain;
beforeAll(async () => {
  const components = NAMES.map((name) => bound(name, "echo.js", name, { wsdl: ORDERS }));
  const caller = bound("Caller", "caller.js", undefined, { references: { next: "value" } });
  domain = await SCADomain.newInstance(
    source([...components, caller.replace('target="value"', 'target="value" p:databinding="xml"')], {
      "orders.wsdl": ORDER_WSDL.replace("</xs:schema>", `${HEIRS}</xs:schema>`),
      "echo.js": "function change(order) { return order; }",
      "caller.js": "function send(order) { return next.change(order); }",
    }),
  );
});
afterAll(() => domain?.close());

test.each(NAMES)("a value of a derived type passes %s, and is held to that type", async (name) => {
  expect(await domain.getService(name).change(order("1.50"))).toEqual(order("1.50"));
  const error = await rejection(domain.getService(name).change(order(true)));
  expect(error).toMatchObject({ code: "BAD_VALUE", path: "args[0].item[0].price" });
});

test("xsi:type names the derived type, both ways", async () => {
  const xml = `<order xmlns="urn:shop" xmlns:i="http://www.w3.org/2001/XMLSchema-instance" order-id="007">
    <item sku="x" i:type="Gift"><count>1</count><price>1.50</price></item></order>`;
  expect(await domain.getService("Caller").send(xml)).toMatch(/type="\w+:Gift".*<price>1.50<\/price>/);
});
