// Holds each HTTP route to the release, against `pienza run --console`.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { afterAll, beforeAll, expect, test } from "vitest";
import { BIN } from "./package.js";
import { script, TAX_INTERFACE, writeShop } from "./shop.js";

const service = (name, binding, contract = "") =>
  `<service name="${name}" promote="${name}Component">${contract}${binding}</service>${script(`${name}Component`)}`;

const SHOP = `
  ${service("Json", "<binding.jsonrpc/>")}
  ${service("Placed", '<binding.jsonrpc uri="/own/path"/>')}
  ${service("Page", "<binding.dwr/>")}
  ${service("Soap", "<binding.ws/>", TAX_INTERFACE)}
  ${script("Inner", '<service name="Tax"><binding.jsonrpc/><binding.jsonrpc name="Other" uri="relative"/></service>')}
  <reference name="Ticker" promote="Desk/ticker"><binding.dwr/></reference>
  ${script("Desk", '<reference name="ticker"/>')}
  <component name="Site"><implementation.resource location="web"/></component>
  <component name="Files">
    <implementation.resource location="web"/>
    <service name="Resource"><binding.http uri="/files"/></service>
  </component>`;

const post = (type, body) => ({ method: "POST", headers: { "content-type": type }, body });
const json = (value) => post("application/json", JSON.stringify(value));
const RATE = json({ jsonrpc: "2.0", id: 1, method: "rate", params: ["IT"] });
const SOAP = post(
  "text/xml",
  `<Envelope xmlns="http://schemas.xmlsoap.org/soap/envelope/"><Body><rate xmlns="urn:shop"><country>IT</country></rate></Body></Envelope>`,
);

/** A path, the request, and what the reply holds. */
const DOMAIN_ROUTES = [
  ["/health", {}, '"status":"ok"'],
  ["/Json", RATE, '"result":22'],
  ["/Json/below", RATE, '"result":22'],
  ["/Json", post("text/plain", '{"id":1,"method":"rate","params":["IT"]}'), '"result":22'],
  [`/Json?id=1&method=rate&params=${btoa('["IT"]')}`, {}, '"result":22'],
  ["/Json?smd", {}, '"name":"rate"'],
  ["/own/path", RATE, '"result":22'],
  ["/Inner/Tax", RATE, '"result":22'],
  ["/Inner/relative", RATE, '"result":22'],
  ["/SCADomain/call/Page", RATE, '"result":22'],
  ["/SCADomain/scaDomain.js", {}, "/SCADomain/call/Page"],
  ["/Soap", SOAP, ">22<"],
  ["/Soap?wsdl", {}, "/Soap?xsd=tax.xsd"],
  ["/Soap?xsd=tax.xsd", {}, 'name="rateResponse"'],
  ["/Site/", {}, "<h1>Shop</h1>"],
  ["/Site/css/shop.css", {}, "h1 {}"],
  ["/files/", {}, "<h1>Shop</h1>"],
];

const CONSOLE_ROUTES = [
  ["/", {}, "<html"],
  ["/style.css", {}, "color"],
  ["/icon.svg", {}, "<svg"],
  ["/page.js", {}, "fetch("],
  ["/state?after=0", {}, '"name":"JsonComponent"'],
  ["/outline", {}, '"services":'],
  ["/call", json({ service: "JsonComponent", operation: "rate", args: '"IT"' }), '"text":"22"'],
];

const { folder, remove } = writeShop(SHOP);
const urls = {};
let child, closed;

beforeAll(async () => {
  child = spawn(process.execPath, [BIN, "run", folder, "--port", "0", "--console"]);
  closed = once(child, "close");
  let stderr = "";
  child.stderr.on("data", (text) => (stderr += text));
  for await (const line of createInterface(child.stdout)) {
    const [word, url] = line.split(" ");
    urls[word] = url;
    if (word === "ready") return;
  }
  await closed;
  throw new Error(`The domain did not start: ${stderr}`);
});

afterAll(async () => {
  child.stdout.resume();
  child.kill();
  await closed;
  remove();
});

async function expectReply(url, request, text) {
  const response = await fetch(url, request);
  expect([response.status, await response.text()]).toEqual([200, expect.stringContaining(text)]);
}

test.each(DOMAIN_ROUTES)("the domain serves %s", (path, request, text) =>
  expectReply(urls.ready + path, request, text),
);

test.each(CONSOLE_ROUTES)("the console serves %s", (path, request, text) => {
  const { origin, hash } = new URL(urls.console);
  const headers = { ...request.headers, authorization: `Bearer ${hash.slice(1)}` };
  return expectReply(origin + path, { ...request, headers }, text);
});

test("the domain pushes to pages from /SCADomain/push", async () => {
  const { status, headers, body } = await fetch(`${urls.ready}/SCADomain/push`, { method: "POST" });
  await body.cancel();
  expect([status, headers.get("content-type")]).toEqual([200, expect.stringContaining("text/event-stream")]);
});

test.each([
  ["HEAD", "/Soap?wsdl", 200],
  ["HEAD", "/SCADomain/scaDomain.js", 200],
  ["HEAD", "/Site/", 200],
  ["OPTIONS", "/Json", 204],
  ["GET", "/Nothing", 404],
])("the domain answers %s %s with %i", async (method, path, status) => {
  expect((await fetch(urls.ready + path, { method })).status).toBe(status);
});
