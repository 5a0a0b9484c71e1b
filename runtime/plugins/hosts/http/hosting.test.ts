import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { get as getSecurely } from "node:https";
import { tmpdir } from "node:os";
import { join } from "node:path";
import express from "express";
import fastify from "fastify";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { startPienza } from "../../../../test/support/command.js";
import { component, composite, rejection, source } from "../../../../test/support/domain.js";
import {
  exposed,
  get,
  listen,
  post,
  rawConnection,
  rpc,
  send,
  serveForTest,
} from "../../../../test/support/web.js";

const FILES = {
  "echo.js": "function echo(value) { return value; }\nfunction wait() { return gate.wait(); }",
};
const ECHO = [
  exposed("Echo", "EchoComponent"),
  component("EchoComponent", "echo.js", { references: { gate: "Gate" } }),
];
const request = (text) => `{"jsonrpc":"2.0","id":1,"method":"echo","params":["${text}"]}`;
const head = (length) =>
  `POST /Echo HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n${length}\r\n\r\n`;

async function echoDomain(options = {}) {
  const waiting = [];
  const services = { Gate: { wait: () => new Promise((resolve) => waiting.push(resolve)) } };
  const domain = await serveForTest(ECHO, FILES, { services, ...options });
  return { domain, waiting, url: `${domain.url}/Echo` };
}

