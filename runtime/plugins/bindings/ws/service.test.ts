import { once } from "node:events";
import { request } from "node:http";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import {
  envelope,
  JAVA,
  MATHS,
  maths,
  open,
  post,
  shop,
  shopFiles,
  SOAP11,
  SOAP12,
  WSDL_INTERFACE,
} from "./subjects.fixture.js";

const TYPE12 = "application/soap+xml";
const TWICE = "<m:twice><arg0>21</arg0></m:twice>";
const echo = (text) => envelope(`<m:echo><arg0>${text}</arg0></m:echo>`);
const conversation = (id) =>
  `<From xmlns="http://www.w3.org/2005/08/addressing"><ReferenceParameters><ConversationID xmlns="http://tuscany.apache.org/xmlns/sca/1.0">${id}</ConversationID></ReferenceParameters></From>`;

let domain;
const at = (path) => `${domain.url}/${path}`;
const get = async (url) => (await fetch(url)).text();

beforeAll(async () => {
  const components = [
    maths("Inner", ""),
    `<service name="Maths" promote="Inner">${JAVA}<binding.ws/></service>`,
    maths("Only11", '<binding.ws uri="/only11" requires="SOAP.1_1"/>'),
    maths("Only12", '<binding.ws uri="/only12" requires="SOAP.1_2"/>'),
    maths("Guarded", '<binding.ws uri="/guarded" requires="SOAP authentication"/>'),
    shop("ByService", '<binding.ws uri="/shop" wsdlElement="urn:shop#wsdl.service(ShopService)"/>'),
    shop("ByPort", '<binding.ws uri="/port" wsdlElement="urn:shop#wsdl.port(ShopService/Port12)"/>'),
    shop("ByInterface", `${WSDL_INTERFACE}<binding.ws uri="/interface"/>`),
    shop("Untyped", '<binding.ws uri="/untyped"/>'),
  ];
  ({ domain } = await open(
    components,
    { ...MATHS, ...shopFiles() },
    {
      limits: { messageSize: 2 ** 20 },
      authenticate: ({ headers }) => headers.authorization === "Bearer good" && "ann",
    },
  ));
}, 60_000);
afterAll(() => domain?.close());

describe("calls", () => {
  test("an operation is wrapped as Tuscany wraps it", async () => {
    const { status, type, text } = await post(at("Maths"), envelope(TWICE));
    expect([status, type]).toEqual([200, "text/xml; charset=utf-8"]);
    expect(text).toContain(
      `<soap:Envelope xmlns:soap="${SOAP11}"><soap:Body><m:twiceResponse xmlns:m="http://acme.com/"><return>42</return></m:twiceResponse>`,
    );
  });

  test("SOAP 1.2 is answered in 1.2", async () => {
    const { type, text } = await post(at("Maths"), envelope(TWICE, { namespace: SOAP12 }), TYPE12);
    expect(type).toBe(`${TYPE12}; charset=utf-8`);
    expect(text).toMatch(new RegExp(`${SOAP12}.*<return>42</return>`));
  });

  test.each([
    ["<m:echo><arg0> 007&#13;&lt;a> </arg0></m:echo>", "<return> 007&#13;&lt;a&gt; </return>"],
    ["<m:sum/>", "<return>0</return>"],
    ["<m:sum><arg0>1</arg0><arg0>2</arg0></m:sum>", "<return>3</return>"],
    ["<m:greet/>", "<return>Hello you</return>"],
    ["<m:clear/>", '<m:clearResponse xmlns:m="http://acme.com/"/>'],
    ['<m:twice s:encodingStyle=""><arg0>1</arg0></m:twice>', "<return>2</return>"],
  ])("%s", async (body, reply) => {
    expect((await post(at("Maths"), envelope(body))).text).toContain(reply);
  });

  test("a one-way operation gets 202 and no body, and runs", async () => {
    const reply = await post(at("Maths"), envelope("<m:note><arg0>hi</arg0></m:note>"));
    expect([reply.status, reply.text]).toEqual([202, ""]);
    await vi.waitFor(async () => expect(await domain.getService("Inner").notes()).toEqual(["hi"]));
  });

  test("a bare operation takes and gives whole elements", async () => {
    const body = '<d:delivery xmlns:d="urn:shop" unit="kg"><sku>a</sku><count>1</count></d:delivery>';
    expect((await post(at("shop"), envelope(body))).text).toContain(
      '<soap:Body><m:stock xmlns:m="urn:shop" unit="kg"><sku>a</sku><count>11</count></m:stock></soap:Body>',
    );
  });

  test("with no contract, children are the arguments in order", async () => {
    const { text } = await post(at("untyped"), envelope("<m:price><sku>007</sku><count>4</count></m:price>"));
    expect(text).toMatch(/<m:priceResponse xmlns:m="http:\/\/acme.com\/"><return xsi:type="xs:int">10</);
    for (const name of ["constructor", "_listOperations", "prise"])
      expect((await post(at("untyped"), envelope(`<m:${name}/>`))).text).toMatch(
        /soap:Client.*no operation/i,
      );
  });

  test("a guarded service refuses with a fault", async () => {
    const refused = await post(at("guarded"), envelope(TWICE));
    expect([refused.status, refused.text]).toEqual([401, expect.stringContaining("soap:Client")]);
    expect(
      (await post(at("guarded"), envelope(TWICE), "text/xml", { authorization: "Bearer good" })).status,
    ).toBe(200);
  });
});

