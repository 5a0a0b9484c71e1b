import { AsyncLocalStorage } from "node:async_hooks";
import { SCADomain } from "pienza";
import { afterAll, beforeAll, expect, it, onTestFinished } from "vitest";
import { component, rejection, source } from "../support/domain.js";
import { loopbackServer, until } from "../support/loopback.js";

const SCRIPT = `
const get = async (url, init) => (await fetch(url, init)).text();
const leave = (url) => void fetch(url);
const post = (url, size) => get(url, { method: "POST", body: new Uint8Array(size) });
const postEndless = (url) =>
  get(url, { method: "POST", duplex: "half", body: new ReadableStream({ pull: (c) => c.enqueue(new Uint8Array(9999)) }) });
const all = (url, length) => Promise.all(Array.from({ length }, () => get(url)));
function exhaust() { for (const kept = []; ; ) kept.push(new Uint8Array(2 ** 20)); }
let controller;
const abortable = (url) => get(url, { signal: (controller = new AbortController()).signal });
const abort = () => controller.abort();
const run = (code, ...args) => (0, eval)(code)(...args).catch((error) => ({ failed: [error.name, error.message, typeof error.cause] }));
`;
const guest = (text = SCRIPT) => source([component("Guest", "guest.js")], { "guest.js": text });

let ours, other, domain, main;

beforeAll(async () => {
  [ours, other] = [await loopbackServer(), await loopbackServer()];
  domain = await SCADomain.newInstance(guest(), {
    fetch: { allow: [ours.origin, other.origin] },
    onLog() {},
  });
  main = domain.getService("Guest");
  // It keeps the pool's thread for the tenants below.
  await domain.addContribution(guest(""), { pool: "tenants" });
});

afterAll(async () => {
  await domain.close();
  ours.close();
  other.close();
});

async function tenant(options = {}, from = guest()) {
  const all = { trust: "untrusted", pool: "tenants", fetch: { allow: [ours.origin] }, ...options };
  const added = await domain.addContribution(from, all);
  onTestFinished(() => added.remove());
  return { added, service: added.getService("Guest") };
}

const HELPERS = `
  const shown = async (response) => {
    const { url, redirected, status, statusText, ok, type, headers, body } = response;
    const own = [...headers].filter(([name]) => !["connection", "keep-alive"].includes(name));
    return [url, redirected, status, statusText, ok, type, own, body === null, await response.text()];
  };
  const show = (path, init) => fetch(a + path, init).then(shown);
  const kindOf = (promise) => promise.then(() => "no error", (error) => error.name);
  const secrets = { authorization: "a", cookie: "b", "x-other": "c" };`;

it.each([
  `show("/echo?a=é b#part")`,
  `show("/echo", { method: "post", mode: "no-cors", body: "é", headers: { "X-A": "1", "user-agent": "mine", range: "bytes=1-" } })`,
  `show("/echo", { method: "PUT", body: new Uint8Array([0, 97, 98]).subarray(1), cache: "no-store" })`,
  `show("/echo", { method: "PATCH", body: new URLSearchParams({ a: "b c" }), headers: { "if-match": "x" } })`,
  `Promise.all(["HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"].map((method) => show("/echo", { method })))`,
  `fetch(new Request(new URL("/echo", a), { method: "POST", body: new Blob(["x"], { type: "a/b" }) })).then(shown)`,
  `Promise.all([204, 304, 404, 999].map((code) => show("/status?text=Odd&code=" + code)))`,
  `fetch(a + "/cookies").then(({ headers }) => [headers.getSetCookie(), headers.get("x-twice")])`,
  `kindOf(fetch(a + "/echo").then(({ headers }) => headers.set("a", "b")))`,
  `fetch(a + "/redirect?to=/echo").then((response) => Promise.all([response.clone(), response].map(shown)))`,
  `Promise.all([301, 302, 303, 307, 308].flatMap((code) => ["POST", "PUT"].map((method) =>
     show("/redirect?to=/echo&code=" + code, { method, body: "x", headers: secrets }))))`,
  `fetch(a + "/redirect?to=" + b + "/echo", { headers: secrets }).then((response) => response.json())`,
  `Promise.all([show("/redirect?to=/é"), show("/redirect"), show("/redirect?to=/echo", { redirect: "manual" })])`,
  `kindOf(show("/redirect?to=/echo", { redirect: "error" }))`,
  `Promise.all([kindOf(show("/hops?left=20")), kindOf(show("/hops?left=21"))])`,
  `Promise.all(["gzip", "deflate", "raw", "br", "gzip,br", "odd"].map((as) => show("/encoded?as=" + as)))`,
  `fetch(a + "/encoded?as=gzip&size=700000").then((response) => response.text())`,
  `show("/corrupt")`,
  `show("/cut")`,
  `show("/hang-up")`,
  `Promise.all([kindOf(fetch("/echo")), kindOf(show("/echo", { body: "x" })), kindOf(fetch())])`,
  `fetch(a + "/never", { signal: AbortSignal.abort("why") }).catch((reason) => reason)`,
  `kindOf(fetch(a + "/never", { signal: AbortSignal.timeout(5) }))`,
  `fetch(a + "/begun").then(async ({ body }) => { for await (const piece of body) return [...piece]; })`,
])("%s is as in Node", async (expression) => {
  const code = `async (a, b) => { ${HELPERS}; return ${expression}; }`;
  const inNode = new Function(`${SCRIPT}; return run;`)();
  expect(await main.run(code, ours.origin, other.origin)).toEqual(
    await inNode(code, ours.origin, other.origin),
  );
  await until(() => ours.open.size === 0);
});

