import { SCADomain } from "pienza";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { runPienza } from "../support/command.js";
import { composite, rejection, source, start } from "../support/domain.js";

const SHOP = '<interface.java interface="Shop"/>';
const NAMES = ["value", "json", "xml", "element", "class", "sdo"];
const ORDER = { id: "007", counts: [2], note: " a\r\n<b> ", at: new Date(0), total: 2n ** 70n, coupon: null };
const XML =
  '<order xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"><id>007</id><counts>2</counts>' +
  "<note> a&#13;\n&lt;b&gt; </note><at>1970-01-01T00:00:00.000Z</at><total>1180591620717411303424</total>" +
  '<coupon xsi:nil="true"/></order>';

const FILES = {
  "Shop.ts": `
    export interface Order { id: string; counts: number[]; note?: string; at: Date; total: bigint; coupon: string | null }
    export class OutOfStock extends Error { sku = ""; left = 0 }
    export interface Shop {
      echo(order: Order): Order;
      show(order: Order): string;
      /** @throws {OutOfStock} */
      buy(order: Order): void;
    }`,
  "relay.ts": `
    import { Reference } from "pienza";
    export class Relay {
      @Reference next: any;
      echo(order: any) { return this.next.echo(order); }
      buy(order: any) { return this.next.buy(order); }
    }`,
  "xml.ts": `
    import { DataBinding } from "pienza";
    @DataBinding("xml")
    export class Texts {
      echo(order: string) { return order.replaceAll("order", "other"); }
      show(order: string) { return "<s><![CDATA[" + order + "]]></s>"; }
      buy() { throw Object.assign(new Error("None left"), { name: "OutOfStock", detail: "<f><sku>007</sku><left>3</left></f>" }); }
    }`,
  "tree.py": `
import xml.etree.ElementTree as ET
class OutOfStock(Exception): pass
def echo(order): return next.echo(order)
def show(order):
    shown = ET.Element("shown")
    shown.text = f"{type(order).__name__} {order.tag} {order.findtext('id')}"
    return shown
def buy(order):
    try:
        next.buy(order)
    except Exception as error:
        error.detail.find("left").text = "1"
        raise
`,
  "echo.js": `function echo(x) { return x; }`,
};

const end = (tag, name, databinding, body = "", target = "") =>
  `<${tag} name="${name}"${databinding ? ` p:databinding="${databinding}"` : ""}${target && ` target="${target}"`}>${body}</${tag}>`;
const service = (name, databinding, body = "") => end("service", name, databinding, body);
const next = (target, databinding) => end("reference", "next", databinding, "", target);
const part = (name, file, ...children) =>
  `<component name="${name}">${
    file.endsWith(".ts")
      ? `<p:implementation.ts module="${file}"/>`
      : `<implementation.script script="${file}"/>`
  }${children.join("")}</component>`;
const relay = (name, databinding, target, contract = SHOP, ...more) =>
  part(name, "relay.ts", service("Relay", databinding, contract), next(target, databinding), ...more);

describe("on typed wires", () => {
  const pairs = NAMES.flatMap((one) => NAMES.map((other) => [one, other]));
  let domain;
  beforeAll(async () => {
    const components = [
      part("Texts", "xml.ts", service("Texts", "", SHOP)),
      part("Tree", "tree.py", service("Tree", "element", SHOP), next("Texts", "element")),
      ...NAMES.map((name) => relay(name, name, "Texts")),
      ...pairs.map(([one, other]) => relay(`${one}_${other}`, one, other)),
      ...NAMES.map((name) => relay(`inline_${name}`, name, "Texts", SHOP, '<p:isolate mode="inline"/>')),
    ];
    domain = await SCADomain.newInstance(source(components, FILES));
  }, 120_000);
  afterAll(() => domain?.close());

  test("a class that chose xml sees text, and may call its result anything", async () => {
    expect(await domain.getService("Texts").show(ORDER)).toBe(XML);
    expect(await domain.getService("Texts").echo(ORDER)).toEqual(ORDER);
  });

  test.each(pairs)("an order and a fault cross from %s to %s", async (one, other) => {
    const shop = domain.getService(`${one}_${other}`);
    expect(await shop.echo(ORDER)).toEqual(ORDER);
    const error = await rejection(shop.buy(ORDER));
    expect(error).toMatchObject({
      name: "OutOfStock",
      message: "None left",
      sku: "007",
      left: 3,
      component: "Texts",
    });
    expect(error).not.toHaveProperty("detail");
  });

  test.each(NAMES)("an inline caller may see %s", async (name) => {
    const shop = domain.getService(`inline_${name}`);
    expect(await shop.echo(ORDER)).toEqual(ORDER);
    expect(await rejection(shop.buy(ORDER))).toMatchObject({ name: "OutOfStock", sku: "007", left: 3 });
  });

  test("Python sees ElementTree's elements, in faults too", async () => {
    const tree = domain.getService("Tree");
    expect(await tree.show(ORDER)).toBe("Element order 007");
    expect(await tree.echo(ORDER)).toEqual(ORDER);
    expect(await rejection(tree.buy(ORDER))).toMatchObject({ name: "OutOfStock", sku: "007", left: 1 });
  });

  test.each(NAMES)("a bad value for %s is refused with its path", async (name) => {
    const error = await rejection(domain.getService(name).echo({ ...ORDER, counts: ["2"] }));
    expect(error).toMatchObject({ code: "BAD_VALUE", path: "args[0].counts[0]" });
  });
});

