import jayson from "jayson/promise/index.js";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { component } from "../../../../test/support/domain.js";
import { exposed, get, post, rpc, serve } from "../../../../test/support/web.js";

const FILES = {
  "maths.ts": `
    import { readFileSync } from "node:fs";
    import { Scope } from "pienza";
    class TooBig extends Error { limit = 10; }
    @Scope("COMPOSITE")
    export default class Maths {
      private notes: string[] = [];
      subtract(minuend: number, subtrahend: number): number { return minuend - subtrahend; }
      greet(name = "you", mark?: string): string { return name + (mark ?? "."); }
      sum(...terms: number[]): number { return terms.reduce((a, b) => a + b, 0); }
      note(text: string): void { this.notes.push(text); }
      noted(): string[] { return this.notes.splice(0); }
      echo(value: unknown): unknown { return value; }
      next(day: Date, count: bigint, bytes: Uint8Array): [Date, bigint, Uint8Array] {
        return [new Date(day.getTime() + 86_400_000), count + 1n, bytes.reverse()];
      }
      refuse(): void { throw new TooBig("too big for /orders/7"); }
      leak(): void { readFileSync(process.cwd() + "/no such file"); }
      blurt(): void { throw Object.assign(new Error(new Error("inner").stack), { where: process.cwd() + "/a" }); }
      private secret() { return "secret"; }
    }`,
  "Small.ts": "export interface Small { subtract(left: number, right: number): Promise<number>; }",
  "script.js":
    "function twice(n) { return n * 2; }\nconst minus = (a, b = 1) => a - b;\nfunction _hidden() {}",
  "basket.ts": `
    import { Conversational, EndsConversation, Scope } from "pienza";
    @Scope("CONVERSATION") @Conversational
    export default class Basket {
      count = 0;
      add(): number { return ++this.count; }
      @EndsConversation pay(): number { return this.count; }
    }`,
};

let domain, maths;
beforeAll(async () => {
  domain = await serve(
    [
      exposed("Maths", "MathsComponent"),
      exposed("Small", "MathsComponent", '<interface.java interface="Small"/><binding.jsonrpc/>'),
      exposed("Script", "ScriptComponent"),
      exposed("Basket", "BasketComponent"),
      component("MathsComponent", "maths.ts"),
      component("ScriptComponent", "script.js"),
      component("BasketComponent", "basket.ts"),
    ],
    FILES,
  );
  maths = `${domain.url}/Maths`;
});
afterAll(() => domain?.close());

const answer = async (service, method, params) =>
  (await rpc(`${domain.url}/${service}`, method, params)).json;

