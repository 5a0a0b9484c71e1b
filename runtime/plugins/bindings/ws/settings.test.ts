import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { check } from "../../../../dist/runtime/core/domain/check.js";
import { source } from "../../../../test/support/domain.js";
import {
  CALLER,
  caller,
  envelope,
  JAVA,
  MATHS,
  open,
  post,
  shop,
  shopFiles,
  WSDL_INTERFACE,
} from "./subjects.fixture.js";

const EPR =
  '<EndpointReference xmlns="http://www.w3.org/2005/08/addressing"><Address>http://localhost/epr</Address></EndpointReference>';
const naming = (part, rest = "", children = "") =>
  `<binding.ws wsdlElement="urn:shop#wsdl.${part}" ${rest}>${children}</binding.ws>`;
const edited = (from, to) => ({ "wsdl/shop.wsdl": shopFiles()["wsdl/shop.wsdl"].replaceAll(from, to) });

async function serving(components, files) {
  const { domain } = await open(components, files);
  onTestFinished(() => domain.close());
  return domain.url;
}

describe("problems", () => {
  const clash = { "Clash.ts": "export interface Clash { get(): string; getResponse(): string }" };

  test.each([
    ["InvalidWsdlElementAttr", '<binding.ws wsdlElement="urn:shop"/>'],
    ["InvalidWsdlElementAttr", naming("port(ShopService)")],
    ["MustUseWsdlBinding", naming("service(ShopService)", "", EPR)],
    ["WsdlServiceDoesNotMatch", naming("service(Shop)")],
    ["WsdlServiceDoesNotMatch", '<binding.ws wsdlElement="urn:other#wsdl.service(ShopService)"/>'],
    ["WsdlPortTypeDoesNotMatch", naming("endpoint(ShopService/Port13)")],
    ["WsdlPortTypeDoesNotMatch", naming("binding(Shop11)"), edited('type="tns:Shop"', 'type="tns:Shed"')],
    ["WsdlBindingDoesNotMatch", naming("binding(Shop13)")],
    ["WsdlInterfaceDoesNotMatch", JAVA + naming("binding(Shop11)")],
    ["UnsupportedWSDLBinding", naming("binding(Shop11)", 'requires="SOAP.1_2"')],
    ["UnsupportedWSDLBinding", naming("binding(Shop11)"), edited('"literal"', '"encoded"')],
    ["UnsupportedWSDLBinding", naming("service(ShopService)"), edited("soap/http", "soap/jms")],
    ["WsdlGenerationFailed", '<interface.java interface="Clash"/><binding.ws/>', clash],
    ["PolicyRelatedException", '<binding.ws requires="SOAP.1_1 SOAP.1_2"/>'],
    ["PolicyRelatedException", '<binding.ws requires="MTOM"/>'],
    ["InvalidBindingURI", '<binding.ws uri="jms:/queue"/>'],
  ])("%s: %s", async (id, children, files = {}) => {
    const { problems } = await check(source([shop("S", children)], { ...MATHS, ...shopFiles(), ...files }));
    expect(problems).toContainEqual(expect.objectContaining({ messageId: id, severity: "error", line: 5 }));
  });

  test("a reference needs an address", async () => {
    const { problems } = await check(
      source([caller("C", naming("service(ShopService)"))], { ...shopFiles(), ...CALLER }),
    );
    expect(problems.map(({ messageId }) => messageId)).toEqual(["InvalidBindingURI"]);
  });

  test("callbacks are warned of", async () => {
    const both = WSDL_INTERFACE.replace("/>", ' callbackInterface="urn:shop#wsdl.interface(Shop)"/>');
    const { problems } = await check(source([shop("S", `${both}<binding.ws/>`)], shopFiles()));
    expect(problems).toMatchObject([{ messageId: "UnsupportedFeature", severity: "warning" }]);
  });

  test.skipIf(!process.env.SCA_CORPUS)("Tuscany's faulty elements raise their ids", async () => {
    const corpus = process.env.SCA_CORPUS;
    const rows = readFileSync(join(corpus, "expected-problems.tsv"), "utf8").match(/^.*\/wsxml\/.*$/gm);
    expect(rows.length).toBeGreaterThan(0);
    for (const [file, id] of rows.map((row) => row.split("\t"))) {
      const { problems } = await check(join(corpus, file));
      expect(
        problems.map(({ messageId }) => messageId),
        file,
      ).toContain(id);
    }
  });
});

test("a service is at the WSDL port's address, else the EndpointReference's, else its uri", async () => {
  const components = [
    shop("A", naming("port(ShopService/Port11)", 'uri="/a"')),
    shop("B", naming("binding(Shop11)", 'uri="/b"', EPR)),
    shop("C", naming("binding(Shop11)", 'uri="/c"')),
  ];
  const url = await serving(components, shopFiles("http://localhost/port"));
  const statusAt = async (path) => (await fetch(`${url}/${path}?wsdl`)).status;
  expect(await Promise.all(["port", "epr", "c", "a", "b"].map(statusAt))).toEqual([200, 200, 200, 404, 404]);
});

