import { execFile } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import soap from "soap";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { rejection } from "../../../../test/support/domain.js";
import {
  CALLER,
  caller,
  envelope,
  listen,
  MATHS,
  maths,
  open,
  post,
  shop,
  shopFiles,
  WSDL_INTERFACE,
} from "./subjects.fixture.js";

let domain, logs;
const wsdlOf = (path) => `${domain.url}/${path}?wsdl`;

/** The WSDL with its port type alone. */
const abstractShop = () => {
  const files = shopFiles();
  const wsdl = files["wsdl/shop.wsdl"]
    .replace(/<binding name[^]*<\/service>/, "")
    .replaceAll("urn:shop", "urn:abstract");
  return { "wsdl/abstract.wsdl": wsdl };
};

beforeAll(async () => {
  ({ domain, logs } = await open(
    [
      maths("Maths11", '<binding.ws uri="/maths1.1"/>'),
      maths("Maths12", '<binding.ws uri="/maths1.2" requires="SOAP.1_2"/>'),
      shop("Shop11", '<binding.ws uri="/shop1.1" wsdlElement="urn:shop#wsdl.port(ShopService/Port11)"/>'),
      shop("Shop12", '<binding.ws uri="/shop1.2" wsdlElement="urn:shop#wsdl.binding(Shop12)"/>'),
      shop("Untyped", '<binding.ws uri="/untyped"/>'),
      shop("Abstract", `${WSDL_INTERFACE.replace("urn:shop", "urn:abstract")}<binding.ws uri="/abstract"/>`),
    ],
    { ...MATHS, ...shopFiles(), ...abstractShop() },
  ));
}, 60_000);
afterAll(() => domain?.close());

describe.each(["1.1", "1.2"])("the package soap, with SOAP %s,", (version) => {
  const options = { forceSoap12Headers: version === "1.2" };

  test("calls a generated WSDL", async () => {
    const client = await soap.createClientAsync(wsdlOf(`maths${version}`), options);
    expect((await client.twiceAsync({ arg0: 21 }))[0]).toEqual({ return: 42 });
    expect((await client.echoAsync({ arg0: "007 <è>" }))[0]).toEqual({ return: "007 <è>" });
    expect((await client.sumAsync({ arg0: [1, 2, 3] }))[0]).toEqual({ return: 6 });
    const lines = [{ sku: "a", count: 1 }];
    const order = {
      id: 7,
      placed: "2020-01-02T03:04:05Z",
      state: "paid",
      lines,
      photo: "AP8=",
      parent: null,
    };
    const [{ return: echoed }] = await client.orderAsync({ arg0: order });
    expect(echoed).toMatchObject({ id: 7, placed: new Date(order.placed), lines, photo: "AP8=" });
    await client.noteAsync({ arg0: "hi" });
    await vi.waitFor(async () => expect((await client.notesAsync({}))[0]).toEqual({ return: ["hi"] }));
    await client.clearAsync({});
    const { Fault } = (await rejection(client.twiceAsync({ arg0: 101 }))).root.Envelope.Body;
    expect((Fault.detail ?? Fault.Detail).TooBig).toMatchObject({ message: "101 is <too> big" });
  });

  test("calls the user's WSDL", async () => {
    const client = await soap.createClientAsync(wsdlOf(`shop${version}`), options);
    expect((await client.priceAsync({ sku: "007", count: 3 }))[0]).toEqual({ total: 7.5 });
    const [stock] = await client.restockAsync({ sku: "a", count: 1 });
    expect([stock.sku, Number(stock.count)]).toEqual(["a", 11]);
  });

  test("serves a script's reference", async () => {
    const folder = mkdtempSync(join(tmpdir(), "pienza-ws-"));
    const peer = await listen();
    onTestFinished(() => peer.close().then(() => rmSync(folder, { recursive: true })));
    const files = shopFiles(`${peer.url}/shop`);
    for (const [path, text] of Object.entries(files)) {
      mkdirSync(dirname(join(folder, path)), { recursive: true });
      writeFileSync(join(folder, path), text);
    }
    const logged = [];
    const detail = { $xml: '<missing xmlns="urn:shop"><sku>x</sku></missing>' };
    const Fault =
      version === "1.1"
        ? { faultcode: "soap:Server", faultstring: "None left", detail, statusCode: 500 }
        : {
            Code: { Value: "soap:Receiver" },
            Reason: { Text: "None left" },
            Detail: detail,
            statusCode: 500,
          };
    const port = {
      price({ sku, count }) {
        if (sku === "x") throw { Fault };
        return { total: count * 1.5 };
      },
      restock: ({ sku, count }) => ({ sku, count: Number(count) + 1 }),
      log: ({ line }) => void logged.push(line),
    };
    const name = `Port${version.replace(".", "")}`;
    await new Promise((resolve, reject) =>
      soap.listen(peer.server, {
        ...options,
        path: "/shop",
        services: { ShopService: { Port11: port, Port12: port } },
        xml: files["wsdl/shop.wsdl"],
        uri: join(folder, "wsdl/shop.wsdl"),
        callback: (error) => (error ? reject(error) : resolve()),
      }),
    );
    const binding = `<binding.ws wsdlElement="urn:shop#wsdl.port(ShopService/${name})"/>`;
    const client = await open([caller("Caller", binding)], { ...files, ...CALLER });
    onTestFinished(() => client.domain.close());
    const { call } = client.domain.getService("Caller");
    expect(await call("price", "007", 3)).toBe(4.5);
    expect(await call("restock", { sku: "007", count: 1 })).toEqual({ sku: "007", count: 2 });
    expect(await rejection(call("price", "x", 1))).toMatchObject({
      name: "NoSuchItem",
      message: "None left",
      sku: "x",
    });
    await call("log", "sold");
    await vi.waitFor(() => expect(logged).toEqual(["sold"]));
  });
});