function temporaryFolder() {
  const folder = mkdtempSync(join(tmpdir(), "pienza-http-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  return folder;
}

const startProblems = async (starting) =>
  (await rejection(starting)).problems.map(({ message }) => message).join();

describe("the server", () => {
  test("opens only for a binding, on loopback, with a health route", async () => {
    const domain = await serveForTest([component("E", "echo.js")], FILES);
    expect(domain.url).toBeUndefined();
    const added = await domain.addContribution(
      source([exposed("Late", "E"), component("E", "echo.js")], FILES),
    );
    expect(domain.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
    expect((await rpc(`${domain.url}/Late`, "echo", [1])).json.result).toBe(1);
    expect(await get(`${domain.url}/health`)).toMatchObject({ status: 200, json: { status: "ok" } });
    await added.remove();
    expect((await rpc(`${domain.url}/Late`, "echo", [1])).status).toBe(404);
  });

  test("serves each kind of uri", async () => {
    const bindings = [
      'name="a" uri="near"',
      'name="b" uri="/top level"',
      'name="c" uri="http://localhost/far"',
      "",
    ]
      .map((attributes) => `<binding.jsonrpc ${attributes}/>`)
      .join("");
    const own = component("E", "echo.js").replace(
      "</component>",
      `<service name="S">${bindings}</service></component>`,
    );
    const { url } = await serveForTest([own], FILES, { basePath: "/api/" });
    expect(url).toMatch(/\d\/api$/);
    for (const path of ["/E/near", "/top%20level", "/far", "/E"])
      expect((await get(`${url}${path}?smd`)).json.serviceURL).toBe(url + path);
  });

  test("a taken port or path stops the start", async () => {
    const port = Number(new URL((await listen(() => undefined)).url).port);
    expect(await startProblems(echoDomain({ port }))).toContain(`Port ${port} of 127.0.0.1 is in use`);
    const twice = ["A", "B"].map((name) => exposed(name, "E", '<binding.jsonrpc uri="/same"/>'));
    expect(await startProblems(serveForTest([...twice, component("E", "echo.js")], FILES))).toContain(
      "/same is already served",
    );
  });

  test("an update takes its routes over", async () => {
    const { domain, url } = await echoDomain();
    await domain.update(source(ECHO, { "echo.js": "function echo() { return 'new'; }" }));
    expect((await rpc(url, "echo")).json.result).toBe("new");
  });

  test.skipIf(spawnSync("openssl", ["version"]).status !== 0)("speaks TLS", async () => {
    const [tlsKey, tlsCert] = ["key", "cert"].map((name) => join(temporaryFolder(), name));
    const subject = ["-subj", "/CN=test", "-addext", "subjectAltName=IP:127.0.0.1"];
    const key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-keyout", tlsKey];
    spawnSync("openssl", ["req", "-x509", ...key, ...subject, "-out", tlsCert]);
    const tls = { key: readFileSync(tlsKey), cert: readFileSync(tlsCert) };
    for (const options of [{ tls }, { tlsKey, tlsCert }]) {
      const { url } = await echoDomain(options);
      const [response] = await once(getSecurely(`${url}?smd`, { ca: tls.cert }), "response");
      expect(JSON.parse((await response.toArray()).join("")).serviceURL).toBe(url);
    }
    expect(await startProblems(echoDomain({ tlsCert }))).toContain("TLS cannot start");
  });

  test("closing answers the calls in flight, and refuses new ones", async () => {
    const { domain, waiting, url } = await echoDomain();
    const slow = rpc(url, "wait");
    await vi.waitUntil(() => waiting.length === 1, 20_000);
    const closing = domain.close();
    expect((await get(`${domain.url}/health`)).status).toBe(503);
    expect((await rpc(url, "echo")).status).toBe(503);
    const large = "x".repeat(8_000_000);
    waiting[0](large);
    expect((await slow).json.result).toHaveLength(large.length);
    await closing;
    expect(await rejection(rpc(url, "echo"))).toMatchObject({ code: "ECONNREFUSED" });
  });

  test("pienza run prints its URL, and a signal drains", async () => {
    const folder = temporaryFolder();
    const service = exposed("S", "E", "<binding.jsonrpc/>", 'requires="authentication"');
    writeFileSync(join(folder, "a.composite"), composite(service, component("E", "slow.js")));
    writeFileSync(
      join(folder, "slow.js"),
      'async function slow() { console.log("began"); await new Promise((r) => setTimeout(r, 300)); return 1; }',
    );
    writeFileSync(join(folder, "auth.mjs"), "export default (request) => request.headers.key === 'k';");
    const child = startPienza(["run", "a.composite", "--port", "0", "--authenticate", "auth.mjs"], {
      cwd: folder,
    });
    const [, url] = /^ready (http:\S+)\n$/.exec(String(await once(child.stdout, "data")));
    expect((await rpc(`${url}/S`, "slow")).status).toBe(401);
    const slow = rpc(`${url}/S`, "slow", [], { key: "k" });
    await once(child.stderr, "data");
    const exit = once(child, "exit");
    child.kill("SIGTERM");
    expect((await slow).json.result).toBe(1);
    expect(await exit).toEqual([0, null]);
  });
});

describe("bad input", () => {
  test("charsets are honoured, and wrong types and sizes refused", async () => {
    const { url } = await echoDomain({ limits: { messageSize: 10_000 } });
    const inCharset = (bytes, charset) =>
      post(url, bytes, { "content-type": `application/json; charset=${charset}` });
    expect((await inCharset(Buffer.from(request("\xe9\x80"), "latin1"), '"windows-1252"')).json.result).toBe(
      "é€",
    );
    expect((await inCharset(Buffer.from(request("é😀"), "utf16le"), "UTF-16LE")).json.result).toBe("é😀");
    expect((await inCharset(Buffer.from(request("é"), "utf16le").swap16(), "utf-16")).json.result).toBe("é");
    expect((await post(url, `\uFEFF${request("é")}`)).json.result).toBe("é");
    const refusals = [
      [post(url, Buffer.from(request("é"), "latin1")), 400, -32700],
      [inCharset(request(""), "klingon"), 415, -32600],
      [post(url, request(""), { "content-type": "text/xml" }), 415, -32600],
      [post(url, request(""), { "content-type": "text/plain" }), 415, -32600],
      [post(url, request(""), { "content-encoding": "gzip" }), 415, -32600],
      [post(url, request("x".repeat(20_000))), 413, -32600],
      [post(url, request("x".repeat(20_000)), { "transfer-encoding": "chunked" }), 413, -32600],
      [send(url, { method: "DELETE" }), 405, -32600],
    ];
    for (const [reply, status, code] of refusals)
      expect(await reply).toMatchObject({ status, json: { error: { code } } });
    expect(await rawConnection(url, head("Content-Length: 999999999999")).reply()).toMatch(/^HTTP\/1.1 413/);
    expect((await rpc(url, "echo", [1])).json.result).toBe(1);
  });

  test("a slow sender is cut off", async () => {
    const { url } = await echoDomain({ limits: { timeout: "1s" } });
    const stalled = rawConnection(url, `${head("Content-Length: 1000")}{`);
    const dripping = rawConnection(url, head("Content-Length: 1000"));
    const drip = setInterval(() => dripping.socket.write(" "), 100);
    onTestFinished(() => clearInterval(drip));
    const headless = rawConnection(url, "POST /Echo HTTP/1.1\r\nHost: loc");
    const replies = await Promise.all([stalled, dripping, headless].map(({ reply }) => reply()));
    for (const reply of replies) expect(reply).toMatch(/^HTTP\/1.1 408/);
    expect(replies[0]).toContain('"code":-32600');
  });

  test("overload is 503, and passes", async () => {
    const { url, waiting } = await echoDomain({ maxRequests: 2 });
    const held = [rpc(url, "wait"), post(url, { jsonrpc: "2.0", method: "wait" })];
    await vi.waitUntil(() => waiting.length === 1, 20_000);
    await held[1];
    await vi.waitFor(
      async () =>
        expect(await get(`${url}?x`)).toMatchObject({ status: 503, headers: { "retry-after": "1" } }),
      20_000,
    );
    const release = setInterval(() => waiting.shift()?.(1), 5);
    onTestFinished(() => clearInterval(release));
    await Promise.all(held);
    await vi.waitFor(async () => expect((await rpc(url, "echo")).status).toBe(200), 20_000);
  });

  test("other origins and other hosts are refused unless they are allowed", async () => {
    const { domain, url } = await echoDomain({
      allowOrigins: ["https://shop.test/"],
      allowHosts: ["api.test"],
    });
    const statusWith = async (headers) => (await rpc(url, "echo", [], headers)).status;
    for (const origin of ["https://other.test", "null", "http://127.0.0.1", "https://shop.test.other.test"])
      expect(await statusWith({ origin })).toBe(403);
    expect(await statusWith({ host: "other.test", origin: "http://other.test" })).toBe(403);
    expect(await statusWith({ host: '"><x' })).toBe(400);
    for (const headers of [
      { origin: domain.url },
      { host: "localhost:1" },
      { host: "[::1]" },
      { host: "API.test" },
    ])
      expect(await statusWith(headers)).toBe(200);
    const preflight = (origin) => send(url, { method: "OPTIONS", headers: { origin } });
    expect(await preflight("https://shop.test")).toMatchObject({
      status: 204,
      headers: { "access-control-allow-origin": "https://shop.test" },
    });
    expect((await preflight("https://other.test")).headers).not.toHaveProperty("access-control-allow-origin");
  });
});

describe("domain.handler", () => {
  async function expectServed(base) {
    expect((await rpc(`${base}/api/Echo`, "echo", ["é"])).json.result).toBe("é");
    expect(
      (
        await post(
          `${base}/api/Echo`,
          { id: 1, method: "Echo.echo", params: [2] },
          { "content-type": "text/plain" },
        )
      ).json.result,
    ).toBe(2);
    expect((await get(`${base}/api/Echo?smd`)).json.serviceURL).toBe(`${base}/api/Echo`);
    expect((await get(`${base}/api/health`)).status).toBe(200);
    expect((await get(`${base}/api/other`)).status).toBe(404);
  }

  test.each([
    ["no parser", []],
    ["json and text", [express.json(), express.text()]],
    ["raw", [express.raw({ type: "*/*" })]],
  ])("in Express, behind %s", async (_, parsers) => {
    const { domain } = await echoDomain({ port: false });
    expect(domain.url).toBeUndefined();
    const app = express()
      .use("/api", ...parsers, domain.handler)
      .get("/api/own", (_, response) => response.send("own"));
    const { url } = await listen(app);
    await expectServed(url);
    expect((await get(`${url}/api/own`)).text).toBe("own");
  });

  test("in Fastify, whose parser must not round in silence", async () => {
    const { domain } = await echoDomain({ port: false });
    const app = fastify().all("/api/*", domain.handler);
    onTestFinished(() => app.close());
    const url = await app.listen({ port: 0, host: "127.0.0.1" });
    await expectServed(url);
    const { json } = await post(
      `${url}/api/Echo`,
      '{"jsonrpc":"2.0","id":1,"method":"echo","params":[9007199254740993]}',
    );
    expect(json.error.message).toContain("rounds integers");
  });

  test("in node:http", async () => {
    const { domain } = await echoDomain({ port: false, basePath: "/api" });
    await expectServed((await listen(domain.handler)).url);
  });
});

describe("authentication", () => {
  const files = {
    "who.ts": `
      import { Context, Reference, type RequestContext } from "pienza";
      export default class Who {
        @Context request!: RequestContext;
        @Reference({ required: false }) next?: { who(): Promise<unknown[]> };
        async who(): Promise<unknown[]> {
          await new Promise((resolve) => setTimeout(resolve, 20));
          const further = (await this.next?.who()) ?? [];
          return [this.request.getSecuritySubject() ?? null, ...further];
        }
      }`,
    "relay.js": "function who() { return next.who(); }",
  };
  const guarded = exposed("Who", "First", "<binding.jsonrpc/>", 'requires="authentication"');

  test("a guarded service does not start without the option", async () => {
    expect(await startProblems(serveForTest([guarded, component("First", "who.ts")], files))).toContain(
      "nothing authenticates",
    );
  });

  test("the subject crosses awaits and components, and stops at an untrusted tenant", async () => {
    const authenticate = async ({ headers: { user } }) => {
      if (user === "broken") throw new Error("the secret database is down");
      return user && { name: user };
    };
    const components = [
      component("First", "who.ts", { references: { next: "Script" } }),
      component("Script", "relay.js", { references: { next: "Boxed" } }),
      component("Boxed", "who.ts", { references: { next: "Tenants" }, isolate: { mode: "sandbox" } }),
    ];
    const services = { Tenants: { who: () => tenant.getService("Tenant").who() } };
    const domain = await serveForTest([guarded, ...components], files, { authenticate, services });
    const tenant = await domain.addContribution(source([component("Tenant", "who.ts")], files), {
      trust: "untrusted",
    });
    const url = `${domain.url}/Who`;
    const names = ["ada", "bo", "cy"];
    const replies = await Promise.all(names.map((user) => rpc(url, "who", [], { user })));
    expect(replies.map(({ json }) => json.result)).toEqual(names.map((name) => [{ name }, { name }, null]));
    expect((await rpc(url, "who")).status).toBe(401);
    expect(await rpc(url, "who", [], { user: "broken" })).toMatchObject({
      status: 500,
      text: expect.not.stringContaining("secret"),
    });
  });
});
