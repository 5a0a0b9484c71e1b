// A contribution as a user of the release wrote it.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";

const XSD = "http://www.w3.org/2001/XMLSchema";

const composite = (content) =>
  `<composite xmlns="http://www.osoa.org/xmlns/sca/1.0" xmlns:xsd="${XSD}" targetNamespace="urn:shop" name="Shop">${content}</composite>`;

export const script = (name, content = "") =>
  `<component name="${name}"><implementation.script script="tax.js"/>${content}</component>`;

const FILES = {
  "tax.js": "function rate(country) { return country === 'IT' ? 22 : 0; }",
  "web/index.html": "<h1>Shop</h1>",
  "web/css/shop.css": "h1 {}",
  "tax.xsd": `<schema xmlns="${XSD}" targetNamespace="urn:shop" elementFormDefault="qualified">
    <element name="rate"><complexType><sequence><element name="country" type="string"/></sequence></complexType></element>
    <element name="rateResponse"><complexType><sequence><element name="percent" type="int"/></sequence></complexType></element>
  </schema>`,
  "tax.wsdl": `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:s="urn:shop" targetNamespace="urn:shop">
    <types><schema xmlns="${XSD}"><import namespace="urn:shop" schemaLocation="tax.xsd"/></schema></types>
    <message name="in"><part name="body" element="s:rate"/></message>
    <message name="out"><part name="body" element="s:rateResponse"/></message>
    <portType name="Tax"><operation name="rate"><input message="s:in"/><output message="s:out"/></operation></portType>
    <portType name="Other"><operation name="other"><input message="s:in"/></operation></portType>
  </definitions>`,
};

export const TAX_INTERFACE = '<interface.wsdl interface="urn:shop#wsdl.interface(Tax)"/>';

/** Writes the shop with this content in its composite. */
export function writeShop(content, files = {}) {
  const folder = mkdtempSync(join(tmpdir(), "pienza-release-"));
  for (const [path, text] of Object.entries({ ...FILES, ...files, "Shop.composite": composite(content) })) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
  return { folder, remove: () => rmSync(folder, { recursive: true }) };
}

/** The arguments of each run that has a result in frozen/, for a shop that holds `script("Tax")`. */
export const BENCH_RUNS = Object.fromEntries(
  Object.entries({ "bench.json": "--concurrency 2", "bench-rate.json": "--rate 200" }).map(([file, load]) => [
    file,
    `bench . Tax rate IT --json --duration 200ms --warmup 0 ${load}`.split(" "),
  ]),
);
