import { once } from "node:events";
import { connect } from "node:net";
import { SCADomain } from "pienza";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { rejection, source, start } from "../../../../test/support/domain.js";
import { freePort } from "../../../../test/support/web.js";
import { caller, ECHOES, FILES, shop } from "./shop.fixture.js";

describe("a reference and a service", () => {
  let domain, port;
  const call = (...args) => domain.getService("Caller").call(...args);

  beforeAll(async () => {
    port = await freePort();
    const wired = `<component name="Wired"><p:implementation.ts module="caller.ts"/>
      <reference name="shop" target="Second"><interface.java interface="shop.Shop"/>
        <t:binding.rmi xmlns:t="http://tuscany.apache.org/xmlns/sca/1.0"/></reference></component>`;
    const components = [
      shop(`uri="rmi://localhost:1/Other" port="${port}" serviceName="Shop"`),
      shop(`port="${port}" serviceName="Other"`, "Second"),
      caller(`uri="//127.0.0.1:${port}/Shop"`),
      wired,
    ];
    domain = await SCADomain.newInstance(source(components, FILES));
  });
  afterAll(() => domain?.close());

  test("carry every type", async () => {
    for (const [name, value] of ECHOES) expect(await call(name, value), name).toEqual(value);
  });

  test("are joined by a wire, on a port that two services share", async () => {
    expect(await domain.getService("Wired").call("add", 1, 2)).toBe(3);
  });

  test("carry errors", async () => {
    expect(await rejection(call("fail", "declared"))).toMatchObject({ name: "SoldOut", left: 3 });
    expect((await rejection(call("fail", "other"))).message).toBe("Closed for lunch.");
  });

  test("refuse a value that its Java type cannot hold", async () => {
    const error = await rejection(call("primitives", true, 128, "x", 1, 1, 1, 1));
    expect(error).toMatchObject({ code: "BAD_VALUE", path: "args[1]" });
  });

  const GREETING = "4a524d4900024b" + "000000000000";
  const LOOKUP = `${GREETING}50aced00057722${"00".repeat(22)}0000000244154dc9d4e63bdf`;

  test.each([
    ["another protocol", Buffer.from("GET / HTTP/1.1\r\n\r\n").toString("hex"), /^$/],
    ["a ping, then an unknown message", `${GREETING}5299`, /S$/],
    ["a damaged argument", `${LOOKUP}01`, /0x1 where an object belongs/],
    ["a string of a terabyte", `${LOOKUP}7c0000010000000000`, /larger than 32/],
  ])("%s closes that connection alone", async (_, hex, answer) => {
    const socket = connect(port, "127.0.0.1");
    let received = "";
    socket.on("data", (chunk) => (received += chunk.toString("latin1"))).write(Buffer.from(hex, "hex"));
    await once(socket, "close");
    expect(received).toMatch(answer);
    expect(await call("add", 1, 2)).toBe(3);
  });
});

test("a reference outlasts its service's absence, update and restart", async () => {
  const at = `port="${await freePort()}" serviceName="Shop"`;
  const { service } = await start([caller(at)], FILES);
  const add = () => service("Caller").call("add", 3, 2);
  expect(await rejection(add())).toMatchObject({ code: "UNREACHABLE" });
  const { domain } = await start([shop(at)], FILES);
  expect(await add()).toBe(5);
  await domain.update(
    source([shop(at)], { ...FILES, "shop.ts": FILES["shop.ts"].replace("a + b", "a * b") }),
  );
  expect(await add()).toBe(6);
  await domain.close();
  await start([shop(at)], FILES);
  expect(await add()).toBe(5);
});

const declaring = (method) => ({ ...FILES, "shop/Shop.ts": `export interface Shop { ${method} }` });

test.each([
  [
    "NoJavaMapping",
    shop("", "Shop", ""),
    declaring("add(a: string | number): void"),
    /"a" of shop.Shop.add is a union/,
  ],
  ["NoJavaMapping", shop("", "Shop", ""), declaring("add(): { a: number }"), /record with no name/],
  ["NoJavaMapping", shop("", "Shop", ""), declaring("add(a: bigint[]): void"), /item of "a".*bigint/],
  ["InvalidJavaType", shop("", "Shop", '<p:javaType name="Ordr"/>'), FILES, /no type "Ordr"/],
  ["InvalidJavaType", shop("", "Shop", '<p:javaType name="Order" serialVersionUID="x"/>'), FILES, /"x"/],
  ["InvalidBindingURI", shop('port="70000"'), FILES, /not a port/],
  ["InvalidBindingURI", shop('uri="http://127.0.0.1/a"'), FILES, /not an RMI URL/],
  ["InvalidBindingURI", caller(""), FILES, /what to call/],
  ["JavaInterfaceMissing", shop("").replace(/<interface.java.*/, ""), FILES, /Java name/],
])("%s is found before anything starts (%#)", async (id, component, files, message) => {
  const { problems } = await rejection(start([component], files));
  expect(problems).toContainEqual(
    expect.objectContaining({ messageId: id, message: expect.stringMatching(message) }),
  );
});

test("two services cannot have one name, and the failed start frees the port", async () => {
  const at = `port="${await freePort()}" serviceName="Shop"`;
  expect((await rejection(start([shop(at), shop(at, "Second")], FILES))).message).toContain(
    "Another service",
  );
  await start([shop(at)], FILES);
  expect((await rejection(start([shop(at)], FILES))).message).toContain("Cannot listen on 127.0.0.1");
});
