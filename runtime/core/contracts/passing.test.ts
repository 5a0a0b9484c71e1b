import { byReference, SCADomain } from "pienza";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { rejection, source } from "../../../test/support/domain.js";

const FILES = {
  "Feed.ts": `import type { Decimal, Handle, Int, Long } from "pienza";
    export class Row { price: Decimal = "0"; label() { return "costs " + this.price; } }
    interface Counter { add(by: Int): Long; fork(): Handle<Counter> }
    type Job = { is: "ints"; items: AsyncIterable<Int> } | { is: "texts"; items: AsyncIterable<string> };
    export interface Feed {
      rows(prices: unknown[]): AsyncIterable<Row>;
      labels(rows: AsyncIterable<Row>): string[];
      read(job: Job): unknown[];
      apply(callback: (n: Int) => bigint, value: unknown): unknown;
      counter(): Handle<Counter>;
      forward(numbers: AsyncIterable<Int>): unknown;
      lend(callback: (n: Int) => Int): unknown;
      retype(stream: unknown): AsyncIterable<bigint>;
      save(row: { note?: string }): void;
      ended(): Int;
    }`,
  "impl.ts": `import { byReference, Scope } from "pienza";
    import type { Row } from "./Feed.js";
    @Scope("COMPOSITE")
    export class FeedImpl {
      private count = 0;
      *rows(prices: unknown[]) { try { for (;;) for (const price of prices) yield { price }; } finally { this.count++; } }
      async labels(rows: AsyncIterable<Row>) { const all = []; for await (const row of rows) all.push(row.label()); return all; }
      async read({ items }) { const all = []; for await (const item of items) all.push(item); return all; }
      async apply(callback, value) { return await callback(value); }
      counter() { return byReference({ add: (by) => BigInt(by), fork: () => this.counter(), hidden() {} }); }
      forward(numbers) { return numbers; }
      lend(callback) { return callback; }
      retype(stream) { return stream; }
      save() {}
      ended() { return this.count; }
    }`,
  "shared.ts": `import { AllowsPassByReference } from "pienza";
    @AllowsPassByReference
    export class Shared {
      apply(callback, value) { return callback(value); }
      read({ items }) { return [...items]; }
    }`,
  "sharer.ts": `import { Reference } from "pienza";
    export class Sharer {
      @Reference() feed;
      async run() {
        const items = (function* () { yield 1; })();
        return [await this.feed.apply((n) => BigInt(n), 2), await this.feed.read({ is: "ints", items })];
      }
    }`,
};
const feed = (name, more = "", attributes = "") =>
  `<component name="${name}"><p:implementation.ts module="impl.ts"/>
    <service name="FeedImpl" ${attributes}><interface.java interface="Feed"/>${more}</service></component>`;

function* streamOf(...items) {
  yield* items;
}

/** The items, and then the error. */
async function drain(stream) {
  const items = [];
  try {
    for await (const item of await stream) items.push(item);
  } catch (error) {
    return [items, error];
  }
  return [items];
}

let domain;
const problems = [];
beforeAll(async () => {
  const components = [
    feed("Feed"),
    feed("Classes", "", 'p:databinding="class"'),
    feed("Objects", "", 'p:databinding="sdo"'),
    feed("Json", "", 'p:databinding="json"'),
    feed(
      "Soap",
      '<binding.ws uri="/feed"/><t:binding.jsonrpc xmlns:t="http://tuscany.apache.org/xmlns/sca/1.0" uri="/rpc"/>',
    ),
    '<component name="Xml"><p:implementation.ts module="impl.ts"/><service name="FeedImpl" p:databinding="xml"/></component>',
    feed("Shared").replace("impl.ts", "shared.ts").replace("FeedImpl", "Shared"),
    `<component name="Sharer"><p:implementation.ts module="sharer.ts"/>
      <reference name="feed" target="Shared"><interface.java interface="Feed"/></reference></component>`,
  ];
  domain = await SCADomain.newInstance(source(components, FILES), {
    port: 0,
    monitor: { problem: (each) => problems.push(each) },
  });
});
afterAll(() => domain?.close());
const service = (name = "Feed") => domain.getService(name);

describe("a stream", () => {
  test("has its items converted, and a bad one's error follows those before it and ends the producer", async () => {
    const prices = [...Array.from({ length: 30 }, (_, index) => index), 0.5];
    const [items, error] = await drain(service().rows(prices));
    expect(items).toEqual(prices.slice(0, 30).map((price) => ({ price: String(price) })));
    expect(error).toMatchObject({ code: "BAD_VALUE", path: "items[30].price" });
    expect(error.message).toContain("is the number 0.5, where a stream of Feed.rows declares a decimal");
    await vi.waitFor(async () => expect(await service().ended()).toBe(1));
  });

  test("is held to the option of a union that its record has", async () => {
    expect(await service().read({ is: "texts", items: streamOf("a") })).toEqual(["a"]);
    await expect(service().read({ is: "ints", items: streamOf("a") })).rejects.toThrow(
      "items[0] is the string",
    );
  });

  test("keeps its check when it is passed on unread, and takes another", async () => {
    const checked = await service().forward(streamOf(1, 2, 3n ** 30n));
    const [items, error] = await drain(service().retype(checked));
    expect(items).toEqual([1n, 2n]);
    expect(error.message).toContain("where a stream of Feed.forward declares an int");
  });
});