test("with no contract, values come back the same, and equal ends change nothing", async () => {
  const { service: get } = await start(
    [
      relay("Json", "json", "Echo", ""),
      part("Echo", "echo.js", service("Echo", "xml")),
      part("Same", "same.js", next("Echo", "xml")),
    ],
    { ...FILES, "same.js": "function run(text) { return next.echo(text); }" },
  );
  const value = { id: "007", none: [], one: [1], empty: {}, nil: null };
  expect(await get("Json").echo(value)).toEqual(value);
  expect(await get("Same").run("<not  even='XML")).toBe("<not  even='XML");
});

test("conversion counts against an untrusted guest's limits", async () => {
  const { service: get } = await start([part("Echo", "echo.js", service("Echo", "xml"))], FILES, {
    trust: "untrusted",
    limits: { messageSize: "64KiB" },
  });
  expect(await rejection(get("Echo").echo("<".repeat(20_000)))).toMatchObject({ code: "LIMIT_EXCEEDED" });
  expect(await get("Echo").echo("<")).toBe("<");
});

describe("a third party's databinding", () => {
  const module = `data:text/javascript,${encodeURIComponent(`
    export const write = () => (rows) => rows.map((row) => row.join(",")).join("\\n");
    export const read = () => (text) => text.split("\\n").map((line) => line.split(","));`)}`;
  const write = { from: "value", to: "csv", weight: 50, module, export: "write" };
  const read = { from: "csv", to: "value", weight: 50, module, export: "read" };
  const adding = (...transformers) => ({
    extensions: [{ start: (registry) => registry.databindings.add("csv", { transformers }) }],
  });
  const components = [relay("Json", "json", "Rows", ""), part("Rows", "rows.js", service("Rows", "csv"))];
  const files = { ...FILES, "rows.js": 'function echo(text) { return text + "\\nc,d"; }' };

  test("joins the graph", async () => {
    const { service: get } = await start(components, files, adding(write, read));
    expect(await get("Json").echo([["a", "b"]])).toEqual([
      ["a", "b"],
      ["c", "d"],
    ]);
    expect(await rejection(get("Rows").echo(1))).toMatchObject({ code: "BAD_VALUE", path: "args[0]" });
  });

  test("with no way back is a problem that names both ends", async () => {
    const { problems } = await rejection(start(components, files, adding(write)));
    expect(problems).toContainEqual(
      expect.objectContaining({
        messageId: "NoTransformationPath",
        message: expect.stringMatching(
          /"csv", at service "Rows\/Rows", to "json", at reference "Json\/next"/,
        ),
      }),
    );
  });
});

test.each([
  ["UnknownDataBinding", "xlm"],
  ["UnsupportedDataBinding", "frames"],
])("%s is a problem", async (messageId, name) => {
  const frames = { transformers: [], languages: ["Python"] };
  const extensions = [{ start: (registry) => registry.databindings.add("frames", frames) }];
  const { problems } = await rejection(
    start([part("Echo", "echo.js", service("Echo", name))], FILES, { extensions }),
  );
  expect(problems).toMatchObject([{ messageId, line: 2 }]);
});

test("check --wires shows each wire's chain", async () => {
  const { stdout, status } = await runPienza(["check", "samples/orders", "--wires"]);
  expect(status).toBe(0);
  expect(stdout.split("\n").slice(0, 3)).toEqual([
    "Intake/next -> Legacy/Legacy: class -> value -> xml",
    "Legacy/next -> Pricing/Pricing: xml -> value",
    "Pricing/review -> Review/Review: value -> sdo",
  ]);
});

test("a wire that reads no value still takes only the operations of its contracts", async () => {
  const ends = [
    ["xml", "xml"],
    ["json", "json"],
    ["xml", "element"],
    ["element", "element"],
  ];
  const narrow = '<interface.java interface="Narrow"/>';
  const ways = ["Service", "Reference", "Promotion"];
  const { service: get } = await start(
    ends.flatMap(([caller, callee], index) => [
      part(`Service${index}`, "open.ts", service("Open", callee, narrow)),
      part(`Reference${index}`, "open.ts", service("Open", callee)),
      `<component name="Promotion${index}"><implementation.composite name="Inner${index}"/></component>`,
      ...ways.map((way) =>
        part(
          `To${way}${index}`,
          "caller.ts",
          end("reference", "next", caller, way === "Reference" ? narrow : "", `${way}${index}`),
        ),
      ),
    ]),
    {
      ...Object.fromEntries(
        ends.map(([, callee], index) => [
          `Inner${index}.composite`,
          composite(
            `<service name="Front" promote="Open">${narrow}</service>`,
            part("Open", "open.ts", service("Open", callee)),
          ).replace('name="Test"', `name="Inner${index}"`),
        ]),
      ),
      "Narrow.ts": "export interface Narrow { offered(): void }",
      "open.ts": "export class Open { offered() {} hidden() {} }",
      "caller.ts": "export class Caller { next: any; async call(name: string) { await this.next[name](); } }",
    },
  );
  for (const caller of ways.flatMap((way) => ends.map((_, index) => `To${way}${index}`))) {
    await get(caller).call("offered");
    expect(await rejection(get(caller).call("hidden")), caller).toMatchObject({ code: "NO_SUCH_OPERATION" });
  }
});
