import { once } from "node:events";
import { expect, test, vi } from "vitest";
import { rejection } from "../../../../test/support/domain.js";
import { get, rawConnection, send, serveForTest } from "../../../../test/support/web.js";
import { desk, FILES } from "./ticker.fixture.js";

const OPEN = "POST /SCADomain/push HTTP/1.1\r\nHost: localhost\r\nContent-Length: 0\r\n\r\n";

test("a page that stops reading is cut off, and the others get every message", async () => {
  const logs = [];
  const domain = await serveForTest(desk(), FILES, { onLog: ({ text }) => logs.push(text) });
  const [stalled, healthy] = [rawConnection(domain.url, OPEN), rawConnection(domain.url, OPEN)];
  await Promise.all([once(stalled.socket, "readable"), once(healthy.socket, "data")]);
  let received = 0;
  healthy.socket.on("data", (chunk) => (received += chunk.length));
  for (let sent = 1; sent <= 40; sent++) {
    await domain.getService("Desk").flood(1_000_000);
    await vi.waitUntil(() => received > sent * 1_000_000, { timeout: 20_000, interval: 2 });
  }
  expect(logs).toEqual(["A page fell too far behind, and was disconnected."]);
  expect((await stalled.reply()).length).toBeLessThan(30_000_000);
  await Promise.all([domain.close(), once(healthy.socket, "close")]);
});

test("the stream is closed to other origins, to GET and, if guarded, to strangers", async () => {
  const guarded = desk('requires="authentication"');
  expect((await rejection(serveForTest(guarded, FILES))).message).toContain("nothing authenticates");
  const { url } = await serveForTest(guarded, FILES, { authenticate: ({ headers }) => headers.user });
  const push = `${url}/SCADomain/push`;
  expect((await send(push, { headers: { user: "ada", origin: "http://other.test" } })).status).toBe(403);
  expect((await get(push, { user: "ada" })).status).toBe(405);
  expect((await send(push)).status).toBe(401);
  const { socket } = rawConnection(url, OPEN.replace("Host", "User: ada\r\nHost"));
  expect(String(await once(socket, "data"))).toMatch(/^HTTP\/1.1 200/);
});