describe("faults", () => {
  const tooBig = "<m:twice><arg0>101</arg0></m:twice>";
  const detail =
    '<m:TooBig xmlns:m="http://acme.com/"><limit>100</limit><message>101 is &lt;too&gt; big</message></m:TooBig>';

  test("a declared error carries its message and declared fields alone", async () => {
    const { status, text } = await post(at("Maths"), envelope(tooBig));
    expect(status).toBe(500);
    expect(text).toContain(
      `<soap:Fault><faultcode>soap:Server</faultcode><faultstring>101 is &lt;too&gt; big</faultstring><detail>${detail}</detail></soap:Fault>`,
    );
    const other = await post(at("Maths"), envelope(tooBig, { namespace: SOAP12 }), TYPE12);
    expect(other.status).toBe(500);
    expect(other.text).toContain(
      `<soap:Value>soap:Receiver</soap:Value></soap:Code><soap:Reason><soap:Text xml:lang="en">101 is &lt;too&gt; big</soap:Text></soap:Reason><soap:Detail>${detail}`,
    );
  });

  test.each([
    [`${import.meta.dirname}/absent`, "ENOENT: no such file or directory, open (path)"],
    ["stack", "Error: inner"],
  ])("a client sees no path or stack: %#", async (path, reason) => {
    const { text } = await post(at("Maths"), envelope(`<m:read><arg0>${path}</arg0></m:read>`));
    expect(text).toContain(`<faultstring>${reason}</faultstring></soap:Fault>`);
  });

  test("a header that must be understood stops the call, if it is meant for us", async () => {
    const send = (attributes, namespace = SOAP11) =>
      post(
        at("Maths"),
        envelope(TWICE, { namespace, header: `<x:Tx xmlns:x="urn:x" ${attributes}/>` }),
        namespace === SOAP11 ? "text/xml" : TYPE12,
      );
    expect(await send('s:mustUnderstand="1"')).toMatchObject({
      status: 500,
      text: expect.stringContaining("soap:MustUnderstand"),
    });
    expect((await send('s:mustUnderstand="true"', SOAP12)).text).toContain(
      '<soap:NotUnderstood xmlns:q="urn:x" qname="q:Tx"/>',
    );
    expect((await send('s:mustUnderstand="0"')).status).toBe(200);
    expect((await send('s:mustUnderstand="1" s:actor="urn:other"')).status).toBe(200);
    expect((await send(`s:mustUnderstand="1" s:role="${SOAP12}/role/none"`, SOAP12)).status).toBe(200);
  });

  test("a reply relates to its request, and goes to no other address", async () => {
    const wsa = 'xmlns="http://www.w3.org/2005/08/addressing" s:mustUnderstand="1"';
    const send = (header) => post(at("Maths"), envelope(TWICE, { header }));
    expect((await send(`<MessageID ${wsa}>urn:1</MessageID>`)).text).toMatch(
      /RelatesTo[^>]*>urn:1<.*<return>42/,
    );
    expect((await send(`<ReplyTo ${wsa}><Address>urn:elsewhere</Address></ReplyTo>`)).text).toContain(
      "soap:MustUnderstand",
    );
  });

  test.each([
    ["Maths", "urn:other", "text/xml", SOAP11, 2],
    ["only11", SOAP12, TYPE12, SOAP11, 1],
    ["only12", SOAP11, "text/xml", SOAP11, 1],
    ["only12", "urn:other", TYPE12, SOAP12, 1],
  ])("%s answers %s with VersionMismatch", async (path, namespace, type, answer, supported) => {
    const { status, text } = await post(at(path), envelope(TWICE, { namespace }), type);
    expect([status, text.match(/SupportedEnvelope/g).length]).toEqual([500, supported]);
    expect(text).toMatch(new RegExp(`xmlns:soap="${answer}".*soap:VersionMismatch`));
  });
});

