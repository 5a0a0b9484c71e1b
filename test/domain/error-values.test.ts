import { readFile } from "node:fs/promises";
import { expect, test } from "vitest";
import { component, rejection, source, start } from "../support/domain.js";

const SHOP = `
export class Price { #text = "9.50"; toJSON() { return this.#text; } }
export class OutOfStock extends Error { constructor(readonly sku: string, readonly left?: number) { super("None left"); } }
export interface Offer { link: string; price: Price; problem?: OutOfStock }
export interface Shop { offer(): Offer; wrong(): string; settle(): unknown }`;

const CLASS = `
import { OutOfStock, Price } from "./Shop.js";
export class C {
  offer() { return { link: new URL("urn:a"), price: new Price(), problem: new OutOfStock("A-1", null) }; }
  wrong() { return new Error("no"); }
  settle() { return Promise.allSettled([1, Promise.any([Promise.reject(new OutOfStock("A-1"))])]); }
}`;

test.each(["inline", "sandbox"])(
  "a contract judges what crosses, and JSON-RPC writes errors as data (%s)",
  async (mode) => {
    const shop = component("C", "c.ts", { isolate: { mode } }).replace(
      "</component>",
      '<service name="C"><interface.java interface="Shop"/><binding.jsonrpc uri="/c"/></service></component>',
    );
    const { domain, service } = await start([shop], { "c.ts": CLASS, "Shop.ts": SHOP }, { port: 0 });
    const offer = await service("C").offer();
    expect(offer).toMatchObject({ link: "urn:a", price: "9.50", problem: expect.any(Error) });
    expect([offer.problem.name, { ...offer.problem }]).toEqual(["OutOfStock", { sku: "A-1" }]);
    expect((await rejection(service("C").wrong())).message).toContain("result is an error, where Shop.wrong");

    const reply = await fetch(`${domain.url}/c`, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify({ jsonrpc: "2.0", id: 1, method: "settle" }),
    });
    expect((await reply.json()).result[1].reason).toEqual({
      name: "AggregateError",
      message: expect.any(String),
      errors: [{ name: "OutOfStock", message: "None left", sku: "A-1" }],
    });
  },
);

test.each([
  ["py", "def show(value): return repr([vars(each) for each in value['all'].exceptions])"],
  ["rb", "def show(value) = value['all'].errors.map(&:to_record).inspect"],
])("an untrusted .%s script gets no stack and no path in an argument", async (extension, script) => {
  const { domain } = await start([]);
  const file = `c.${extension}`;
  const tenant = await domain.addContribution(source([component("C", file)], { [file]: script }), {
    trust: "untrusted",
  });
  const missing = await readFile(new URL("canary", import.meta.url)).catch((error) => error);
  const shown = await tenant
    .getService("C")
    .show({ all: new AggregateError([missing, new Error("own words")]) });
  expect(shown).toMatch(/ENOENT.*own words/);
  expect(shown).not.toMatch(/canary|\.test\.ts/);
});

test("a validator's hidden issues cross both ways, and other hidden fields do not", async () => {
  const hide = (error) =>
    Object.defineProperties(error, { issues: { value: [{ path: ["a"] }] }, inner: { value: [1] } });
  const script = `function fail() { throw (${hide})(new Error("no")); } const read = (error) => [error.issues, "inner" in error];`;
  const { service } = await start([component("C", "c.js")], { "c.js": script });
  const error = await service("C")
    .fail()
    .catch((thrown) => thrown);
  expect([error.issues, "inner" in error]).toEqual([[{ path: ["a"] }], false]);
  expect(await service("C").read(hide(new Error("no")))).toEqual([[{ path: ["a"] }], false]);
});

test("a databinding takes an object's toJSON, and refuses an error and private state", async () => {
  const echo = component("C", "c.js").replace(
    "</component>",
    '<service name="C" p:databinding="json"/></component>',
  );
  const { service } = await start([echo], { "c.js": "function text(json) { return JSON.stringify(json); }" });
  class Price {
    #text = "9.50";
    get text() {
      return this.#text;
    }
  }
  class Sent extends Price {
    toJSON() {
      return this.text;
    }
  }
  expect(await service("C").text([new Sent(), new URL("urn:a")])).toBe('["9.50","urn:a"]');
  expect((await rejection(service("C").text([new Price()]))).message).toContain(
    "args[0][0] is a Price whose state",
  );
  expect((await rejection(service("C").text([new Error("no")]))).message).toContain("args[0][0] is an error");
});
