import { once } from "node:events";
import { request } from "node:http";
import { connect } from "node:net";
import { text } from "node:stream/consumers";
import { afterAll, beforeAll, expect, test } from "vitest";
import { runShop } from "./console.fixture.js";
import { RecentLogs } from "./recent-logs.js";

let shop, url;
beforeAll(async () => {
  shop = await runShop("--console", "--host", "0.0.0.0");
  url = new URL(shop.url);
});
afterAll(async () => expect((await shop.stop()).status).toBe(0));

async function send(path, { headers = {}, body = undefined } = {}) {
  const options = {
    method: body ? "POST" : "GET",
    agent: false,
    headers: { authorization: `Bearer ${url.hash.slice(1)}`, ...headers },
  };
  const [response] = await once(request(new URL(path, url), options).end(body), "response");
  return { status: response.statusCode, headers: response.headers, body: await text(response) };
}
const callBody = (operation, args) => JSON.stringify({ service: "Shop", operation, args });
const call = async (operation, args) =>
  JSON.parse((await send("/call", { body: callBody(operation, args) })).body);

test("it is off unless asked for", async () => {
  const plain = await runShop();
  await plain.stop();
  expect(plain.lines).toEqual(["ready"]);
});

// Linux routes all of 127.0.0.0/8 to a socket that listens on every address.
test.runIf(process.platform === "linux")("it listens on 127.0.0.1 alone, whatever --host says", async () => {
  await expect(once(connect(Number(url.port), "127.0.0.2"), "connect")).rejects.toMatchObject({
    code: "ECONNREFUSED",
  });
});

test("calls answer as the command line does", async () => {
  expect(await call("gross", "100")).toMatchObject({ hasFailed: false, text: "120" });
  expect(await call("say", '{"$set":[9007199254740993]}')).toMatchObject({
    text: '{"$set":[9007199254740993]}',
  });
  expect(await call("refuse", '"no"')).toMatchObject({
    hasFailed: true,
    text: expect.stringContaining("RangeError: no"),
  });
  expect(await call("gross", "1 2")).toMatchObject({
    hasFailed: true,
    text: expect.stringContaining("JSON values between commas"),
  });
});

test.each([
  ["another origin", { origin: "http://shop.example" }],
  ["another port's page", { origin: "http://127.0.0.1:1" }],
  ["a sandboxed frame", { origin: "null" }],
  ["a name that was pointed at this machine", { host: "localhost.shop.example" }],
  ["a request with no key", { authorization: "" }],
  ["a wrong key", { authorization: "Bearer guess" }],
])("%s can neither read nor call", async (name, headers) => {
  for (const path of ["/state", "/outline"]) expect((await send(path, { headers })).status).toBe(403);
  expect((await send("/call", { headers, body: callBody("say", JSON.stringify(name)) })).status).toBe(403);
  const { logs } = JSON.parse((await send("/state")).body);
  expect(logs.map((row) => row.text)).toContain("open for business");
  expect(logs.map((row) => row.text)).not.toContain(name);
});

test("the page holds no key, may not be framed, and runs only its own script", async () => {
  const { status, headers, body } = await send("/", { headers: { authorization: "" } });
  expect(status).toBe(200);
  expect(body).not.toContain(url.hash.slice(1));
  expect(headers["content-security-policy"]).toMatch(
    /^default-src 'none'; script-src 'self';.*frame-ancestors 'none'/,
  );
});

test("bad requests are refused", async () => {
  expect((await send("/call", { body: "{" })).status).toBe(400);
  expect((await send("/call", { body: "{}", headers: { "content-length": 2 ** 20 + 1 } })).status).toBe(413);
  expect((await send("/server.js")).status).toBe(404);
});

test("a port that is taken, or is no port, stops the command with the remedy", async () => {
  expect(await (await runShop("--console-port", url.port)).stop()).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("Choose another"),
  });
  expect(await (await runShop("--console-port", "70000")).stop()).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("0 to 65535"),
  });
});

test("it keeps a bounded number of bounded lines", () => {
  const logs = new RecentLogs();
  for (let line = 0; line < 600; line++)
    logs.add({ component: "A", stream: "stdout", text: "x".repeat(5000) });
  expect(logs.after(0)).toHaveLength(500);
  expect(logs.after(599).map((row) => [row.id, row.text.length])).toEqual([[600, 2001]]);
});
