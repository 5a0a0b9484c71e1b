import { expect, test } from "vitest";
import { open, schema, wrapper } from "../contracts/descriptions.fixture.js";
import { withClassNames } from "./class-names.js";

test("a schema's records are named by their type, or else by the element that they are written in", () => {
  const body = `<complexType name="order-line-2"/>${wrapper("purchase_order", wrapper("ship.to", ""))}`;
  const { types } = open({ "a.xsd": schema(body) }).descriptions.schema("a.xsd");
  expect(withClassNames({ name: "Shop", operations: [], types }).types).toMatchObject({
    "{urn:shop}order-line-2": { origin: "OrderLine2" },
    "{urn:shop}<purchase_order>": { origin: "PurchaseOrder", fields: [{ type: { origin: "ShipTo" } }] },
  });
});
