import { AsyncLocalStorage } from "node:async_hooks";
import { connect } from "@nats-io/transport-node";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { component, start } from "../../../test/support/domain.js";
import { natsServer } from "../../../test/support/nats.js";
import { Subjects } from "./protocol.js";

const user = new AsyncLocalStorage();
const CHAIN = 8;

let server;
beforeAll(async () => (server = await natsServer()) && undefined);
afterAll(() => server.stop());

/** Near runs beside the host's service, and Far on another node. */
async function nodes(gate) {
  const domain = crypto.randomUUID();
  const components = [
    component("Near", "near.js", { references: { host: "Host" } }),
    component("Far", "far.ts", { references: { near: "Near" } }),
  ];
  const files = {
    "near.js": "function who() { return host.who(); }",
    "far.ts": `export class Far { near: any; who() { return this.near.who(); }
      async hold() { while (!(await this.near.who()).endsWith("!")); } }`,
  };
  const services = { Host: { who: () => (user.getStore() ?? "nobody") + (gate?.isOpen ? "!" : "") } };
  const [near, far] = await Promise.all(
    ["Near", "Far"].map((name) =>
      start(components, files, { nats: server.url, domain, components: [name], services }),
    ),
  );
  return { near, far, subjects: new Subjects(domain) };
}

test("a chain that comes back from another node runs in the context that began it", async () => {
  const { near, far } = await nodes();
  const users = ["ann", "bob", "eve"];
  const ask = ({ service }) => Promise.all(users.map((name) => user.run(name, () => service("Far").who())));
  expect(await ask(near)).toEqual(users);
  expect(await ask(far)).toEqual(["nobody", "nobody", "nobody"]);
});

test("another node's chain that has the same id does not", async () => {
  const gate = { isOpen: false };
  const { near, far, subjects } = await nodes(gate);
  const peer = await connect({ servers: server.url });
  onTestFinished(() => peer.close());
  async function overhear(name, call) {
    const calls = peer.subscribe(subjects.calls(name, "any"), { max: 1 });
    await peer.flush();
    const done = call();
    return { message: Buffer.from((await calls[Symbol.asyncIterator]().next()).value.data), done };
  }
  const visitor = await overhear("Near", () => far.service("Near").who());
  await visitor.done;
  const own = await overhear("Far", () => user.run("ann", () => near.service("Far").hold()));

  own.message.copy(visitor.message, CHAIN, CHAIN, CHAIN + 4);
  visitor.message.writeDoubleLE(Date.now(), 16);
  const reply = await peer.request(subjects.calls("Near", "any"), visitor.message, { timeout: 20_000 });
  gate.isOpen = true;
  await own.done;
  expect(Buffer.from(reply.data).toString("latin1")).toContain("nobody");
});
