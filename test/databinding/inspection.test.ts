import { SCADomain } from "pienza";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { rejection, source, start } from "../support/domain.js";
import { bound, ORDER_WSDL, ORDERS } from "./objects.js";

const xml = (count) =>
  `<order xmlns='urn:shop'  order-id='007'><!-- kept --><item sku='x'><count>${count}</count></item></order>`;
const json = (count) => `{ "order-id": "007",  "item": [{ "sku": "x", "count": ${count} }] }`;
const node = (name, attributes, ...children) => ({ name, namespace: "urn:shop", attributes, children });
const element = (count) =>
  node("order", { "order-id": "007" }, node("item", { sku: "x" }, node("count", {}, String(count))));
const FORMS = { xml, json, element };
const WIRES = [
  ["xml", "xml"],
  ["json", "json"],
  ["element", "element"],
  ["xml", "element"],
  ["element", "xml"],
] as const;

const files = {
  "orders.wsdl": ORDER_WSDL,
  "caller.ts": "export class Caller { next: any; send(order: any) { return this.next.change(order); } }",
  "callee.ts": `export class Callee {
    log: any;
    async change(order: any) { return (await this.log.heard(order)) ?? order; }
  }`,
};

let heard;
let answer;
let domain;
beforeAll(async () => {
  const components = WIRES.flatMap(([from, to]) => [
    `<component name="${from}_${to}"><p:implementation.ts module="caller.ts"/>
      <reference name="next" target="Far_${from}_${to}" p:databinding="${from}"/></component>`,
    bound(`Far_${from}_${to}`, "callee.ts", to, { wsdl: ORDERS }).replace(
      "</component>",
      '<reference name="log" target="Log"/></component>',
    ),
  ]);
  const Log = { heard: (order) => ((heard = order), answer) };
  domain = await SCADomain.newInstance(source(components, files), { services: { Log } });
});
afterAll(() => domain?.close());

describe.each(WIRES)("a typed wire from %s to %s", (from, to) => {
  const send = (order, reply = undefined) => {
    [heard, answer] = [undefined, reply];
    return domain.getService(`${from}_${to}`).send(order);
  };

  test("refuses an argument that breaks the contract, before the callee sees it", async () => {
    expect(await rejection(send(FORMS[from](1.5)))).toMatchObject({
      code: "BAD_VALUE",
      path: "args[0].item[0].count",
    });
    expect(heard).toBeUndefined();
  });

  test("refuses a result that breaks it", async () => {
    const error = await rejection(send(FORMS[from](1), FORMS[to](2 ** 31)));
    expect(error).toMatchObject({ code: "BAD_VALUE", path: "result.item[0].count" });
  });

  if (from === to)
    test("passes a sound message on untouched", async () => {
      expect(await send(FORMS[from](1))).toEqual(FORMS[from](1));
      expect(heard).toEqual(FORMS[from](1));
    });
});

test("between WSDLs of two namespaces, each end sees XML in its own", async () => {
  const caller = `<component name="Caller"><implementation.script script="caller.js"/>
    <reference name="next" target="Far" p:databinding="xml">
      <interface.wsdl interface="urn:depot#wsdl.interface(Orders)"/></reference></component>`;
  const { service, logs } = await start([caller, bound("Far", "far.js", "xml", { wsdl: ORDERS })], {
    "shop.wsdl": ORDER_WSDL,
    "depot.wsdl": ORDER_WSDL.replaceAll("urn:shop", "urn:depot"),
    "caller.js": "function send(order) { return next.change(order); }",
    "far.js": "function change(order) { console.log(order); return order; }",
  });
  const order = (namespace) => `<order xmlns="${namespace}" order-id="007"/>`;
  expect(await service("Caller").send(order("urn:depot"))).toBe(order("urn:depot"));
  await expect.poll(() => logs.map(({ text }) => text)).toEqual([order("urn:shop")]);
});