test.each(["inline", "worker", "sandbox"])(
  "a class with no interface is described by its methods, in mode %s",
  async (mode) => {
    const files = {
      "shop/Till.ts": `
import type { Double } from "pienza";
export class Till {
  half(n: Double, at: Date): { n: number; year: number } { return { n: n / 2, year: at.getUTCFullYear() }; }
}`,
    };
    const till = `<component name="Till"><implementation.java class="shop.Till"/><service name="Till"><binding.ws uri="/till"/></service><p:isolate mode="${mode}"/></component>`;
    const url = await serving([till], files);
    expect(await (await fetch(`${url}/till?wsdl`)).text()).toMatch(
      /targetNamespace="http:\/\/shop\/".*name="arg1" type="xs:dateTime"/,
    );
    const { text } = await post(
      `${url}/till`,
      envelope(
        '<t:half xmlns:t="http://shop/"><arg0>3</arg0><arg1>2020-05-01T00:00:00.123456Z</arg1></t:half>',
      ),
    );
    expect(text).toContain("<return><n>1.5</n><year>2020</year></return>");
  },
);

test("a component sees a message in its own databinding", async () => {
  const files = {
    ...shopFiles(),
    "shop.js":
      'function restock(xml) { return xml.replace(">1<", ">99<"); } function price() {} function log() {}',
  };
  const component = shop("S", `${WSDL_INTERFACE}<binding.ws uri="/s"/>`).replace(
    'name="Shop"',
    'name="Shop" p:databinding="xml"',
  );
  const url = await serving([component], files);
  const { text } = await post(
    `${url}/s`,
    envelope('<d:delivery xmlns:d="urn:shop"><sku>007</sku><count>1</count></d:delivery>'),
  );
  expect(text).toContain('<m:stock xmlns:m="urn:shop"><sku>007</sku><count>99</count></m:stock>');
});

test("rpc/literal, header parts and bare operations that look alike work both ways", async () => {
  const body = (parts = "") => `<soap:body use="literal" namespace="urn:rpc" ${parts}/>`;
  const operation = (name, style, input = body()) =>
    `<operation name="${name}"><soap:operation soapAction="${name}" style="${style}"/><input>${input}</input><output>${body()}</output></operation>`;
  const abstract = (name, input, output) =>
    `<operation name="${name}"><input message="t:${input}"/><output message="t:${output}"/></operation>`;
  const files = {
    ...CALLER,
    "shop.js":
      "function add(a, b) { return a + b; } function up(s) { return s.toUpperCase(); } function sign(s, who) { return s + who; }",
    "a.wsdl": `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/" xmlns:xs="http://www.w3.org/2001/XMLSchema" xmlns:t="urn:shop" targetNamespace="urn:shop">
<types><xs:schema targetNamespace="urn:shop"><xs:element name="text" type="xs:string"/><xs:element name="who" type="xs:string"/></xs:schema></types>
<message name="pair"><part name="a" type="xs:int"/><part name="b" type="xs:int"/></message>
<message name="sum"><part name="sum" type="xs:int"/></message>
<message name="text"><part name="text" element="t:text"/></message>
<message name="signed"><part name="text" element="t:text"/><part name="who" element="t:who"/></message>
<portType name="Shop">${abstract("add", "pair", "sum")}${abstract("up", "text", "text")}${abstract("sign", "signed", "text")}</portType>
<binding name="B" type="t:Shop"><soap:binding transport="http://schemas.xmlsoap.org/soap/http"/>
${operation("add", "rpc")}${operation("up", "document")}
${operation("sign", "document", `${body('parts="text"')}<soap:header message="t:signed" part="who" use="literal"/>`)}
</binding></definitions>`,
  };
  const url = `${await serving([shop("S", naming("binding(B)", 'uri="/s"'))], files)}/s`;
  expect((await post(url, envelope('<r:add xmlns:r="urn:rpc"><a>1</a><b>2</b></r:add>'))).text).toContain(
    '<m:addResponse xmlns:m="urn:rpc"><sum>3</sum>',
  );
  const text = '<text xmlns="urn:shop">a</text>';
  const header = '<who xmlns="urn:shop" s:mustUnderstand="1">b</who>';
  expect((await post(url, envelope(text, { header }), "text/xml", { soapaction: '"sign"' })).text).toContain(
    ">ab<",
  );
  expect((await post(url, envelope(text))).text).toContain('Send one of the actions "up", "sign"');
  expect(await (await fetch(`${url}?wsdl`)).text()).toContain(`location="${url}"`);

  const { domain } = await open([caller("C", naming("binding(B)", `uri="${url}"`))], files);
  onTestFinished(() => domain.close());
  const { call } = domain.getService("C");
  expect([await call("add", 1, 2), await call("up", "a"), await call("sign", "a", "b")]).toEqual([
    3,
    "A",
    "ab",
  ]);
});

test("the WSDL may be one that another contribution exports", async () => {
  const manifest = (child) => ({
    "META-INF/sca-contribution.xml": `<contribution xmlns="http://www.osoa.org/xmlns/sca/1.0"><${child} namespace="urn:shop"/></contribution>`,
  });
  const { domain } = await open([], { ...shopFiles(), ...manifest("export") });
  onTestFinished(() => domain.close());
  const components = [
    shop("A", naming("binding(Shop11)", 'uri="/a"')),
    shop("B", `${WSDL_INTERFACE}<binding.ws uri="/b"/>`),
  ];
  await domain.addContribution(
    source(components, { "shop.js": shopFiles()["shop.js"], ...manifest("import") }),
  );
  for (const path of ["a", "b"])
    expect(await (await fetch(`${domain.url}/${path}?xsd=types/items.xsd`)).text()).toContain('name="Item"');
});
