// Services that the tests of binding.ws share.
import { once } from "node:events";
import { createServer } from "node:http";
import { SCADomain } from "pienza";
import { source } from "../../../../test/support/domain.js";

export const SOAP11 = "http://schemas.xmlsoap.org/soap/envelope/";
export const SOAP12 = "http://www.w3.org/2003/05/soap-envelope";

export const MATHS = {
  "com/acme/Maths.ts": `
import type { Int } from "pienza";
export interface Line { sku: string; count: Int; note?: string }
export interface Order {
  id: bigint;
  placed: Date;
  state: "open" | "paid";
  lines: Line[];
  tags?: string[];
  photo: Uint8Array;
  parent: Order | null;
}
export class TooBig extends Error {
  limit: Int = 100;
}
export interface Maths {
  /** @throws {TooBig} */
  twice(n: Int): Int;
  echo(text: string): string;
  order(order: Order): Order;
  sum(...numbers: Int[]): Int;
  greet(name?: string): string;
  grid(rows: Int[][], sizes: Map<string, Int>, pair: [Int, Int]): string;
  read(path: string): string;
  /** @OneWay */
  note(text: string): void;
  notes(): string[];
  clear(): void;
}`,
  "com/acme/MathsImpl.ts": `
import { readFileSync } from "node:fs";
import { TooBig } from "./Maths.js";
const notes = [];
export class MathsImpl {
  twice(n) {
    if (n > 100) throw Object.assign(new TooBig(n + " is <too> big"), { secret: "undeclared" });
    return n * 2;
  }
  echo(text) { return text; }
  order(order) { return order; }
  sum(...numbers) { return numbers.reduce((a, b) => a + b, 0); }
  greet(name = "you") { return "Hello " + name; }
  grid(rows, sizes, pair) { return JSON.stringify([rows, [...sizes], pair]); }
  read(path) {
    if (path === "stack") throw new Error(new Error("inner").stack);
    return readFileSync(path, "utf8");
  }
  note(text) { notes.push(text); }
  notes() { return notes; }
  clear() { notes.length = 0; }
}`,
};

export const JAVA = '<interface.java interface="com.acme.Maths"/>';

export const maths = (name, binding = "<binding.ws/>") => `
<component name="${name}">
  <implementation.java class="com.acme.MathsImpl"/>
  <service name="MathsImpl">${JAVA}${binding}</service>
</component>`;

const boundOperation = (soap, name, rest) => `
    <operation name="${name}">
      <${soap}:operation soapAction="urn:shop:${name}"/>
      <input><${soap}:body use="literal"/></input>${rest}
    </operation>`;

function shopBinding(name, soap) {
  const output = `<output><${soap}:body use="literal"/></output>`;
  const fault = `<fault name="NoSuchItem"><${soap}:fault name="NoSuchItem" use="literal"/></fault>`;
  return `
  <binding name="${name}" type="tns:Shop">
    <${soap}:binding style="document" transport="http://schemas.xmlsoap.org/soap/http"/>
    ${boundOperation(soap, "price", output + fault)}
    ${boundOperation(soap, "restock", output)}
    ${boundOperation(soap, "log", "")}
  </binding>`;
}

