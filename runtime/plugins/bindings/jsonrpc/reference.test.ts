import jayson from "jayson";
import { ServiceUnavailableException } from "pienza";
import { expect, test } from "vitest";
import { component, rejection } from "../../../../test/support/domain.js";
import { exposed, JSON_TYPE, listen, serveForTest } from "../../../../test/support/web.js";

const FILES = {
  "relay.js": "function relay(operation, args) { return peer[operation](...args); }",
  "Clock.ts": "export interface Clock { after(day: Date): Promise<Date>; }",
  "far.js": `
    function twice(n) { return n * 2; }
    function refuse() { throw Object.assign(new Error("no stock"), { name: "OutOfStock", sku: "A1" }); }`,
};

const relay = (reference) =>
  `<component name="Relay"><implementation.script script="relay.js"/>${reference}</component>`;

async function relayTo(url, { options = {}, contract = "" } = {}) {
  const reference = `<reference name="peer">${contract}<binding.jsonrpc uri="${url}"/></reference>`;
  const domain = await serveForTest([relay(reference)], FILES, options);
  expect(domain.url).toBeUndefined();
  return (operation, ...args) => domain.getService("Relay").relay(operation, args);
}

test("a script calls jayson's server", async () => {
  const server = new jayson.Server({
    add: ([a, b], done) => done(null, a + b),
    refuse: (_, done) => done({ code: 7, message: "no", data: { sku: "A1" } }),
    after: ([day], done) => done(null, day.replace("2024", "2025")),
  });
  const { url } = await listen(server.http());
  const call = await relayTo(url);
  expect(await call("add", 1, 2)).toBe(3);
  expect(await rejection(call("refuse"))).toMatchObject({
    name: "JsonRpcError",
    message: "no",
    code: 7,
    sku: "A1",
  });
  expect(await rejection(call("nope"))).toMatchObject({ code: "NO_SUCH_OPERATION" });
  const typed = await relayTo(url, { contract: '<interface.java interface="Clock"/>' });
  expect(await typed("after", new Date("2024-01-01"))).toEqual(new Date("2025-01-01"));
});

test("a reference that targets a service of its own domain goes by the binding", async () => {
  const far = component("Far", "far.js").replace(
    "</component>",
    '<service name="S"><binding.jsonrpc/></service></component>',
  );
  const domain = await serveForTest(
    [far, relay('<reference name="peer" target="Far"><binding.jsonrpc/></reference>')],
    FILES,
  );
  const service = domain.getService("Relay");
  expect(await service.relay("twice", [4])).toBe(8);
  expect(await rejection(service.relay("refuse", []))).toMatchObject({
    name: "OutOfStock",
    message: "no stock",
    sku: "A1",
  });
  expect(domain.stats().wires.map(({ source }) => source)).toContain("binding.jsonrpc Far");
});

test("credentials in the URL reach a guarded service, and no message", async () => {
  const authenticate = ({ headers }) => headers.authorization === `Basic ${btoa("ada:open")}`;
  const service = exposed("S", "Far", "<binding.jsonrpc/>", 'requires="authentication"');
  const { url } = await serveForTest([service, component("Far", "far.js")], FILES, { authenticate });
  expect(await (await relayTo(`${url.replace("//", "//ada:open@")}/S`))("twice", 1)).toBe(2);
  const error = await rejection((await relayTo(`${url.replace("//", "//ada:wrong@")}/S`))("twice", 1));
  expect(error.message).toBe("Authentication is required.");
});

test("a garbled, slow or dead peer is a clear failure, and is never called twice", async () => {
  const replies = {
    html: [(response) => response.writeHead(500).end("<html>"), "UNREACHABLE", "500"],
    moved: [(response) => response.writeHead(302, { location: "/b" }).end(), "UNREACHABLE", "302"],
    other: [
      (response) => response.writeHead(200, JSON_TYPE).end('{"id":"x","result":1}'),
      "UNREACHABLE",
      "another request",
    ],
    empty: [(response, id) => response.end(JSON.stringify({ id })), "UNREACHABLE", "neither"],
    cut: [(response) => response.write('{"id"', () => response.destroy()), "UNREACHABLE", "failed"],
    reset: [(response) => response.destroy(), "UNREACHABLE", "failed"],
    busy: [(response) => response.writeHead(503).end(), "OVERLOADED", "503"],
    huge: [(response) => response.end(" ".repeat(200_000)), "LIMIT_EXCEEDED", "limit"],
    silent: [() => undefined, "TIMEOUT", ""],
  };
  const seen = [];
  const { url, server } = await listen(async (request, response) => {
    const { method, id } = JSON.parse(Buffer.concat(await request.toArray()).toString());
    seen.push(method);
    replies[method][0](response, id);
  });
  const call = await relayTo(url, { options: { limits: { timeout: "2s", messageSize: 100_000 } } });
  for (const [method, [, code, text]] of Object.entries(replies))
    expect(await rejection(call(method)), method).toMatchObject({
      code,
      message: expect.stringContaining(text),
    });
  expect(seen).toEqual(Object.keys(replies));

  server.close();
  server.closeAllConnections();
  const error = await rejection(call("html"));
  expect(error).toBeInstanceOf(ServiceUnavailableException);
  expect(error.code).toBe("UNREACHABLE");
});

test.each(["", 'uri="/relative"', 'uri="ftp://127.0.0.1/a"'])(
  "<binding.jsonrpc %s> is no address",
  async (uri) => {
    const error = await rejection(
      serveForTest([relay(`<reference name="peer"><binding.jsonrpc ${uri}/></reference>`)], FILES),
    );
    expect(error.problems.map(({ messageId }) => messageId)).toEqual(["InvalidBindingURI"]);
  },
);
