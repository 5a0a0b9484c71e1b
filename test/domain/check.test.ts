import { expect, test } from "vitest";
import { check } from "../../dist/runtime/core/domain/check.js";
import { source } from "../support/domain.js";

const files = {
  "a.ts": "export class A { f(): number { return 1; } }",
  "shop/Tax.ts": "export interface Tax { f(): number }",
  "web/index.html": "",
};
const serving = (name, inside) =>
  `<component name="${name}"><p:implementation.ts module="a.ts"/><service name="A">${inside}</service></component>`;
const RMI = '<interface.java interface="shop.Tax"/><binding.rmi serviceName="tax"/>';

async function errorsOf(components, more = {}, options = {}) {
  const { problems } = await check(source(components, { ...files, ...more }), options);
  return problems.filter(({ severity }) => severity === "error");
}

test.each([
  [["<binding.http/>"], "serves only <implementation.resource>"],
  [
    ['<binding.jsonrpc uri="/s"/>', '<binding.ws uri="http://localhost:8080/s/"/>'],
    "the path /s on port 8080",
  ],
  [["<binding.dwr/>", "<binding.dwr/>"], "/SCADomain/call/A"],
  [["<binding.jsonrpc/>", '<binding.ws uri="/SCADomain/push"/>'], "/SCADomain/push"],
  [[RMI, RMI], "rmi://127.0.0.1:1099/tax"],
])("check finds that %j cannot start", async (bindings, cause) => {
  expect(await errorsOf(bindings.map((each, index) => serving(`C${index}`, each)))).toMatchObject([
    { messageId: "BindingStartFailed", message: expect.stringContaining(cause) },
  ]);
});

test("one path may be served on two ports, unless the option port joins them", async () => {
  const components = [1, 2].map((n) =>
    serving(`C${n}`, `<binding.jsonrpc uri="http://localhost:900${n}/s"/>`),
  );
  components.push('<component name="Web"><implementation.resource location="web"/></component>');
  expect(await errorsOf(components)).toEqual([]);
  expect(await errorsOf(components, {}, { port: 0 })).toHaveLength(1);
});

test.each([
  "",
  " \n",
  '<?xml version="1.0"?>',
  "404 Not Found",
  "<html/>",
  '<definitions xmlns="http://schemas.xmlsoap.org/wsdl/"/>',
])("a WSDL file that holds %j is an error", async (text) => {
  const component = serving("C", '<interface.wsdl interface="urn:tax#wsdl.interface(Tax)"/>');
  expect(await errorsOf([component], { "tax.wsdl": text })).toMatchObject([{ file: "tax.wsdl" }]);
});

test("an empty interface file is an error", async () => {
  const component = serving("C", '<interface.java interface="shop.Tax"/>');
  expect(await errorsOf([component], { "shop/Tax.ts": "" })).toMatchObject([
    { messageId: "InvalidInterfaceException" },
  ]);
});
