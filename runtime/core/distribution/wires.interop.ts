import { connect } from "@nats-io/transport-node";
import { trace } from "@opentelemetry/api";
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from "@opentelemetry/sdk-trace-node";
import fc from "fast-check";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { CALLBACK_CLASSES } from "../../../test/support/callback-ids.js";
import { IMPORTS, ofClass } from "../../../test/support/classes.js";
import { component, rejection, source, start } from "../../../test/support/domain.js";
import { natsServer } from "../../../test/support/nats.js";
import { DEFAULT_LIMITS } from "../limits/limits.js";
import { FRAME } from "../wire/calls/frames.js";
import { pack } from "./parcels.js";
import { Subjects } from "./protocol.js";

let server;
beforeAll(async () => (server = await natsServer()) && undefined);
afterAll(() => server.stop());

/** Starts a node for each list of components, in a domain of their own. */
function nodes(components, files, ...lists) {
  const domain = crypto.randomUUID();
  return Promise.all(
    lists.map(async (names) => ({
      name: domain,
      ...(await start(components, files, { nats: server.url, domain, components: names })),
    })),
  );
}

const inside = (xml, extra) => xml.replace("</component>", `${extra}</component>`);
const ECHO = [
  [component("Echo", "echo.ts")],
  { "echo.ts": "export class Echo { echo(value) { return value; } }" },
];

test("messages up to our own limit pass, though they exceed the server's", async () => {
  const [{ service }] = await nodes(...ECHO, [], ["Echo"], ["Echo"]);
  const payloads = [2 ** 20 - 60, 2 ** 20, 2 ** 25 - 200].map((size) => Buffer.alloc(size, `${size}.`));
  const replies = await Promise.all(payloads.map((bytes) => service("Echo").echo(bytes)));
  expect(replies.map((reply, index) => Buffer.compare(reply, payloads[index]))).toEqual([0, 0, 0]);
  expect((await rejection(service("Echo").echo(Buffer.alloc(2 ** 25 + 1)))).code).toBe("LIMIT_EXCEEDED");
});

test("a call that outlasts the pulse is answered", async () => {
  const files = {
    "slow.js": "function wait() { return new Promise((resolve) => setTimeout(resolve, 4000, 'done')); }",
  };
  const [{ service }] = await nodes([component("Slow", "slow.js")], files, [], ["Slow"]);
  expect(await service("Slow").wait()).toBe("done");
});

test("two domains on one server do not hear each other", async () => {
  await nodes(...ECHO, ["Echo"]);
  const [{ service }] = await nodes(...ECHO, []);
  expect((await rejection(service("Echo").echo(1))).code).toBe("UNREACHABLE");
});

test("a conversation stays with its replica", async () => {
  const counter = inside(
    component("Counter", "counter.js"),
    '<service name="Counter" requires="conversational"/>',
  );
  const files = { "counter.js": "const id = Math.random(); function who() { return id; }" };
  const [{ service }] = await nodes([counter], files, [], ["Counter"], ["Counter"]);
  const holders = await Promise.all(
    Array.from({ length: 30 }, () => service("Counter")).map(
      async (talk) => new Set(await Promise.all([talk.who(), talk.who(), talk.who()])),
    ),
  );
  expect(holders.every(({ size }) => size === 1)).toBe(true);
  expect(new Set(holders.flatMap((each) => [...each])).size).toBe(2);
});

test("the ends of a conversation and of a request reach another node", async () => {
  const classes = `${IMPORTS}
    @Scope("CONVERSATION") export class Cart { add() {} @Destroy end() { console.log("cart ended"); } }
    @Scope("REQUEST") export class Tally { add() {} @Destroy end() { console.log("tally ended"); } }
    export class Shopper {
      @Reference cart; @Reference tally; @Context context;
      async shop() {
        await Promise.all([this.cart.add(), this.tally.add()]);
        await this.context.cast(this.cart).getConversation().end();
      }
    }`;
  const components = [
    ofClass("Cart"),
    ofClass("Tally"),
    ofClass("Shopper", { cart: "Cart", tally: "Tally" }),
  ];
  const [front, back] = await nodes(components, { "classes.ts": classes }, ["Shopper"], ["Cart", "Tally"]);
  await front.service("Shopper").shop();
  await expect
    .poll(() => back.logs.map(({ text }) => text).sort(), { timeout: 20_000 })
    .toEqual(["cart ended", "tally ended"]);
});

test("a callback returns to the replica that called, though the provider's node has one too", async () => {
  const components = [
    component("Client", "client.js", { references: { oven: "Oven" } }),
    inside(component("Oven", "oven.js"), '<service name="Oven"><callback/></service>'),
  ];
  const files = {
    "client.js":
      "const seen = []; function order(dish) { oven.bake(dish); return seen; } function done(dish) { seen.push(dish); }",
    "oven.js": "function bake(dish) { callback.done(dish); }",
  };
  const all = await nodes(components, files, ["Client"], ["Client"], ["Client", "Oven"]);
  expect(await Promise.all(all.map(({ service }, dish) => service("Client").order(dish)))).toEqual([
    [0],
    [1],
    [2],
  ]);
});