/** Runs Python with `service`, a zeep proxy, and gives what it leaves in `seen`. */
async function zeep(path, code) {
  const program = `
import datetime, json, sys, zeep
from zeep.helpers import serialize_object
transport = zeep.Transport()
transport.session.trust_env = False
service = zeep.Client(sys.argv[1], transport=transport).service
def fault(call):
    try: call()
    except zeep.exceptions.Fault as error:
        return [error.message, error.detail[0].tag, [child.text for child in error.detail[0]]]
${code}
print(json.dumps(serialize_object(seen), default=str))`;
  return JSON.parse((await promisify(execFile)("/usr/bin/python3", ["-c", program, wsdlOf(path)])).stdout);
}

test.each(["1.1", "1.2"])("zeep calls a generated WSDL with SOAP %s", async (version) => {
  const seen = await zeep(
    `maths${version}`,
    `
first = dict(id=2**70, placed=datetime.datetime(2020, 1, 2, tzinfo=datetime.timezone.utc), state="open", photo=b"\\0\\xff", parent=None)
order = service.order(dict(first, lines=[dict(sku="007", count=1)], tags=["a", "b"], parent=first))
seen = [
    service.twice(21), service.echo("è <\\r\\n>"), service.sum([1, 2]), service.greet(), service.note("z"), service.clear(),
    service.grid([dict(item=[1, 2])], dict(entry=[dict(key="a", value=1)]), dict(item=[3, 4])),
    [order[key] == first[key] for key in ["id", "placed", "state", "photo"]], order.lines, order.tags, order.parent.lines,
    fault(lambda: service.twice(101)),
]`,
  );
  expect(seen).toEqual([
    ...[42, "è <\r\n>", 3, "Hello you", null, null, '[[[1,2]],[["a",1]],[3,4]]'],
    ...[[true, true, true, true], [{ sku: "007", count: 1, note: null }], ["a", "b"], []],
    ["101 is <too> big", "{http://acme.com/}TooBig", ["100", "101 is <too> big"]],
  ]);
});

test.each([
  ["shop1.1", "urn:shop"],
  ["shop1.2", "urn:shop"],
  ["abstract", "urn:abstract"],
])("zeep calls the user's WSDL at %s", async (path, namespace) => {
  const code = `seen = [service.price("007", 3), service.restock("a", 1, unit="kg"), service.log("${path}"), fault(lambda: service.price("x", 1))]`;
  expect(await zeep(path, code)).toEqual([
    7.5,
    { sku: "a", count: 11, unit: "kg" },
    null,
    ["No x here", `{${namespace}}missing`, ["x"]],
  ]);
  await vi.waitFor(() => expect(logs).toContain(path));
});

test("libxml2 finds a reply valid against the generated schema, for every kind of type", async () => {
  const kinds = `
import type { Decimal, Int, Long } from "pienza";
type Tree = Tree[];
interface Page<T> { items: T[] }
interface All {
  decimal: Decimal; long: Long; flag: true; level: 1 | 2.5; either: Int | boolean; shape: { r: Int } | { side: Int };
  set: Set<string>; holes: (Int | null)[]; none: Int[] | null; empty?: Int[]; absent?: string; tree: Tree;
  mixed: [string, Int]; byName: Record<string, Int>; page: Page<Date>; "odd name": string; anything: unknown; nothing: null;
}
export class Kinds {
  all(): All {
    return {
      decimal: "19.90", long: 2n ** 62n, flag: true, level: 2.5, either: false, shape: { side: 1 },
      set: new Set(["a"]), holes: [1, null], none: null, empty: [], tree: [[], [[]]],
      mixed: ["a", 1], byName: { x: 1 }, page: { items: [new Date(0)] }, "odd name": "", anything: [1, { a: "b" }], nothing: null,
    };
  }
}`;
  const component =
    '<component name="K"><p:implementation.ts module="k.ts"/><service name="Kinds"><binding.ws uri="/k"/></service></component>';
  const { domain } = await open([component], { "k.ts": kinds });
  onTestFinished(() => domain.close());
  const wsdl = await (await fetch(`${domain.url}/k?wsdl`)).text();
  const reply = await post(`${domain.url}/k`, envelope('<all xmlns="http://tempuri.org/"/>'));
  const program = `
import sys, zeep
from lxml import etree
wsdl, reply = (etree.fromstring(text.encode()) for text in sys.argv[1:3])
etree.XMLSchema(etree.fromstring(etree.tostring(wsdl[0][0]))).assertValid(reply[0][0])
transport = zeep.Transport()
transport.session.trust_env = False
result = zeep.Client(sys.argv[3], transport=transport).service.all()
print(result.decimal, result.long, result.holes, result.empty)`;
  const { stdout } = await promisify(execFile)("/usr/bin/python3", [
    "-c",
    program,
    wsdl,
    reply.text,
    `${domain.url}/k?wsdl`,
  ]);
  expect(stdout).toBe("19.90 4611686018427387904 [1, None] []\n");
});

test("both call a script that has no interface", async () => {
  expect(await zeep("untyped", 'seen = service.price("007", "3")')).toBe(7.5);
  const client = await soap.createClientAsync(wsdlOf("untyped"));
  const [{ return: total }] = await client.priceAsync({ arg0: "007", arg1: 3 });
  expect(Number(total.$value ?? total)).toBe(7.5);
});
