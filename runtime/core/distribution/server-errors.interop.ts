import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { runPienza } from "../../../test/support/command.js";
import { component, rejection, start } from "../../../test/support/domain.js";
import { natsServer } from "../../../test/support/nats.js";
import { folder } from "../contribution/files.fixture.js";

const FILES = { "echo.ts": "export class Echo { echo(value) { return value; } }" };
const NO_PUBLISHING = 'publish: "shop.>"';
const NO_SUBSCRIBING = 'subscribe: "shop.>"';
const eventually = (read) => expect.poll(read, { timeout: 20_000 });

/** A server with the users "free" and "bound", of whom the second has `permissions`. */
async function guarded(permissions = "") {
  const file = join(folder({}), "nats.conf");
  const write = (rules, more = "") => {
    const bound = `{user: bound, password: p, permissions: {${rules}}}`;
    writeFileSync(file, `${more}\nauthorization { users = [{user: free, password: p}, ${bound}] }`);
  };
  write(permissions);
  const server = await natsServer(["-c", file]);
  onTestFinished(() => server.stop());
  const url = (user) => `nats://${user}:p@127.0.0.1:${server.port}`;
  return {
    url,
    async reload(rules, more) {
      const from = server.output.length;
      write(rules, more);
      server.child.kill("SIGHUP");
      await eventually(() => server.output.slice(from)).toContain("Reloaded server configuration");
    },
    async node(user, components) {
      const { service, logs } = await start([component("Echo", "echo.ts")], FILES, {
        nats: url(user),
        components,
      });
      return {
        echo: (value) =>
          service("Echo")
            .echo(value)
            .catch((error) => `${error.code}: ${error.message}`),
        log: () => logs.map(({ text }) => text).join("\n"),
      };
    },
  };
}

test.each([[["Echo"]], [[]]])("a node of %j that may not subscribe does not start", async (components) => {
  const { node } = await guarded(NO_SUBSCRIBING);
  expect(await rejection(node("bound", components))).toMatchObject({
    code: "UNREACHABLE",
    message: expect.stringContaining("Permissions Violation for Subscription"),
  });
});

test("a node that may not publish says so, as a replica, a caller and a command", async () => {
  const { node, url } = await guarded(NO_PUBLISHING);
  expect((await node("bound", ["Echo"])).log()).toContain("Permissions Violation for Publish");
  const { echo } = await node("bound", []);
  for (const value of [1, "x".repeat(2e6)])
    expect(await echo(value)).toMatch(/^UNREACHABLE.*Violation for Publish/);
  const { status, stderr } = await runPienza(["nodes", "--nats", url("bound")]);
  expect([status, stderr]).toEqual([1, expect.stringContaining("Violation for Publish")]);
});

test.each([NO_PUBLISHING, NO_SUBSCRIBING])(
  "a caller's calls tell of a reload to %s, until it is undone",
  async (rules) => {
    const { node, reload } = await guarded();
    const [{ echo }] = await Promise.all([node("bound", []), node("free", ["Echo"])]);
    await reload(rules);
    expect(await echo(1)).toMatch(/^UNREACHABLE.*Permissions Violation/);
    await reload("");
    await eventually(() => echo(2)).toBe(2);
  },
);

test("a replica logs that a reload took its subscriptions, and serves again when it may", async () => {
  const { node, reload } = await guarded();
  const [{ echo }, { log }] = await Promise.all([node("free", []), node("bound", ["Echo"])]);
  await reload(NO_SUBSCRIBING);
  await eventually(log).toMatch(/Violation for Subscription to "[^"]*\.any"/);
  await reload("");
  await eventually(() => echo(2)).toBe(2);
});

test("a payload limit that a reload lowers is in the call's error, and is kept from then on", async () => {
  const { node, reload } = await guarded();
  const [{ echo, log }] = await Promise.all([node("free", []), node("free", ["Echo"])]);
  await reload("", "max_payload: 2048");
  const text = "x".repeat(10_000);
  expect(await echo(text)).toMatch(/^UNREACHABLE.*Maximum Payload/);
  expect(log()).toContain("Maximum Payload");
  await eventually(() => echo(text)).toBe(text);
});