it("a tenant does not inherit the domain's grant, or another tenant's", async () => {
  const [granted, plain] = [await tenant(), await tenant({ fetch: undefined })];
  expect(await granted.service.get(ours.origin)).toContain("GET");
  expect(await rejection(plain.service.get(ours.origin))).toMatchObject({
    name: "TypeError",
    message: expect.stringMatching(/^fetch failed: .*the option "fetch"/),
  });
  await expect(granted.service.get(other.origin)).rejects.toThrow(`${other.origin} is not allowed`);
});

it("a class may fetch, after an update too, from the list as it was given", async () => {
  const version = (path) =>
    source([component("Guest", "guest.ts")], {
      "guest.ts": `export class Guest {
        async get(origin: string): Promise<string> { return (await (await fetch(origin + "${path}")).json()).url; }
      }`,
    });
  const allow = [ours.origin];
  const { added, service } = await tenant({ fetch: { allow } }, version("/one"));
  expect(await service.get(ours.origin)).toBe("/one");
  allow.push(other.origin);
  await added.update(version("/two"));
  expect(await service.get(ours.origin)).toBe("/two");
  await expect(service.get(other.origin)).rejects.toThrow("is not allowed");
});

it("a script's requests overlap, and more than may be open at once all finish", async () => {
  const both = main.all(`${ours.origin}/never`, 2);
  await until(() => ours.open.size === 2);
  for (const response of ours.open) response.end("late");
  expect(await both).toEqual(["late", "late"]);
  expect(await main.all(`${ours.origin}/status?code=200`, 70)).toEqual(Array(70).fill("body"));
});

it("a function answers in the async context of the call that began the chain", async () => {
  const user = new AsyncLocalStorage();
  const { service } = await tenant({
    fetch: async (request) => new Response(user.getStore() + (await request.text())),
  });
  const call = (name) => user.run(name, () => service.get(ours.origin, { method: "POST", body: "!" }));
  expect(await Promise.all([call("a"), call("b")])).toEqual(["a!", "b!"]);
});

it("bodies count against messageSize", async () => {
  const { service } = await tenant({ limits: { messageSize: "64KiB" } });
  await service.post(`${ours.origin}/status?code=200`, 60_000);
  await expect(service.post(ours.origin, 65_530)).rejects.toThrow("messageSize");
  await expect(service.postEndless(ours.origin)).rejects.toThrow("messageSize");
  await expect(service.get(`${ours.origin}/endless`)).rejects.toThrow("messageSize");
});

it.each(["/never", "/begun"])("an abort closes the connection of %s", async (path) => {
  const failed = rejection(main.abortable(ours.origin + path));
  await until(() => ours.open.size === 1);
  await main.abort();
  expect((await failed).name).toBe("AbortError");
  await until(() => ours.open.size === 0);
});

it("requests end when their sandbox dies or is removed", async () => {
  const { added, service } = await tenant({ limits: { memory: "16MiB", timeout: "100s" } });
  for (const end of [() => rejection(service.exhaust()), () => added.remove()]) {
    await service.leave(`${ours.origin}/never`);
    await until(() => ours.open.size === 1);
    await end();
    await until(() => ours.open.size === 0);
  }
});

it.each([
  [["https://a.example"], /must be \{ allow: \["https:/],
  [{ allow: [], deny: [] }, /must be \{ allow/],
  [{ allow: "https://a.example" }, /must be \{ allow/],
  [{ allow: ["a.example"] }, /no http or https origin/],
  [{ allow: ["https://*.a.example"] }, /wildcard/],
  [{ allow: ["https://a.example/v1"] }, /has a path.*Write "https:\/\/a.example"/],
  [{ allow: ["https://me:secret@a.example"] }, /^(?!.*secret).*credentials/],
])("the grant %j is a TypeError", async (fetch, message) => {
  const error = await rejection(domain.addContribution(guest(), { fetch }));
  expect([error.name, error.message]).toEqual(["TypeError", expect.stringMatching(message)]);
});

it("a grant that no sandbox could use gets a warning", async () => {
  const problems = [];
  const options = { fetch: { allow: [ours.origin] }, monitor: { problem: (each) => problems.push(each) } };
  await (await domain.addContribution(source([]), options)).remove();
  expect(problems).toContainEqual(
    expect.objectContaining({ messageId: "OptionIgnored", message: expect.stringContaining('"fetch"') }),
  );
});
