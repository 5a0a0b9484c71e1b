import { exec, execFileSync, execSync, spawnSync } from "node:child_process";
import { once } from "node:events";
import { cp, readFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { createServer } from "node:net";
import { checkServerIdentity } from "node:tls";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { folder } from "../../runtime/core/contribution/files.fixture.js";
import { component, source, start } from "../support/domain.js";

const SECRET = /canary|127\.0\.0|\.test\.ts/;
const script = `function f(op) {
  const show = (e) => e && { message: e.message, stack: e.stack, fields: { ...e }, cause: e instanceof Error && show(e.cause), errors: e.errors?.map(show), inner: show(e.inner) };
  try { return show(host[op]().reason) } catch (e) { return show(e) }
}`;
const raise = (error) => Promise.reject(error);

function failures() {
  const files = { "bad.json": "{a", "x.node": "", "node_modules/pk/package.json": '{"exports":{}}' };
  const root = `${folder(Object.fromEntries(Object.entries(files).map(([path, text]) => [`it's a canary/${path}`, text])))}/it's a canary`;
  const require = createRequire(`${root}/`);
  const missing = () => readFile(`${root}/none`).catch((error) => error);
  return {
    file: async () => raise(await missing()),
    windows: () => readFile("C:\\Users\\a canary\\none"),
    json: () => require("./bad.json"),
    module: () => require("./none-canary"),
    exports: () => require("pk/sub"),
    addon: () => require("./x.node"),
    copy: () => cp(root, `${root}/sub`, { recursive: true }),
    url: () => readFile(new URL("file:///canary/a%2Fb")).catch(() => require("file:///a canary/b.js")),
    execSync: () => execSync("echo canary >&2; exit 3", { stdio: "pipe", encoding: "utf8" }),
    exec: () => promisify(exec)("echo canary; exit 3"),
    program: () => execFileSync("a canary", ["canary"]),
    spawn: () => raise(spawnSync("canary").error),
    listen: async () => {
      const first = createServer().listen(0, "127.0.0.1");
      await once(first, "listening");
      await once(createServer().listen(first.address().port, "127.0.0.1"), "listening").finally(() =>
        first.close(),
      );
    },
    certificate: () => raise(checkServerIdentity("canary", { subject: { CN: "other" } })),
    wrapped: () => missing().then((cause) => raise(new Error(`No rates: ${cause.message}`, { cause }))),
    quoted: async () => raise(new Error(`No rates: ${(await missing()).message}`)),
    stack: () => raise(new Error(`No rates: ${new Error("why").stack}`)),
    detail: async () => raise(Object.assign(new Error("No rates"), { detail: String(await missing()) })),
    copied: async () =>
      raise(Object.assign(new Error("No rates"), { tries: [{ last: { ...(await missing()) } }] })),
    nested: async () => raise(Object.assign(new Error("No rates"), { inner: await missing() })),
    aggregate: async () => raise(new AggregateError([await missing()], "No rates")),
    quoted: () => missing().then((inner) => raise(new AggregateError([inner], `No rates: ${inner.message}`))),
    value: async () => ({ reason: await missing() }),
    ownValue: async () => ({
      reason: new AggregateError([new Error("No rates", { cause: await missing() })]),
    }),
  };
}

test("neither a tenant nor a binding's peer learns of the machine from Node's errors", async () => {
  const failing = failures();
  const own = () =>
    raise(
      Object.assign(new Error("None at /orders/7\n at 10:30:00, or a.b"), {
        code: "ERR_SOLD_OUT",
        sku: "a/b",
      }),
    );
  const ownInner = async () => ({ reason: new AggregateError([await own().catch((error) => error)]) });
  const relay = `<component name="R"><implementation.script language="js">function f(op) { return host[op]() }</implementation.script>
    <service name="R"><binding.jsonrpc uri="/r"/></service><reference name="host" target="Host"/></component>`;
  const { domain } = await start([relay], {}, { services: { Host: { ...failing, own, ownInner } }, port: 0 });
  const tenant = source([component("C", "c.js", { references: { host: "Host" } })], { "c.js": script });
  const [trusted, untrusted] = await Promise.all(
    ["trusted", "untrusted"].map(async (trust) =>
      (await domain.addContribution(tenant, { trust, grants: ["Host"] })).getService("C"),
    ),
  );
  for (const operation of Object.keys(failing)) {
    expect.soft(JSON.stringify(await trusted.f(operation)), operation).toMatch(SECRET);
    expect.soft(JSON.stringify(await untrusted.f(operation)), operation).not.toMatch(SECRET);
    const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method: "f", params: [operation] });
    const reply = await fetch(`${domain.url}/r`, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body,
    });
    expect.soft(await reply.text(), operation).not.toMatch(SECRET);
  }
  expect(await untrusted.f("file")).toMatchObject({
    message: "ENOENT: no such file or directory, open '<hidden>'",
    fields: { code: "ENOENT" },
  });
  expect((await untrusted.f("ownInner")).errors).toMatchObject([
    { message: "None at /orders/7\n at 10:30:00, or a.b", fields: { sku: "a/b" } },
  ]);
  expect((await untrusted.f("execSync")).message).toBe("Command failed (3)");
  expect(await untrusted.f("own")).toMatchObject({
    message: "None at /orders/7\n at 10:30:00, or a.b",
    fields: { code: "ERR_SOLD_OUT", sku: "a/b" },
  });
});
