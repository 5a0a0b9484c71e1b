import { readFileSync } from "node:fs";
import { join } from "node:path";
import { SCADomain } from "pienza";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { SHOP_FILES } from "../../runtime/core/contracts/descriptions.fixture.js";
import { rejection, source, start } from "../support/domain.js";

const java = (name) => `<interface.java interface="${name}"/>`;
const WSDL = '<interface.wsdl interface="urn:shop#wsdl.interface(Shop)"/>';
const script = (name, file, body = "") =>
  `<component name="${name}"><implementation.script script="${file}"/>${body}</component>`;
const service = (declared) => `<service name="S">${declared}</service>`;
const reference = (declared, target) =>
  `<reference name="next"${target ? ` target="${target}"` : ""}>${declared}</reference>`;

const FILES = {
  ...SHOP_FILES,
  "Till.ts": `import type { Decimal, Double, Int } from "pienza";
    interface Order { lines: { sku: string; count: Int }[]; note?: string }
    export interface Till {
      kinds(rate: Double, price: Decimal, count: Int): string;
      echo(order: Order): Promise<Order>;
      big(): bigint;
      wrong(): Int[];
    }`,
  "Rates.ts": `import type { Decimal, Double } from "pienza";
    export interface Rates { quote(): { rate: Double; price: Decimal } }`,
  "Client.ts": `export interface Client { place(order: { sku: string[]; price: string; count: number }): number }`,
  "till.py": `
def kinds(*args): return " ".join(type(each).__name__ for each in args)
def echo(order): return {"note": None, **order}
def big(): return 5
def wrong(): return [1, "2"]
def secret(): return 1
def quoted(): return kinds(*next.quote().values())
`,
  "till.rb": `def kinds(*args) = args.map(&:class).join(" ")`,
  "shop.js": `function place(order) { return order.count * Number(order.price); }`,
  "relay.js": `function relay(name, ...args) { return next[name](...args); }`,
};

describe("typed wires", () => {
  let domain;
  beforeAll(async () => {
    const components = [
      script("Python", "till.py", service(java("Till"))),
      script("Ruby", "till.rb", service(java("Till"))),
      script("Asker", "till.py", reference(java("Rates"), "Rates")),
      script("Shop", "shop.js", service(WSDL)),
      script("Loose", "shop.js"),
      `<service name="Front" promote="Loose">${java("Client")}</service>`,
      script("Relay", "relay.js", reference(java("Client"), "Shop")),
    ];
    const services = { Rates: { quote: () => ({ rate: 2, price: "1.10" }) } };
    domain = await SCADomain.newInstance(source(components, FILES), { services });
  }, 120_000);
  afterAll(() => domain.close());

  test("declared numbers arrive as such, in arguments and in results", async () => {
    expect(await domain.getService("Python").kinds(2, "1.10", 2)).toBe("float Decimal int");
    expect(await domain.getService("Ruby").kinds(2, "1.10", 2)).toBe("Float BigDecimal Integer");
    expect(await domain.getService("Asker").quoted()).toBe("float Decimal");
    expect(await domain.getService("Python").big()).toBe(5n);
  });

  test("None in an optional field means that it is absent", async () => {
    expect(await domain.getService("Python/S").echo({ lines: [] })).toStrictEqual({ lines: [] });
  });

  test.each([
    [
      "args[0].lines[1].count",
      "Python",
      "echo",
      [
        {
          lines: [
            { sku: "a", count: 1 },
            { sku: "b", count: 1.5 },
          ],
        },
      ],
    ],
    ["args[0].lines", "Python", "echo", [{}]],
    ["args[0]", "Python", "echo", []],
    ["args[0]", "Python", "big", [1]],
    ["result[1]", "Python", "wrong", []],
    ["args[0].sku", "Shop", "place", [{ sku: [], price: null, count: 1 }]],
    ["args[0].cont", "Shop", "place", [{ sku: ["x"], price: null, count: 1, cont: 1 }]],
    ["args[0].price", "Relay", "relay", ["place", { sku: ["x"], price: null, count: 1 }]],
    ["args[0].count", "Relay", "relay", ["place", { sku: ["x"], price: "1", count: 2 ** 31 }]],
  ])("BAD_VALUE at %s, in %s.%s", async (path, name, operation, args) => {
    const error = await rejection(domain.getService(name)[operation](...args));
    expect(error).toMatchObject({ code: "BAD_VALUE", message: expect.stringContaining(`${path} is `) });
  });

  test("only the contract's operations can be called", async () => {
    expect(await rejection(domain.getService("Python").secret())).toMatchObject({
      code: "NO_SUCH_OPERATION",
    });
    expect(await rejection(domain.getService("Relay").relay("note", "a"))).toMatchObject({
      code: "NO_SUCH_OPERATION",
    });
  });

  test("a promotion's contract holds for the calls that come through it", async () => {
    const order = { price: 2, count: 3 };
    expect(await domain.getService("Loose").place(order)).toBe(6);
    expect(await rejection(domain.getService("Front").place(order))).toMatchObject({ code: "BAD_VALUE" });
  });

  test("a TypeScript interface calls a WSDL one", async () => {
    expect(await domain.getService("Relay").relay("place", { sku: ["007"], price: "1.5", count: 4 })).toBe(6);
  });
});

