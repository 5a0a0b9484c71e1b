import { SCADomain } from "pienza";
import { afterAll, beforeAll, expect, test } from "vitest";
import { rejection, source } from "../support/domain.js";
import { bound, ORDER_WSDL, ORDERS } from "./objects.js";

const ORDER = { "order-id": "007", item: [] };
const XML = '<order xmlns="urn:shop" order-id="007"/>';
/** Each raises an OutOfStock, where the WSDL says outOfStock. */
const RAISERS = [
  ["value", "fields.js"],
  ["class", "fields.js"],
  ["sdo", "detail.js"],
  ["xml", "detail.rb"],
  ["element", "detail.py"],
];
const CATCHERS = ["catcher.js", "catcher.py"];

const files = {
  "orders.wsdl": ORDER_WSDL.replace(
    "</operation>",
    '<fault name="outOfStock" message="s:order"/></operation>',
  ),
  "fields.js": `class OutOfStock extends Error {}
    function change(order) { throw Object.assign(new OutOfStock("None left"), order); }`,
  "detail.js": `class OutOfStock extends Error {}
    function change(detail) { throw Object.assign(new OutOfStock("None left"), { detail }); }`,
  "broken.js": `function change() { throw Object.assign(new Error(), { name: "outOfStock", detail: "<order/>" }); }`,
  "detail.rb": `class OutOfStock < StandardError
  def initialize(detail)
    super("None left")
    @detail = detail
  end
end
def change(order) = raise(OutOfStock.new(order))`,
  "detail.py": `class OutOfStock(Exception): ...

def change(order):
    error = OutOfStock("None left")
    error.detail = order
    raise error
`,
  "caller.js": "function send(order) { return next.change(order); }",
  "catcher.js": `class OutOfStock extends Error {}
    function send(order) { try { next.change(order); } catch (error) { return [error instanceof OutOfStock, error.name]; } }`,
  "catcher.py": `class OutOfStock(Exception): ...

def send(order):
    try:
        next.change(order)
    except OutOfStock as error:
        return [True, error.name]
`,
};

const caller = (name, file, databinding, target) =>
  `<component name="${name}"><implementation.script script="${file}"/>
    <reference name="next" target="${target}" p:databinding="${databinding}"/></component>`;

let domain;
beforeAll(async () => {
  const components = [
    ...RAISERS.flatMap(([name, file]) => [
      bound(name, file, name, { wsdl: ORDERS }),
      caller(`to_${name}`, "caller.js", "xml", name),
    ]),
    ...CATCHERS.map((file, index) => caller(`Catcher${index}`, file, "class", "value")),
    bound("Broken", "broken.js", "xml", { wsdl: ORDERS }),
    caller("ToBroken", "caller.js", "xml", "Broken"),
  ];
  domain = await SCADomain.newInstance(source(components, files));
});
afterAll(() => domain?.close());

test.each(RAISERS)(
  "with %s, in %s, a class stands for a fault that WSDL names in lower case",
  async (name) => {
    const fault = { name: "outOfStock", message: "None left" };
    expect(await rejection(domain.getService(name).change(ORDER))).toMatchObject({ ...fault, ...ORDER });
    expect(await rejection(domain.getService(`to_${name}`).send(XML))).toMatchObject({
      ...fault,
      detail: XML,
    });
  },
);

test.each(CATCHERS)("%s catches that fault by its class", async (file) => {
  const catcher = domain.getService(`Catcher${CATCHERS.indexOf(file)}`);
  expect(await catcher.send(ORDER)).toEqual([true, "outOfStock"]);
});

test("a fault's detail is held to the contract between equal ends too", async () => {
  const error = await rejection(domain.getService("ToBroken").send(XML));
  expect(error).toMatchObject({ code: "BAD_VALUE", path: 'outOfStock["order-id"]' });
});
