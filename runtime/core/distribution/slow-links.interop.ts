import { once } from "node:events";
import { connect, createServer } from "node:net";
import { setTimeout as delay } from "node:timers/promises";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { component, rejection, start } from "../../../test/support/domain.js";
import { natsServer } from "../../../test/support/nats.js";

let server;
beforeAll(async () => void (server = await natsServer()));
afterAll(() => server.stop());

const FILES = {
  "store.ts": `let taken = 0;
    export class Store {
      take(bytes) { taken++; return bytes.length; }
      give(size) { return new Uint8Array(size); }
      taken() { return taken; }
    }`,
};
/** Bytes a millisecond. */
const SLOW = 1000;

/** A way to the server whose speed in each direction can be set. At 0 it holds what it has. */
async function line() {
  const speeds = { up: Infinity, down: Infinity, url: "" };
  const sockets = [];
  async function carry(from, to, direction) {
    sockets.push(from.on("error", () => undefined));
    for await (const chunk of from) {
      while (speeds[direction] === 0 && !to.destroyed) await delay(10);
      if (speeds[direction] < Infinity) await delay(chunk.length / (speeds[direction] || Infinity));
      to.write(chunk);
    }
    to.end();
  }
  const relay = createServer((near) => {
    const far = connect(server.port, "127.0.0.1");
    void Promise.allSettled([carry(near, far, "up"), carry(far, near, "down")]);
  }).listen(0, "127.0.0.1");
  await once(relay, "listening");
  onTestFinished(() => {
    relay.close();
    for (const socket of sockets) socket.destroy();
  });
  speeds.url = `nats://127.0.0.1:${relay.address().port}`;
  return speeds;
}

async function pair() {
  const lines = { caller: await line(), replica: await line() };
  const domain = crypto.randomUUID();
  const node = ({ url }, components) =>
    start([component("Store", "store.ts")], FILES, { nats: url, domain, components });
  const [caller] = await Promise.all([node(lines.caller, []), node(lines.replica, ["Store"])]);
  return { lines, store: caller.service("Store") };
}

const LEGS = [
  ["caller", "up", "take"],
  ["replica", "down", "take"],
  ["replica", "up", "give"],
  ["caller", "down", "give"],
];

const move = async (store, operation, size) =>
  operation === "take" ? store.take(new Uint8Array(size)) : (await store.give(size)).length;

test.each(LEGS)(
  "large messages, and small ones behind them, pass a %s's slow %slink",
  async (side, way, operation) => {
    const { lines, store } = await pair();
    lines[side][way] = SLOW;
    const sizes = [5e6, 1e6, 10];
    const large = Promise.all(sizes.map((size) => move(store, operation, size)));
    expect(await Promise.all([large, delay(1000).then(() => move(store, operation, 1))])).toEqual([sizes, 1]);
  },
);

test.each(LEGS)("a backlog of small messages passes a %s's slow %slink", async (side, way, operation) => {
  const { lines, store } = await pair();
  lines[side][way] = SLOW;
  const sizes = Array.from({ length: 160 }, (_, index) => 50_000 + index);
  expect(await Promise.all(sizes.map((size) => move(store, operation, size)))).toEqual(sizes);
});

test.each([
  ["replica", "down", 10, "CRASHED"],
  ["replica", "down", 200_000, "CRASHED"],
  ["caller", "up", 10, "UNREACHABLE"],
])(
  "a call that failed while a %s's %slink stood still never runs (%i bytes)",
  async (side, way, size, code) => {
    const { lines, store } = await pair();
    lines[side][way] = 0;
    expect((await rejection(store.take(new Uint8Array(size)))).code).toBe(code);
    lines[side][way] = Infinity;
    await expect.poll(() => store.taken().catch(() => undefined), { timeout: 20_000 }).toBeDefined();
    await delay(500);
    expect(await store.taken()).toBe(0);
  },
);

test.each(["take", "give"])(
  "a replica that goes silent in the middle of %s has crashed",
  async (operation) => {
    const { lines, store } = await pair();
    lines.replica.up = lines.replica.down = SLOW;
    const failure = rejection(move(store, operation, 5e6));
    await delay(1000);
    lines.replica.up = lines.replica.down = 0;
    expect((await failure).code).toBe("CRASHED");
    lines.replica.up = lines.replica.down = Infinity;
    await expect.poll(() => move(store, "give", 2e6).catch(() => 0), { timeout: 20_000 }).toBe(2e6);
    expect(await store.taken()).toBe(0);
  },
);
