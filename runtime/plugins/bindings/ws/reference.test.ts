import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { rejection } from "../../../../test/support/domain.js";
import {
  CALLER,
  caller,
  envelope,
  JAVA,
  listen,
  MATHS,
  maths,
  open,
  shop,
  shopFiles,
  SOAP12,
  WSDL_INTERFACE,
} from "./subjects.fixture.js";

const EPR = (address) =>
  `<EndpointReference xmlns="http://www.w3.org/2005/08/addressing"><Address>${address}</Address></EndpointReference>`;
const COUNTER = {
  "Counter.ts": `
import { Scope } from "pienza";
@Scope("CONVERSATION")
export class Counter {
  private count = 0;
  next(): number { return ++this.count; }
}`,
};

let server, client, mock, answer, requests;
const call = (name, ...args) => client.domain.getService(name).call(...args);
const reply =
  (status, text, type = "text/xml") =>
  (response) =>
    response.writeHead(status, { "content-type": type }).end(text);
const PRICED = reply(200, envelope('<priceResponse xmlns="urn:shop"><total>1</total></priceResponse>'));

function answering(next) {
  answer = next;
  requests = [];
}

beforeAll(async () => {
  server = await open(
    [
      maths("Maths", '<binding.ws uri="/maths"/>'),
      maths("Maths12", '<binding.ws uri="/maths12" requires="SOAP.1_2"/>'),
      shop("Shop", `${WSDL_INTERFACE}<binding.ws uri="/shop"/>`),
      '<component name="Counter"><p:implementation.ts module="Counter.ts"/><service name="Counter" requires="conversational"><binding.ws uri="/counter"/></service></component>',
    ],
    { ...MATHS, ...shopFiles(), ...COUNTER },
  );
  mock = await listen(async (request, response) => {
    requests.push({ url: request.url, headers: request.headers, text: (await request.toArray()).join("") });
    answer(response);
  });
  const dead = await listen();
  await dead.close();
  const { url } = server.domain;
  const byBinding = `wsdlElement="urn:shop#wsdl.binding(Shop12)" uri="${mock.url}/uri"`;
  client = await open(
    [
      caller("Typed", `${JAVA}<binding.ws uri="${url}/maths"/>`),
      caller("Typed12", `${JAVA}<binding.ws uri="${url}/maths12" requires="SOAP.1_2"/>`),
      caller("Untyped", `<binding.ws uri="${url}/maths"/>`),
      caller("Shop", `<binding.ws uri="${url}/shop" wsdlElement="urn:shop#wsdl.binding(Shop11)"/>`),
      caller(
        "ByPort",
        `<binding.ws uri="${mock.url}/uri" wsdlElement="urn:shop#wsdl.port(ShopService/Port11)"/>`,
        '<p:isolate timeout="2s"/>',
      ),
      caller("ByReference", `<binding.ws ${byBinding}>${EPR(`${mock.url}/epr`)}</binding.ws>`),
      caller("ByUri", `<binding.ws ${byBinding}>${EPR("relative")}</binding.ws>`),
      caller("Dead", `${JAVA}<binding.ws uri="${dead.url}"/>`),
      caller("Talker", `<binding.ws uri="${url}/counter"/>`).replace(
        'name="peer"',
        'name="peer" requires="conversational"',
      ),
    ],
    { ...MATHS, ...shopFiles(`${mock.url}/wsdl`), ...CALLER },
  );
}, 60_000);
afterAll(() => Promise.all([client?.domain.close(), server?.domain.close(), mock?.close()]));

describe.each(["Typed", "Typed12"])("a script's reference, %s", (name) => {
  test("carries values by their types", async () => {
    const first = {
      id: 2n ** 70n,
      placed: new Date(86_400_123),
      state: "open",
      lines: [],
      photo: new Uint8Array(),
      parent: null,
    };
    const order = {
      ...first,
      lines: [{ sku: "007", count: 1, note: " <a>\r\n" }],
      tags: ["x"],
      photo: new Uint8Array([0, 255]),
      parent: first,
    };
    expect(await call(name, "order", order)).toEqual(order);
    expect(await call(name, "grid", [[1], []], new Map([["a b", 2]]), [3, 4])).toBe(
      '[[[1],[]],[["a b",2]],[3,4]]',
    );
    expect([await call(name, "sum", 1, 2, 3), await call(name, "greet")]).toEqual([6, "Hello you"]);
  });

  test("throws a declared fault as its error, and any other as a SoapFault", async () => {
    expect(await rejection(call(name, "twice", 101))).toMatchObject({
      name: "TooBig",
      message: "101 is <too> big",
      limit: 100,
    });
    expect(await rejection(call(name, "read", "stack"))).toMatchObject({
      name: "SoapFault",
      message: "Error: inner",
      faultCode: name === "Typed" ? "Server" : "Receiver",
    });
  });

  test("refuses what breaks the contract", async () => {
    expect((await rejection(call(name, "twice", "x"))).code).toBe("BAD_VALUE");
    expect((await rejection(call(name, "echo", "\0"))).code).toBe("BAD_VALUE");
    expect((await rejection(call(name, "thrice"))).code).toBe("NO_SUCH_OPERATION");
  });
});

