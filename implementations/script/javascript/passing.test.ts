import { Readable } from "node:stream";
import { byReference, SCADomain } from "pienza";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { deferred } from "../../../test/contract/peers.js";
import { component, rejection, source } from "../../../test/support/domain.js";

const collect = (items) => Readable.from(items).toArray();

const files = {
  "plain.js": `const { byReference } = require("pienza");
const { Readable } = require("node:stream");
class Letters extends Readable {
  _read() { this.push("a"); this.push(null); }
}
const readable = () => new Letters({ objectMode: true });
const web = () => ReadableStream.from([1, 2]);
function* failing() {
  throw new Error("in a generator");
}
const callback = () => byReference(() => {
  throw new Error("in a callback");
});
function twice() {
  const shared = { one: byReference(() => 1) };
  return [shared, shared];
}
function* relay(count) {
  for (let index = 0; index < count; index++) {
    using handle = host.lend(index);
    yield handle;
  }
}
function cycles(count) {
  for (let index = 0; index < count; index++) {
    const node = { handle: host.lend(index) };
    node.self = node;
  }
  return count;
}
async function* slow() {
  for (const item of [1, 2, 3, 4, 5]) yield await new Promise((resolve) => setTimeout(resolve, 1, item));
}
const sumSlowly = () => host.sum(slow());
const ignore = () => undefined;
const doubled = (items) => items.map((item) => item * 2).toArray();
const wrapped = () => byReference(host);
const inError = () => Object.assign(new Error("x"), { kept: 1, handle: byReference(() => 1) });`,
  "mixed.js": `import { release } from "pienza";
export const ways = async () => [now.lend(1)(), await (await later.lend(2))()];
export const meet = (count) => Promise.all(Array.from({ length: count }, (_, index) => later.meet(index)));
export const settle = async () => (await Promise.allSettled([later.sum([1]), later.absent()])).map(({ status }) => status);
export async function burst(count) {
  const handle = await later.lend(1);
  const calls = Array.from({ length: count }, () => handle());
  release(handle);
  return (await Promise.all(calls)).length;
}
export const mistaken = () => Promise.all([now.sum([1])]);`,
  "Till.ts": `export interface Price { cents: number }
export interface Till { echo(price: Price): Price }`,
  "buyer.js": `class Price { constructor(cents) { this.cents = cents; } euros() { return this.cents / 100; } }
const buy = () => till.echo(new Price(250)).then((price) => price.euros());`,
  "oven.js": `const order = async (dish) => [await callback.done(dish).then((said) => said + "!")];`,
  "guest.js": `const done = (dish) => "got " + dish;
const dine = (dish) => oven.order(dish);`,
};

const MEETING = 200;
const meeting = deferred();
let arrivals = 0;
const Host = {
  echo: (value) => value,
  lend: (value) => byReference(() => value),
  async sum(items) {
    let sum = 0;
    for await (const item of items) sum += item;
    return sum;
  },
  async meet(value) {
    if (++arrivals === MEETING) meeting.resolve();
    await meeting.promise;
    return value;
  },
};

const script = (name, file, attributes, ...children) =>
  `<component name="${name}"><implementation.script script="${file}" ${attributes}/>${children.join("")}</component>`;
const problems = [];
let domain, plain, mixed;

beforeAll(async () => {
  const components = [
    component("Plain", "plain.js", { references: { host: "Host" } }),
    script(
      "Mixed",
      "mixed.js",
      "",
      '<reference name="now" target="Host"/><reference name="later" target="Host" p:async="true"/>',
    ),
    script(
      "Buyer",
      "buyer.js",
      'p:async="true"',
      '<reference name="till" target="Host" p:databinding="class"><interface.java interface="Till"/></reference>',
    ),
    script("Oven", "oven.js", 'p:async="true"', '<service name="Oven"><callback/></service>'),
    script(
      "Guest",
      "guest.js",
      'p:async="true"',
      '<reference name="oven" target="Oven"><callback/></reference>',
    ),
  ];
  const monitor = { problem: (problem) => problems.push(problem) };
  const options = { services: { Host }, limits: { handles: 100 }, onLog: () => undefined, monitor };
  domain = await SCADomain.newInstance(source(components, files), options);
  [plain, mixed] = ["Plain", "Mixed"].map((name) => domain.getService(name));
});

afterAll(() => domain?.close());

test("a Node Readable and a ReadableStream cross as streams", async () => {
  expect(await collect(await plain.readable())).toEqual(["a"]);
  expect(await collect(await plain.web())).toEqual([1, 2]);
});

test("errors from generators and callbacks have the script's own lines", async () => {
  expect((await rejection((await plain.failing()).next())).stack).toContain("plain.js:9:");
  expect((await rejection((await plain.callback())())).stack).toContain("plain.js:12:");
});

test("a handle that stands twice in a message outlives one of the two", async () => {
  const [{ one: first }, { one: second }] = await plain.twice();
  first[Symbol.dispose]();
  await plain.ignore();
  expect(await second()).toBe(1);
});

test("a handle that was yielded reaches the reader, though `using` releases it first", async () => {
  const got = [];
  for await (const handle of await plain.relay(30)) {
    got.push(await handle());
    handle[Symbol.dispose]();
  }
  expect(got).toEqual(Array.from({ length: 30 }, (_, index) => index));
});

test("handles in cyclic garbage are collected within one call", async () => {
  expect(await plain.cycles(500)).toBe(500);
});

test("an async generator is pulled while its script is blocked", async () => {
  expect(await plain.sumSlowly()).toBe(15);
});

test("a stream that it drops is ended, and one that it reads has the helpers of iterators", async () => {
  const cancel = vi.fn();
  await plain.ignore(new ReadableStream({ cancel }));
  await vi.waitFor(() => expect(cancel).toHaveBeenCalled(), { timeout: 20_000 });
  expect(await plain.doubled(ReadableStream.from([1, 2]))).toEqual([2, 4]);
});

test("a reference in byReference forwards any operation", async () => {
  expect(await (await plain.wrapped()).sum([1, 2])).toBe(3);
});

test("a handle is left out of an error", async () => {
  expect({ ...(await plain.inError()) }).not.toHaveProperty("handle");
});

test("a handle is called in the way of the reference that gave it", async () => {
  expect(await mixed.ways()).toEqual([1, 2]);
});

test("200 calls of one operation overlap, and fail each by itself", async () => {
  expect(await mixed.meet(MEETING)).toHaveLength(MEETING);
  expect(await mixed.settle()).toEqual(["fulfilled", "rejected"]);
});

test("a release does not overtake the calls that wait for room", async () => {
  expect(await mixed.burst(700)).toBe(700);
});

test("an asynchronous call gives the script's own classes", async () => {
  expect(await domain.getService("Buyer").buy()).toBe(2.5);
});

test("a callback reference is asynchronous too", async () => {
  expect(await domain.getService("Guest").dine("soup")).toEqual(["got soup!"]);
});

test("only the synchronous call that is taken for a promise is warned of", () => {
  expect(problems).toMatchObject([
    {
      messageId: "SynchronousCallAsPromise",
      file: "mixed.js",
      line: 11,
      remedy: expect.stringContaining("p:async"),
    },
  ]);
});

test("p:async on a Ruby script is a problem", async () => {
  const given = source([script("Ruby", "a.rb", 'p:async="true"')], { "a.rb": "def one = 1" });
  const { message } = await rejection(SCADomain.newInstance(given));
  expect(message).toMatch(/AsyncNotSupported.*workers/);
});