test("a callback id and a callback object hold across nodes", async () => {
  const components = [ofClass("Eater", { oven: "Baker" }), ofClass("Baker")];
  const [front] = await nodes(components, { "classes.ts": CALLBACK_CLASSES }, ["Eater"], ["Baker"]);
  expect(await front.service("Eater").order("o-7")).toBe("o-7 pie for o-7");
});

test("databindings convert, contracts hold, and a different contract is a clear error", async () => {
  const service = '<service name="Desk" p:databinding="xml"><interface.java interface="Desk"/></service>';
  const components = [inside(component("Desk", "desk.js"), service)];
  const files = (type) => ({
    "Desk.ts": `export interface Desk { file(order: { id: ${type} }): { id: ${type} }; }`,
    "desk.js": "function file(xml) { return xml.replace('007', '008'); }",
  });
  const [caller] = await nodes(components, files("string"), [], ["Desk"]);
  expect(await caller.service("Desk").file({ id: "007" })).toEqual({ id: "008" });
  expect((await rejection(caller.service("Desk").file({ id: 7 }))).code).toBe("BAD_VALUE");
  const other = await start(components, files("number"), {
    nats: server.url,
    domain: caller.name,
    components: [],
  });
  expect((await rejection(other.service("Desk").file({ id: 7 }))).message).toContain("different contracts");
});

test("a tenant reaches a remote component only by a grant", async () => {
  const [{ domain }] = await nodes(...ECHO, [], ["Echo"]);
  const tenant = source([component("Rule", "rule.js", { references: { echo: "Echo" } })], {
    "rule.js": "function ask() { return echo.echo(7); }",
  });
  expect((await rejection(domain.addContribution(tenant, { trust: "untrusted" }))).code).toBe(
    "INVALID_ASSEMBLY",
  );
  expect(
    await (
      await domain.addContribution(tenant, { trust: "untrusted", grants: ["Echo"] })
    )
      .getService("Rule")
      .ask(),
  ).toBe(7);
});

test("another version, and damaged messages, are answered with errors, and the node carries on", async () => {
  const [{ service, name }] = await nodes(...ECHO, [], ["Echo"]);
  const peer = await connect({ servers: server.url });
  onTestFinished(() => peer.close());
  const subject = new Subjects(name).calls("Echo", "any");
  const overheard = peer.subscribe(subject, { max: 1 });
  await peer.flush();
  await service("Echo").echo({ list: [1, "two", new Map([[3, 4n]])] });
  const { data: genuine } = (await overheard[Symbol.asyncIterator]().next()).value;
  const ask = async (message) =>
    Buffer.from((await peer.request(subject, message, { timeout: 20_000 })).data);

  for (const version of [1, 99]) {
    const other = pack({ kind: FRAME.operation }, DEFAULT_LIMITS, () => undefined).fill(version, 0, 1);
    expect((await ask(other)).toString("latin1")).toContain(`speaks version ${version} of the protocol`);
  }
  const kinds = new Set();
  // The length is left alone, since a longer one only makes the node wait for more pieces.
  const check = async (position, byte) => {
    const damaged = Buffer.from(genuine).fill(byte, position, position + 1);
    // A call that seems old is not run before its caller has been asked.
    damaged.writeDoubleLE(Date.now(), 16);
    kinds.add((await ask(damaged))[1]);
  };
  await fc.assert(fc.asyncProperty(fc.integer({ min: 8, max: genuine.length - 1 }), fc.nat(255), check), {
    seed: 20260103,
    numRuns: 400,
  });
  expect(kinds).toEqual(new Set([FRAME.result, FRAME.error]));
  expect(await service("Echo").echo(1)).toBe(1);
});

test("a chain across nodes is one trace", async () => {
  const exporter = new InMemorySpanExporter();
  new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register();
  onTestFinished(() => trace.disable());
  const components = [component("Front", "front.js", { references: { echo: "Echo" } }), ...ECHO[0]];
  const [{ service }] = await nodes(
    components,
    { ...ECHO[1], "front.js": "function go() { return echo.echo(1); }" },
    ["Front"],
    ["Echo"],
  );
  await service("Front").go();
  await expect.poll(() => exporter.getFinishedSpans().length, { timeout: 20_000 }).toBe(3);
  const spans = exporter.getFinishedSpans();
  expect(new Set(spans.map((span) => span.spanContext().traceId)).size).toBe(1);
  expect(spans.filter(({ parentSpanContext }) => !parentSpanContext).map(({ name }) => name)).toEqual([
    "Front.go",
  ]);
});