describe("JSON-RPC 2.0", () => {
  test.each([
    ["Maths", "subtract", [42, 23], 19],
    ["Maths", "subtract", { subtrahend: 23, minuend: 42 }, 19],
    ["Maths", "Maths.subtract", [2, 1], 1],
    ["Maths", "greet", { mark: "!" }, "you!"],
    ["Maths", "greet", [null, "?"], "you?"],
    ["Maths", "sum", [1, 2, 4], 7],
    ["Maths", "sum", { terms: [1, 2] }, 3],
    [
      "Maths",
      "next",
      ["2024-02-28T12:00:00Z", "9007199254740993", "AQID"],
      ["2024-02-29T12:00:00.000Z", "9007199254740994", "AwIB"],
    ],
    ["Small", "subtract", { right: 1, left: 3 }, 2],
    ["Script", "twice", [21], 42],
    ["Script", "minus", { b: 2, a: 7 }, 5],
    ["Script", "minus", { a: 7 }, 6],
  ])("%s.%s(%j)", async (service, method, params, result) => {
    expect(await answer(service, method, params)).toEqual({ jsonrpc: "2.0", id: 1, result });
  });

  test.each([
    "constructor",
    "__proto__",
    "toString",
    "secret",
    "_hidden",
    "_listOperations",
    "_endConversation",
    "",
    "rpc.x",
    "TWICE",
    "nope",
  ])("%j is an unknown method", async (method) => {
    for (const service of ["Maths", "Small", "Script", "Basket"]) {
      expect((await answer(service, method, [])).error.code).toBe(-32601);
      expect((await answer(service, method, { a: 1 })).error.code).toBe(-32601);
    }
  });

  test("an interface hides the class's other methods", async () => {
    expect((await answer("Small", "sum", [1])).error.code).toBe(-32601);
  });

  test.each([
    ["Maths", "subtract", [1], 'needs the parameter "subtrahend"'],
    ["Maths", "subtract", [1, 2, 3], "takes 2"],
    ["Maths", "subtract", ["1", 2], "minuend"],
    ["Maths", "subtract", { subtrahend: 1 }, 'needs the parameter "minuend"'],
    ["Maths", "subtract", { minuend: 1, subtrahent: 2 }, "subtrahend"],
    ["Script", "twice", { m: 1 }, 'no parameter "m"'],
  ])("%s.%s(%j) has invalid params", async (service, method, params, text) => {
    const { error } = await answer(service, method, params);
    expect(error).toEqual({ code: -32602, message: expect.stringContaining(text) });
  });

  test.each([
    ['{"jsonrpc":"2.0","method":"sum,"params":[]', -32700],
    ["", -32700],
    ['{"jsonrpc":"2.0","method":1,"params":"bar"}', -32600],
    ['{"jsonrpc":"2.0","method":12345678901234567890}', -32600],
    ['{"jsonrpc":"2.0","method":"sum","params":null}', -32600],
    ['{"jsonrpc":"2.0","method":"sum","id":{}}', -32600],
    ['{"jsonrpc":"1.0","method":"sum"}', -32600],
    ["[]", -32600],
    ["null", -32600],
    ["[".repeat(100_000), -32600],
  ])("bad request %#", async (body, code) => {
    expect((await post(maths, body)).json).toEqual({
      jsonrpc: "2.0",
      id: null,
      error: { code, message: expect.any(String) },
    });
  });

  test.each(['"a"', "0", "null", "1.5", "123456789012345678901234567890"])(
    "the id %s comes back",
    async (id) => {
      const { text } = await post(maths, `{"jsonrpc":"2.0","id":${id},"method":"sum"}`);
      expect(text).toBe(`{"jsonrpc":"2.0","id":${id},"result":0}`);
    },
  );

  test("untyped values keep their digits and their keys", async () => {
    const value = '{"__proto__":{"a":123456789012345678901234567890}}';
    const { text } = await post(maths, `{"jsonrpc":"2.0","id":1,"method":"echo","params":[${value}]}`);
    expect(text).toContain(`"result":${value}}`);
  });

  test("a batch answers all but its notifications, which run", async () => {
    const notification = (method, text) => ({ jsonrpc: "2.0", method, params: [text] });
    const { json } = await post(maths, [
      { jsonrpc: "2.0", id: "a", method: "sum", params: [1, 2] },
      notification("note", "one"),
      1,
      { jsonrpc: "2.0", id: "b", method: "nope" },
    ]);
    expect(json.map(({ id, result, error }) => [id, result ?? error.code])).toEqual([
      ["a", 3],
      [null, -32600],
      ["b", -32601],
    ]);
    expect(await post(maths, [notification("note", "two"), notification("nope", "")])).toMatchObject({
      status: 204,
      text: "",
    });
    expect(await post(maths, notification("note", "three"))).toMatchObject({ status: 204, text: "" });
    expect((await answer("Maths", "noted", [])).result).toEqual(["one", "two", "three"]);
  });

  test("an error has its name, message and fields", async () => {
    const { error } = await answer("Maths", "refuse", []);
    expect(error).toEqual({
      code: -32000,
      message: "too big for /orders/7",
      data: { name: "TooBig", limit: 10 },
    });
  });

  test.each(["leak", "blurt"])("%s shows no stack and no path", async (method) => {
    const { text, json } = await rpc(maths, method);
    expect(json.error.code).toBe(-32000);
    expect(text).not.toContain(process.cwd());
    expect(text).not.toMatch(/ at |maths\.ts/);
  });

  test("a header names a conversation", async () => {
    const call = async (method, id) =>
      (await rpc(`${domain.url}/Basket`, method, [], { "sca-conversation": id })).json;
    const counts = [
      await call("add", "a"),
      await call("add", "b"),
      await call("add", "a"),
      await call("pay", "a"),
    ];
    expect(counts.map(({ result }) => result)).toEqual([1, 1, 2, 2]);
    expect((await call("add", "a")).result).not.toBe(3);
  });

  test("jayson calls, batches and hears errors", async () => {
    const client = jayson.Client.http(maths);
    expect(await client.request("subtract", { minuend: 5, subtrahend: 3 })).toMatchObject({ result: 2 });
    const batch = [
      client.request("sum", [1, 2], undefined, false),
      client.request("refuse", [], undefined, false),
    ];
    expect(await client.request(batch)).toMatchObject([{ result: 3 }, { error: { code: -32000 } }]);
    expect(await client.request("sum", [], null)).toBeUndefined();
  });
});

describe("Tuscany's dialect", () => {
  const call = (url, method, params = []) =>
    post(url, { id: 7, method, params }, { "content-type": "text/plain" });

  test("a call, at any path below, in any case", async () => {
    const { text, headers } = await call(`${domain.url}/Script/any`, "Service.TWICE", [21]);
    expect([text, headers["content-type"]]).toEqual(['{"id":7,"result":42}', "text/plain;charset=utf-8"]);
  });

  test("errors", async () => {
    const error = { code: 490, msg: "too big for /orders/7", trace: "" };
    expect(await call(maths, "Maths.refuse")).toMatchObject({ status: 200, json: { id: 7, error } });
    expect((await call(maths, "Maths.constructor")).json.error.code).toBe(591);
  });

  test("system.listMethods and ?smd", async () => {
    expect((await call(`${domain.url}/Small`, "system.listMethods")).json.result).toEqual(["Small.subtract"]);
    const { json } = await get(`${domain.url}/Script?smd`);
    const parameters = (count) =>
      Array.from({ length: count }, (_, index) => ({ name: `param${index}`, type: "STRING" }));
    expect(json).toEqual({
      SMDVersion: ".1",
      objectName: "Script",
      serviceType: "JSON-RPC",
      serviceURL: `${domain.url}/Script`,
      methods: [
        { name: "minus", parameters: parameters(2) },
        { name: "twice", parameters: parameters(1) },
      ],
    });
  });

  test("Java's classes are unwrapped", async () => {
    const bean = { javaClass: "shop.Order", items: { javaClass: "java.util.ArrayList", list: [1] } };
    expect((await call(maths, "echo", [bean])).json.result).toEqual({ items: [1] });
  });

  test("a call by GET has an ETag, and is refused to other sites' pages", async () => {
    const url = `${domain.url}/Script?method=Script.twice&id=3&params=${btoa("[4]")}`;
    const { json, headers } = await get(url);
    expect(json).toEqual({ id: 3, result: 8 });
    expect((await get(url, { "if-none-match": headers.etag })).status).toBe(304);
    expect((await get(url, { "user-agent": "Mozilla/5.0", referer: `${domain.url}/page` })).status).toBe(200);
    for (const sign of [
      { "sec-fetch-site": "cross-site" },
      { referer: "http://other.test/" },
      { "user-agent": "Mozilla/5.0" },
    ])
      expect((await get(url, sign)).status).toBe(403);
  });
});
