// The service as a guest that has tampered with its `fetch` could call it. Every name leads to our own server.
import { afterAll, afterEach, beforeAll, beforeEach, expect, it, vi } from "vitest";
import { loopbackServer, resolveToLoopback, until } from "../../../test/support/loopback.js";
import { now } from "../wire/channel/clock.js";
import { FetchService } from "./service.js";

const MESSAGE_SIZE = 100_000;
const services = [];
let ours, other, lookup;

beforeAll(async () => void ([ours, other] = [await loopbackServer(), await loopbackServer()]));
afterAll(() => [ours, other].forEach((server) => server.close()));
beforeEach(() => {
  lookup = resolveToLoopback();
  ours.seen.length = other.seen.length = 0;
});
afterEach(async () => {
  for (const service of services.splice(0)) service.close();
  lookup.mockRestore();
  await until(async () => (await ours.connections()) === 0);
});

function serve(grant = { allow: [ours.origin] }) {
  const service = new FetchService(grant, MESSAGE_SIZE);
  services.push(service);
  let lastId = 0;
  const open = (url, { timeout = 60_000, ...init } = {}) =>
    service.open({ name: "guest", deadline: now() + timeout, onDeath: new Set() }, ++lastId, {
      url: url.startsWith("/") ? ours.origin + url : url,
      method: "GET",
      headers: [],
      body: null,
      redirect: "follow",
      ...init,
    });
  /** The body as text, or else the reason of the failure. */
  const get = async (url, init) => {
    let outcome = await open(url, init);
    const pieces = [];
    for (const id = lastId; outcome.value && (outcome = await service.read("guest", id)).value;)
      pieces.push(outcome.value);
    return outcome.failure?.reason ?? String(Buffer.concat(pieces));
  };
  return { service, open, get };
}

it("reaches the listed origin alone, also by way of a redirect", async () => {
  const { get } = serve();
  const near = [other.origin, `https://127.0.0.1:${ours.port}`, `http://localhost:${ours.port}`];
  for (const origin of near) {
    expect(await get(origin)).toContain(`${origin} is not allowed`);
    expect(await get(`/redirect?to=${origin}`)).toContain(`${origin} is not allowed`);
  }
  expect(await get(`http://127.0.0.1:${ours.port}@127.0.0.1:${other.port}/`)).toContain("credentials");
  expect(await get("/redirect?to=data:,a")).toContain("must start with http");
  expect([other.seen, new Set(ours.seen)]).toEqual([[], new Set(["/redirect"])]);
  expect(await serve({ allow: [other.origin] }).get(other.origin)).toContain('"method":"GET"');
});

it.each(["127.0.0.1", "::ffff:127.0.0.1"])("refuses a listed name that resolves to %s", async (address) => {
  lookup.mockRestore();
  lookup = resolveToLoopback(address);
  const named = `http://api.test:${ours.port}`;
  const { get } = serve({ allow: [named, other.origin] });
  for (const url of [named, `${other.origin}/redirect?to=${named}`]) {
    const reason = await get(url);
    expect(reason).toContain("api.test resolves to an address that is private");
    expect(reason).not.toContain("127");
  }
  expect(await ours.connections()).toBe(0);
});

it.each([
  ["localhost", "localhost"],
  ["api.test", "127.0.0.1"],
])("reaches %s on loopback when %s is listed, and connects to what it looked up", async (name, listed) => {
  const named = `http://${name}:${ours.port}`;
  const { get } = serve({ allow: [named, `http://${listed}:${ours.port}`] });
  expect(JSON.parse(await get(named)).headers.host).toBe(`${name}:${ours.port}`);
  expect(lookup.mock.calls.map(([asked]) => asked)).toEqual([name]);
});

it("says that a name is unknown, and nothing that the resolver said", async () => {
  const error = Object.assign(new Error("asked /etc/resolv.conf"), { code: "ENOTFOUND" });
  lookup.mockImplementation((_, __, callback) => callback(error));
  expect(
    await serve({ allow: [`http://api.test:${ours.port}`] }).open(`http://api.test:${ours.port}`),
  ).toEqual({
    failure: { reason: "the server's name could not be resolved", code: "ENOTFOUND" },
  });
});

it("sends nothing that could frame a second request, or steer the connection", async () => {
  const { get } = serve();
  const body = Buffer.from("GET /second HTTP/1.1\r\nHost: a\r\n\r\n");
  const withHeader = (...header) => ({ method: "POST", body, headers: [header] });
  for (const [init, reason] of [
    [withHeader("Transfer-Encoding", "chunked"), "may not set"],
    [withHeader("upgrade", "websocket"), "may not set"],
    [withHeader("expect", "100-continue"), "may not set"],
    [withHeader("proxy-authorization", "a"), "may not set"],
    [withHeader("content-length", "0"), "does not match"],
    [withHeader("a", "b\r\nc: d"), "not valid"],
    [withHeader("a: b\r\nc", "d"), "not valid"],
    [withHeader("a", "b".repeat(70_000)), "64 KiB"],
    [withHeader("a", 1), "malformed"],
    [{ method: "GET / HTTP/1.1\r\n" }, "method"],
    [{ method: "connect" }, "method"],
    [{ body }, "cannot have a body"],
  ])
    expect(await get("/echo", init)).toContain(reason);
  expect(ours.seen).toEqual([]);

  const headers = Object.entries({ host: "a.test", connection: "content-length" });
  expect(JSON.parse(await get("/echo", { method: "DELETE", body, headers }))).toMatchObject({
    headers: { host: `127.0.0.1:${ours.port}`, "content-length": String(body.length) },
    body: String(body),
  });
  expect(ours.seen).toEqual(["/echo"]);
});