/** `price` is wrapped, `restock` bare and `log` one-way. */
export const shopFiles = (address = "shop") => ({
  "wsdl/shop.wsdl": `<?xml version="1.0" encoding="UTF-8"?>
<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/"
    xmlns:soap12="http://schemas.xmlsoap.org/wsdl/soap12/" xmlns:xs="http://www.w3.org/2001/XMLSchema"
    xmlns:tns="urn:shop" xmlns:i="urn:items" targetNamespace="urn:shop">
  <types>
    <xs:schema targetNamespace="urn:shop" elementFormDefault="qualified">
      <xs:import namespace="urn:items" schemaLocation="types/items.xsd"/>
      <xs:element name="price"><xs:complexType><xs:sequence>
        <xs:element name="sku" type="xs:string"/><xs:element name="count" type="xs:int"/>
      </xs:sequence></xs:complexType></xs:element>
      <xs:element name="priceResponse"><xs:complexType><xs:sequence>
        <xs:element name="total" type="xs:double"/>
      </xs:sequence></xs:complexType></xs:element>
      <xs:element name="log"><xs:complexType><xs:sequence>
        <xs:element name="line" type="xs:string"/>
      </xs:sequence></xs:complexType></xs:element>
      <xs:element name="missing"><xs:complexType><xs:sequence>
        <xs:element name="sku" type="xs:string"/>
      </xs:sequence></xs:complexType></xs:element>
      <xs:element name="delivery" type="i:Item"/>
      <xs:element name="stock" type="i:Item"/>
    </xs:schema>
  </types>
  <message name="price"><part name="parameters" element="tns:price"/></message>
  <message name="priceResponse"><part name="parameters" element="tns:priceResponse"/></message>
  <message name="log"><part name="parameters" element="tns:log"/></message>
  <message name="missing"><part name="fault" element="tns:missing"/></message>
  <message name="delivery"><part name="item" element="tns:delivery"/></message>
  <message name="stock"><part name="item" element="tns:stock"/></message>
  <portType name="Shop">
    <operation name="price">
      <input message="tns:price"/><output message="tns:priceResponse"/>
      <fault name="NoSuchItem" message="tns:missing"/>
    </operation>
    <operation name="restock"><input message="tns:delivery"/><output message="tns:stock"/></operation>
    <operation name="log"><input message="tns:log"/></operation>
  </portType>
  ${shopBinding("Shop11", "soap")}
  ${shopBinding("Shop12", "soap12")}
  <service name="ShopService">
    <port name="Port11" binding="tns:Shop11"><soap:address location="${address}"/></port>
    <port name="Port12" binding="tns:Shop12"><soap12:address location="${address}"/></port>
  </service>
</definitions>`,
  "wsdl/types/items.xsd": `<schema xmlns="http://www.w3.org/2001/XMLSchema" targetNamespace="urn:items">
  <complexType name="Item">
    <sequence><element name="sku" type="string"/><element name="count" type="int"/></sequence>
    <attribute name="unit" type="string"/>
  </complexType>
</schema>`,
  "shop.js": `
function price(sku, count) {
  if (sku !== "007") throw Object.assign(new Error("No " + sku + " here"), { name: "NoSuchItem", sku });
  return 2.5 * count;
}
function restock(item) { return { ...item, count: item.count + 10 }; }
function log(line) { console.log(line); }`,
});

export const WSDL_INTERFACE = '<interface.wsdl interface="urn:shop#wsdl.interface(Shop)"/>';

export const shop = (name, children) => `
<component name="${name}">
  <implementation.script script="shop.js"/>
  <service name="Shop">${children}</service>
</component>`;

/** A script that passes `call(operation, ...args)` on to its reference. */
export const caller = (name, children, isolate = "") => `
<component name="${name}">
  <implementation.script script="caller.js"/>
  <reference name="peer">${children}</reference>${isolate}
</component>`;

export const CALLER = {
  "caller.js": "function call(operation, ...args) { return peer[operation](...args); }",
};

/** Starts a domain on a free port. The caller closes it. */
export async function open(components, files, options = {}) {
  const logs = [];
  const onLog = ({ text }) => logs.push(text.trim());
  const domain = await SCADomain.newInstance(source(components, files), { port: 0, onLog, ...options });
  return { domain, logs };
}

export async function listen(listener) {
  const server = createServer(listener).listen(0, "127.0.0.1");
  await once(server, "listening");
  const close = () => new Promise((resolve) => server.close(resolve).closeAllConnections());
  return { server, url: `http://127.0.0.1:${server.address().port}`, close };
}

export const envelope = (body, { namespace = SOAP11, header = "" } = {}) =>
  `<s:Envelope xmlns:s="${namespace}" xmlns:m="http://acme.com/">${header && `<s:Header>${header}</s:Header>`}<s:Body>${body}</s:Body></s:Envelope>`;

export async function post(url, body, type = "text/xml; charset=utf-8", headers = {}) {
  const response = await fetch(url, { method: "POST", body, headers: { "content-type": type, ...headers } });
  return { status: response.status, type: response.headers.get("content-type"), text: await response.text() };
}