test("a WSDL's wrapped, bare and one-way operations and its faults work", async () => {
  expect(await call("Shop", "price", "007", 3)).toBe(7.5);
  expect(await call("Shop", "restock", { sku: "a", count: 1, unit: "kg" })).toEqual({
    sku: "a",
    count: 11,
    unit: "kg",
  });
  expect(await rejection(call("Shop", "price", "x", 1))).toMatchObject({
    name: "NoSuchItem",
    message: "No x here",
    sku: "x",
  });
  await call("Shop", "log", "sold");
  await vi.waitFor(() => expect(server.logs).toContain("sold"));
});

test("with no contract, a result is the peer's text", async () => {
  expect(await call("Untyped", "sum", [20, 22])).toBe("42");
});

test("a conversation lasts across calls", async () => {
  expect([await call("Talker", "next"), await call("Talker", "next")]).toEqual(["1", "2"]);
});

test("the address is the WSDL port's, else the EndpointReference's, else the uri", async () => {
  answering(PRICED);
  for (const name of ["ByPort", "ByReference", "ByUri"]) expect(await call(name, "price", "a", 1)).toBe(1);
  expect(requests.map(({ url }) => url)).toEqual(["/wsdl", "/epr", "/uri"]);
  expect(requests[0].headers).toMatchObject({
    "content-type": "text/xml; charset=utf-8",
    soapaction: '"urn:shop:price"',
  });
  expect(requests[1].headers["content-type"]).toBe(
    'application/soap+xml; charset=utf-8; action="urn:shop:price"',
  );
  expect(requests[1].text).toContain(SOAP12);
});

describe("a bad peer", () => {
  const fault =
    "<s:Fault><faultcode>s:Client</faultcode><faultstring>No</faultstring><detail><why>x</why></detail></s:Fault>";

  test("that is dead is UNREACHABLE", async () => {
    expect((await rejection(call("Dead", "twice", 1))).code).toBe("UNREACHABLE");
  });

  test.each([
    ["hangs up", (response) => response.destroy(), { code: "UNREACHABLE" }],
    [
      "sends a page",
      reply(404, "<html/>", "text/html"),
      { code: "UNREACHABLE", message: expect.stringContaining("404") },
    ],
    [
      "sends no XML",
      reply(200, "<a"),
      { code: "UNREACHABLE", message: expect.stringContaining("well-formed") },
    ],
    ["sends nothing", reply(200, ""), { code: "UNREACHABLE" }],
    [
      "sends a DOCTYPE",
      reply(200, `<!DOCTYPE a>${envelope("")}`),
      { message: expect.stringContaining("DOCTYPE") },
    ],
    ["nests too deeply", reply(200, "<a>".repeat(10_000)), { code: "LIMIT_EXCEEDED" }],
    ["is overloaded", reply(503, ""), { code: "OVERLOADED" }],
    [
      "insists on a header",
      reply(200, envelope("", { header: '<m:x s:mustUnderstand="1"/>' })),
      { message: expect.stringContaining("understood") },
    ],
    ["answers another call", reply(200, envelope("<m:other/>")), { code: "BAD_VALUE" }],
    [
      "sends its own fault",
      reply(500, envelope(fault)),
      { name: "SoapFault", message: "No", faultCode: "Client", faultDetail: "<why>x</why>" },
    ],
    ["never answers", () => undefined, { code: "TIMEOUT" }],
  ])("that %s is tried once", async (_, behaviour, error) => {
    answering(behaviour);
    expect(await rejection(call("ByPort", "price", "a", 1))).toMatchObject(error);
    expect(requests).toHaveLength(1);
  });
});