it.each(["http://", " ht\ttp:\\", "http:"])(
  "does not parse a very long host name after %j",
  async (start) => {
    const { get } = serve(() => new Response("reached"));
    expect(await get(`${start}${"é".repeat(1025)}/`)).toBe("the URL has a host name that is too long.");
    expect(await get(`${start}a.test/${"é".repeat(1025)}`)).toBe("reached");
  },
);

it("does not follow a redirect to a very long host name", async () => {
  const { get } = serve(
    () => new Response(null, { status: 302, headers: { location: `//${"a".repeat(1025)}` } }),
  );
  expect(await get("/")).toBe("the URL of a redirect has a host name that is too long.");
});

it("stops a body at messageSize, as it streams and as it is decompressed", async () => {
  const { get } = serve();
  expect(await get(`/encoded?as=gzip&size=${MESSAGE_SIZE}`)).toHaveLength(MESSAGE_SIZE);
  for (const as of ["identity", "gzip", "br", "gzip,gzip"])
    expect(await get(`/encoded?as=${as}&size=${MESSAGE_SIZE + 1}`)).toContain("limits.messageSize");
  expect(await get("/encoded?as=br,br")).toContain("too many times");
  expect(await get("/endless")).toContain("limits.messageSize");
  await until(() => ours.open.size === 0);
  // More than may be decoded at once.
  for (let count = 0; count < 6; count++) expect(await get("/encoded?as=br&size=3")).toBe("abc");
});

it("fails a switch of protocols", async () => {
  expect(await serve().get("/upgrade")).toMatch(/broken off|closed/);
});

it("keeps 64 requests open, and lets the next in when one ends", async () => {
  const { service, open } = serve();
  for (let count = 0; count < 64; count++) void open("/never");
  const [cancelled, last] = [open("/cancelled"), open("/echo")];
  await until(() => ours.open.size === 64);
  expect(await ours.connections()).toBe(64);
  service.cancel("guest", 65);
  service.cancel("another", 2);
  expect((await cancelled).failure.reason).toContain("cancelled");
  expect(ours.seen).toHaveLength(64);
  service.cancel("guest", 1);
  expect((await last).value.status).toBe(200);
  expect(ours.seen.slice(64)).toEqual(["/echo"]);
});

it("holds back requests while those open have over messageSize of bodies, even if they were cancelled", async () => {
  const answers = [];
  const { service, open } = serve(() => new Promise((resolve) => answers.push(resolve)));
  for (let count = 0; count < 3; count++) void open("/", { method: "PUT", body: new Uint8Array(60_000) });
  await until(() => answers.length > 0);
  service.cancel("guest", 1);
  await new Promise(setImmediate);
  expect(answers).toHaveLength(2);
  answers[0](new Response());
  await until(() => answers.length === 3);
});

it("ends a request at its deadline, read or not", async () => {
  const { get, open } = serve();
  expect(await get("/never", { timeout: 30 })).toContain("deadline");
  await open("/begun", { timeout: 30 });
  await until(() => ours.open.size === 0);
});

it("uses a connection again", async () => {
  const { get, open } = serve();
  await get("/hops?left=3");
  await open("/echo", { method: "HEAD" });
  await get("/echo");
  await get("/echo");
  expect(await ours.connections()).toBeLessThanOrEqual(2);
});

it("shows a function each redirect, and limits what it answers", async () => {
  const cancel = vi.fn();
  const answers = {
    "/echo": (request) => fetch(request),
    "/redirect": (request) => fetch(request),
    "/large": () => new Response(new ReadableStream({ pull: (c) => c.enqueue(new Uint8Array(999)), cancel })),
    "/nothing": () => undefined,
    "/file": () => process.getBuiltinModule("fs").readFileSync("/no/such/secret"),
  };
  const { get } = serve((request) => {
    const { origin, pathname } = new URL(request.url);
    if (origin !== ours.origin) throw new Error("Only our own server.");
    request.headers.set("connection", "close");
    return answers[pathname](request);
  });
  expect(await get("/redirect?to=/echo")).toContain('"url":"/echo"');
  expect(await get(`/redirect?to=${other.origin}`)).toBe("Only our own server.");
  expect(other.seen).toEqual([]);
  expect(await get("/large")).toContain("limits.messageSize");
  expect(cancel).toHaveBeenCalled();
  expect(await get("/nothing")).toContain("gave no Response");
  expect(await get("/file")).toBe("ENOENT: no such file or directory, open '<hidden>'");
});

it.each(["timeout", "idleTimeout"])("a guest's own %s ends a request that stalls", async (name) => {
  const { service } = serve();
  const client = { name: "guest", deadline: now() + 60_000, onDeath: new Set() };
  const request = { method: "GET", headers: [], body: null, redirect: "follow" };
  const open = (path, ms) => service.open(client, 1, { ...request, url: ours.origin + path, [name]: ms });
  const failure = { reason: "the connection timed out", code: "ETIMEDOUT" };
  expect(await open("/never", 5)).toEqual({ failure });
  let outcome = await open("/begun", 100);
  while (outcome.value) outcome = await service.read("guest", 1);
  expect(outcome).toEqual({ failure });
  expect((await open("/status?code=204", Infinity)).value.status).toBe(204);
  expect((await open("/echo", -1)).failure.reason).toContain("malformed");
  await until(() => ours.open.size === 0);
});