describe("bad input", () => {
  test.each([
    ["no XML", "{}", 400, "not well-formed"],
    ["nothing", "", 400, "not well-formed"],
    ["a cut message", envelope(TWICE).slice(0, -20), 400, "not well-formed"],
    ["a DOCTYPE", `<!DOCTYPE a [<!ENTITY e "x">]>${echo("&e;")}`, 400, "DOCTYPE"],
    ["deep nesting", echo("<a>".repeat(50_000)), 400, "nest"],
    ["too much", echo("x".repeat(2 ** 21)), 413, "over the limit"],
    ["no Body", `<s:Envelope xmlns:s="${SOAP11}"/>`, 500, "one Body"],
    ["a long conversation id", envelope(TWICE, { header: conversation("x".repeat(1001)) }), 500, "at most"],
    ["an empty Body", envelope(""), 500, "Body is empty"],
    ["two calls", envelope(TWICE + TWICE), 500, "2 elements"],
    ["an unknown operation", envelope("<m:twise/>"), 500, '"twice"'],
    ["a method of every object", envelope("<m:constructor/>"), 500, "No operation"],
    ["another namespace", envelope('<twice xmlns="urn:x"/>'), 500, 'namespace "http://acme.com/"'],
    ["a wrong value", envelope("<m:twice><arg0>x</arg0></m:twice>"), 500, 'twice.arg0 is "x"'],
    ["a missing argument", envelope("<m:twice/>"), 500, "twice.arg0 is missing"],
  ])("%s is the client's fault", async (_, body, status, reason) => {
    const reply = await post(at("Maths"), body);
    expect(reply).toMatchObject({ status, text: expect.stringContaining("<faultcode>soap:Client<") });
    expect(reply.text).toContain(reason);
    expect((await post(at("Maths"), envelope(TWICE))).status).toBe(200);
  });

  test("in SOAP 1.2 the sender's fault is 400", async () => {
    const reply = await post(at("Maths"), envelope("<m:twice/>", { namespace: SOAP12 }), TYPE12);
    expect(reply).toMatchObject({ status: 400, text: expect.stringContaining("soap:Sender") });
  });

  test("a wrong content type, charset, method or origin is refused with a fault", async () => {
    const replies = [
      await post(at("Maths"), envelope(TWICE), "text/plain"),
      await post(at("Maths"), envelope(TWICE), "text/xml; charset=klingon"),
      await post(at("Maths"), envelope(TWICE), "text/xml", { origin: "http://other.example" }),
      await fetch(at("Maths")).then(async (reply) => ({ status: reply.status, text: await reply.text() })),
    ];
    expect(replies.map(({ status }) => status)).toEqual([415, 415, 403, 405]);
    for (const { text } of replies) expect(text).toContain("soap:Client");
  });

  test.each([
    ["text/xml; charset=ISO-8859-1", Buffer.from(echo("è"), "latin1")],
    ["text/xml", Buffer.from(`<?xml version="1.0" encoding="ISO-8859-1"?>${echo("è")}`, "latin1")],
    ["text/xml; charset=utf-16", Buffer.from(`\uFEFF${echo("è")}`, "utf16le")],
  ])("the charset is honoured: %s", async (type, body) => {
    expect((await post(at("Maths"), body, type)).text).toContain("<return>è</return>");
  });

  test("a slow body gets 408, and meanwhile a full server says 503", async () => {
    const options = { maxRequests: 1, limits: { timeout: "2s" } };
    const { domain } = await open([shop("S", '<binding.ws uri="/s"/>')], shopFiles(), options);
    onTestFinished(() => domain.close());
    const slow = request(`${domain.url}/s`, {
      method: "POST",
      headers: { "content-type": "text/xml", expect: "100-continue" },
    });
    slow.on("error", () => undefined).flushHeaders();
    await once(slow, "continue");
    expect(await post(`${domain.url}/s`, envelope(TWICE))).toMatchObject({
      status: 503,
      text: expect.stringContaining("soap:Server"),
    });
    const [reply] = await once(slow, "response");
    expect([reply.statusCode, (await reply.toArray()).join("")]).toEqual([
      408,
      expect.stringContaining("soap:Client"),
    ]);
    slow.destroy();
  });
});