describe("incompatible ends", () => {
  const files = {
    ...FILES,
    "Bad.ts": "export interface Bad { place(order: { sku: string; count: number }): number }",
  };
  const sideFile = (body) =>
    `<componentType xmlns="http://www.osoa.org/xmlns/sca/1.0">${body}</componentType>`;
  const shop = script("Shop", "shop.js", service(WSDL));
  const caller = (body) => script("A", "relay.js", body);

  test.each([
    ["ReferenceIncompatibleInterface", [shop, caller(reference(java("Bad"), "Shop"))], {}],
    [
      "WireIncompatibleInterface",
      [shop, caller(reference(java("Bad"))), '<wire source="A/next" target="Shop/S"/>'],
      {},
    ],
    [
      "ComponentIncompatibleInterface",
      [shop, caller()],
      { "relay.componentType": sideFile(reference(java("Bad"), "Shop")) },
    ],
    [
      "ReferenceIncompatibleComponentInterface",
      [shop, caller(reference(WSDL, "Shop"))],
      { "relay.componentType": sideFile(reference(java("Bad"))) },
    ],
    [
      "ServiceIncompatibleComponentInterface",
      [script("Shop", "shop.js", service(java("Bad")))],
      { "shop.componentType": sideFile(service(WSDL)) },
    ],
    [
      "ServiceInterfaceNotSubSet",
      [shop, `<service name="Front" promote="Shop">${java("Bad")}</service>`],
      {},
    ],
    [
      "ReferenceInterfaceNotSubSet",
      [
        caller(reference(java("Bad"))),
        `<reference name="Out" promote="A/next" target="B">${WSDL}</reference>`,
        script("B", "shop.js"),
      ],
      {},
    ],
  ])("%s names the operation and the field", async (messageId, components, more) => {
    const { problems } = await rejection(start(components, { ...files, ...more }));
    const message = expect.stringContaining(
      'in operation "place", order.sku is a string in Bad but an array in Shop',
    );
    expect(problems).toMatchObject([{ severity: "error", messageId, message }]);
  });

  test.skipIf(!process.env.SCA_CORPUS)(
    "Tuscany's faulty interface.wsdl elements raise their ids",
    async () => {
      const corpus = process.env.SCA_CORPUS;
      const rows = readFileSync(join(corpus, "expected-problems.tsv"), "utf8")
        .split("\n")
        .filter((row) => row.includes("/interfacewsdl/"));
      expect(rows.length).toBeGreaterThan(0);
      for (const [file, id] of rows.map((row) => row.split("\t"))) {
        const { problems } = await rejection(SCADomain.newInstance(join(corpus, file)));
        expect(problems.map(({ messageId }) => messageId)).toContain(id);
      }
    },
  );
});

describe("a callback interface", () => {
  const both = (callback = "Listener") =>
    `<interface.java interface="Asker" callbackInterface="${callback}"/>`;
  const part = (name, module, body) =>
    `<component name="${name}"><p:implementation.ts module="${module}"/>${body}</component>`;
  const client = (name, target, body = "") =>
    part(name, "client.ts", `<reference name="asker" target="${target}">${body}</reference>`);
  const server = (name, body, attributes = "") =>
    part(name, "server.ts", `<service name="Asker" ${attributes}>${body}</service>`);
  const files = {
    "Asker.ts": "export interface Asker { ask(operation: string, value: unknown): unknown }",
    "Listener.ts": `export interface Listener {
      told(count: number): string;
      /** @OneWay */
      noted(count: number): void;
    }`,
    "Deaf.ts": "export interface Deaf { other(): void }",
    "client.ts": `export class Client {
      asker: any;
      go(operation: string, value: unknown) { return this.asker.ask(operation, value); }
      told(count: number) { return typeof count; }
      noted() { throw new Error("Nobody waits for this"); }
      hidden() { return "reached"; }
    }`,
    "server.ts": `import { Callback } from "pienza";
    export class Server {
      @Callback client: any;
      async ask(operation: string, value: unknown) {
        if (!operation.startsWith("<")) return this.client[operation](value).catch((error: any) => error.code);
        return this.client.told("<count>3</count>");
      }
    }`,
  };

  test("holds the calls back, whichever end declares it", async () => {
    const { service } = await start(
      [
        server("Typed", both()),
        server("Open", "<callback/>"),
        server("Xml", both(), 'p:databinding="xml"'),
        client("ByService", "Typed"),
        client("ByReference", "Open", both()),
        client("OfXml", "Xml"),
      ],
      files,
    );
    for (const { go } of [service("ByService"), service("ByReference")]) {
      expect(await go("told", 3)).toBe("number");
      expect(await go("told", "3")).toBe("BAD_VALUE");
      expect(await go("hidden", 3)).toBe("NO_SUCH_OPERATION");
      expect(await go("noted", 3)).toBeUndefined();
    }
    expect(await service("OfXml").go("told", 3)).toBe("number");
  });

  test("must fit at both ends", async () => {
    const { problems } = await rejection(
      start([server("Typed", both()), client("Client", "Typed", both("Deaf"))], files),
    );
    expect(problems).toMatchObject([
      { messageId: "ReferenceIncompatibleInterface", message: expect.stringContaining("told") },
    ]);
  });
});