describe("a handle", () => {
  test("to a function has its arguments and its result checked", async () => {
    const callback = vi.fn((n) => (n === 2 ? "no" : n));
    expect(await service().apply(byReference(callback), 1n)).toBe(1n);
    await expect(service().apply(byReference(callback), 1.5)).rejects.toThrow(
      "args[0] is the number 1.5, where a function of Feed.apply declares an int",
    );
    await expect(service().apply(byReference(callback), 2)).rejects.toThrow('result is the string "no"');
    expect(callback.mock.calls).toEqual([[1], [2]]);
  });

  test("to an object has only the declared operations, as have those that it gives", async () => {
    const counter = await (await service().counter()).fork();
    expect(await counter.add(2)).toBe(2);
    expect(await rejection(counter.add("2"))).toMatchObject({ code: "BAD_VALUE", path: "args[0]" });
    expect(await rejection(counter.hidden())).toMatchObject({ code: "NO_SUCH_OPERATION" });
  });

  test("keeps its check however often it is passed on", async () => {
    let callback = byReference((n) => n);
    for (let turn = 0; turn < 40; turn++) callback = await service().lend(callback);
    expect(await callback(1)).toBe(1);
    await expect(callback(0.5)).rejects.toThrow("a function of Feed.lend");
  });
});

test("an array stands for a stream", async () => {
  expect(await service().forward([1, 2])).toEqual([1, 2]);
});

test.each([
  ["forward", [1, "two"], "args[0][1] is"],
  ["forward", byReference(() => 1), "args[0] is a function, where Feed.forward declares a stream"],
  ["lend", byReference({}), "args[0] is a handle to an object, where Feed.lend declares a function"],
  ["lend", () => 1, "Wrap it in byReference()"],
  ["save", streamOf(), "args[0] is a stream, where Feed.save declares a record"],
  ["save", byReference({}), "args[0] is a handle to an object, where Feed.save declares a record"],
  ["retype", { a: 1 }, "result is a record, where Feed.retype declares a stream"],
])("a value of another kind is refused: case %#", async (operation, value, words) => {
  const error = await rejection(service()[operation](value));
  expect([error.code, error.message]).toEqual(["BAD_VALUE", expect.stringContaining(words)]);
});

test("where values are shared, a bare function and a generator arrive as they are", async () => {
  expect(await service("Sharer").run()).toEqual([2n, [1]]);
});

describe("a databinding", () => {
  test("makes instances of a stream's items", async () => {
    expect(await service("Classes").labels(streamOf({ price: 2 }))).toEqual(["costs 2"]);
  });

  test.each(["Classes", "Objects"])("of objects lets handles and streams through: %s", async (name) => {
    expect(await drain(service(name).forward(streamOf(1, 2)))).toEqual([[1, 2]]);
    expect(await (await service(name).counter()).add(1)).toBe(1);
    expect(await service(name).apply(byReference(BigInt), 3)).toBe(3n);
  });

  test.each([
    ["Json", streamOf(), "args[0] is declared as a stream, which neither XML nor JSON can hold"],
    ["Xml", { rows: streamOf() }, "args[0].rows is a stream"],
    ["Xml", [byReference({})], "args[0][0] is a handle to an object"],
  ])("of documents refuses them by name: case %#", async (name, value, words) => {
    await expect(service(name).forward(value)).rejects.toThrow(words);
  });
});

test("a binding reports each operation that it cannot carry", () => {
  const warnings = problems.filter(
    ({ messageId, message }) => messageId === "OperationNotCarried" && message.includes("binding.ws"),
  );
  expect(warnings.map(({ message }) => message.split(" ")[0].slice(5))).toEqual([
    "rows",
    "labels",
    "read",
    "apply",
    "counter",
    "forward",
    "lend",
    "retype",
  ]);
});

test("a binding serves the other operations, and refuses a stream by name", async () => {
  const call = async (method, ...params) => {
    const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method, params });
    const headers = { "content-type": "application/json" };
    return (await fetch(`${domain.url}/rpc`, { method: "POST", headers, body })).json();
  };
  expect(await call("ended")).toMatchObject({ result: 0 });
  expect((await call("rows", [1])).error.message).toContain("cannot carry a handle or a stream");
  expect(await (await fetch(`${domain.url}/feed?wsdl`)).text()).toContain('name="ended"');
});