describe("?wsdl", () => {
  test("is generated with Tuscany's names", async () => {
    const text = await get(at("Maths?wsdl"));
    for (const part of [
      'targetNamespace="http://acme.com/"',
      '<wsdl:portType name="Maths">',
      'name="MathsBinding" type="tns:Maths"',
      'name="MathsService"><wsdl:port name="MathsPort"',
      `<soap:address location="${at("Maths")}"/>`,
      '<xs:element name="twice"><xs:complexType><xs:sequence><xs:element name="arg0" type="xs:int"/>',
      '<xs:element name="lines" type="tns:Line" minOccurs="0" maxOccurs="unbounded"/>',
      '<xs:element name="parent" type="tns:Order" nillable="true"/>',
      '<wsdl:fault name="TooBig" message="tns:TooBig"/>',
    ])
      expect(text).toContain(part);
    expect(text).not.toContain("noteResponse");
    expect(await get(at("only12?WSDL"))).toContain(`<soap12:address location="${at("only12")}"/>`);
  });

  test("of a script with no interface names its functions", async () => {
    const text = await get(at("untyped?wsdl"));
    expect(text).toMatch(
      /<xs:element name="price">.*?<xs:element name="arg1" type="xs:anyType"[^>]*><\/xs:sequence>/,
    );
    expect(text).toContain('<wsdl:operation name="restock">');
  });

  test("is the user's own, with this endpoint's ports, address and schemas", async () => {
    const addresses = (text) =>
      [...text.matchAll(/<(\w+):address location="([^"]*)"/g)].map((match) => match.slice(1));
    const text = await get(at("shop?wsdl"));
    expect(addresses(text)).toEqual([
      ["soap", at("shop")],
      ["soap12", at("shop")],
    ]);
    expect(addresses(await get(at("port?wsdl")))).toEqual([["soap12", at("port")]]);
    expect(addresses(await get(at("interface?wsdl")))).toEqual([["soap", at("interface")]]);
    expect(text).toContain(`schemaLocation="${at("shop?xsd=types/items.xsd")}"`);
    expect(await get(at("shop?xsd=types/items.xsd"))).toContain('<complexType name="Item">');
  });

  test.each(["xsd=../shop.js", "xsd=shop.wsdl", "xsd", "wsdl=../test.composite"])(
    "?%s gives no other file",
    async (query) => {
      expect((await fetch(at(`shop?${query}`))).status).toBe(404);
    },
  );
});

test("a one-way operation's failure is logged", async () => {
  const components = [shop("S", '<operation name="price" p:oneWay="true"/><binding.ws uri="/s"/>')];
  const started = await open(components, shopFiles());
  onTestFinished(() => started.domain.close());
  expect((await post(`${started.domain.url}/s`, envelope("<m:price><a>x</a></m:price>"))).status).toBe(202);
  await vi.waitFor(() => expect(started.logs.join()).toContain("No x here"));
});
