// Whatever the host is called back for runs in the AsyncLocalStorage context of its own request, or in an empty one.
import { AsyncLocalStorage } from "node:async_hooks";
import { once } from "node:events";
import { createServer } from "node:http";
import { setTimeout as delay } from "node:timers/promises";
import { SCADomain } from "pienza";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { component, source } from "../support/domain.js";

const user = new AsyncLocalStorage();
const who = () => user.getStore() ?? "nobody";
const USERS = Array.from({ length: 20 }, (_, index) => `user ${index}`);
const asEach = (task) => Promise.all(USERS.map((name) => user.run(name, () => task(name))));

const CLASS = `const sleep = (ms) => new Promise((done) => setTimeout(done, ms));
  export class C {
    host: any;
    async who() { await sleep(Math.random() * 5); return this.host.who(); }
    say(text) { console.log(text); }
    later() { setTimeout(() => this.host.note(), 20); }
  }`;
const FILES = {
  "c.ts": CLASS,
  "c.js": "function who() { return host.who(); } function say(text) { console.log(text); }",
  "c.py": "def who(): return host.who()\ndef say(text): print(text)",
  "c.rb": "def who = $host.who\ndef say(text) = puts(text)",
  "own.ts": "export class Own { user() { return globalThis.pienzaTestUser(); } }",
  "relay.ts": `export class Relay { out: any;
    async say(text) { await new Promise((done) => setTimeout(done, Math.random() * 5)); await this.out.say(text); } }`,
  "out.js": "function say(text) { console.log(text); }",
};
const references = { host: "Host" };
const KINDS = {
  Inline: ["c.ts", { mode: "inline" }],
  Worker: ["c.ts"],
  Process: ["c.ts", { process: "true" }],
  Sandboxed: ["c.ts", { mode: "sandbox", group: "all" }],
  JavaScript: ["c.js", { group: "all" }],
  Python: ["c.py", { group: "all" }],
  Ruby: ["c.rb", { group: "all" }],
};
const withBinding = (xml) =>
  xml.replace("</component>", '<service name="Web"><binding.jsonrpc uri="/web"/></service>$&');

let domain;
const lines = [];
const notes = [];
beforeAll(async () => {
  globalThis.pienzaTestUser = who;
  const components = [
    ...Object.entries(KINDS).map(([name, [file, isolate]]) => component(name, file, { references, isolate })),
    component("Far", "c.js", { references: { host: "Worker" }, isolate: { group: "all" } }),
    component("Direct", "own.ts", { isolate: { mode: "inline" } }),
    component("ToInline", "c.js", { references: { host: "Inline" }, isolate: { group: "all" } }),
    component("Relay", "relay.ts", { references: { out: "Out" }, isolate: { group: "relay" } }),
    component("Out", "out.js", { isolate: { group: "all" } }),
    withBinding(component("Web", "c.js", { references, isolate: { group: "all" } })),
  ];
  const Host = { who: () => delay(1).then(who), note: () => void notes.push(who()) };
  const onLog = ({ text }) => lines.push([text, who()]);
  // The first request starts the domain, as a lazy singleton would.
  domain = await user.run("first", () =>
    SCADomain.newInstance(source(components, FILES), { services: { Host }, onLog, port: 0 }),
  );
});
afterAll(async () => {
  await domain?.close();
  delete globalThis.pienzaTestUser;
  user.disable();
});

test.each([...Object.keys(KINDS), "Far", "ToInline"])(
  "a service sees the request that reached it through %s",
  async (name) => {
    expect(await asEach(() => domain.getService(name).who())).toEqual(USERS);
    expect(await domain.getService(name).who()).toBe("nobody");
  },
);

test("an inline class sees its caller's request", async () => {
  expect(await asEach(() => domain.getService("Direct").user())).toEqual(USERS);
});

test.each(Object.keys(KINDS))("onLog sees the request for which %s wrote", async (name) => {
  lines.length = 0;
  await asEach((text) => domain.getService(name).say(text));
  expect(lines.toSorted()).toEqual(USERS.map((each) => [each, each]).sort());
});

test("onLog sees no other request where a class's calls are not followed across await", async () => {
  lines.length = 0;
  await asEach((text) => domain.getService("Relay").say(text));
  await expect.poll(() => lines.length).toBe(USERS.length);
  expect(lines.filter(([text, seen]) => seen !== text && seen !== "nobody")).toEqual([]);
});

test.each(["Worker", "Sandboxed"])(
  "work that outlives its call in %s belongs to no request",
  async (name) => {
    notes.length = 0;
    await user.run("early", () => domain.getService(name).later());
    while (notes.length === 0) await user.run("busy", () => domain.getService(name).who());
    expect(notes).toEqual(["nobody"]);
  },
);

const ask = async (url, name = "") => {
  const body = '{"jsonrpc":"2.0","id":1,"method":"who"}';
  const headers = { "content-type": "application/json", user: name };
  return (await (await fetch(`${url}/web`, { method: "POST", headers, body })).json()).result;
};

test("a request to the domain's own port has an empty context", async () => {
  expect(await ask(domain.url)).toBe("nobody");
});

test("a request through the host's server keeps the context that the host gave it", async () => {
  const server = createServer((request, response) =>
    user.run(request.headers.user, () => domain.handler(request, response)),
  );
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  const url = `http://127.0.0.1:${server.address().port}`;
  expect(await Promise.all(USERS.map((name) => ask(url, name)))).toEqual(USERS);
});

test("a tenant's loading code and its restart are not the request that added it", async () => {
  const seen = [];
  const tenant = source([component("T", "t.js", { references })], {
    "t.js": "host.note(); function spin() { for (;;); }",
  });
  const added = await user.run("admin", () =>
    domain.addContribution(tenant, {
      trust: "untrusted",
      limits: { timeout: "500ms" },
      services: { Host: { note: () => void seen.push(who()) } },
      onLog: () => seen.push(who()),
    }),
  );
  await added
    .getService("T")
    .spin()
    .catch(() => undefined);
  await expect.poll(() => seen, { timeout: 10_000 }).toEqual(["nobody", "nobody", "nobody"]);
  await added.remove();
});
