import { randomBytes } from "node:crypto";
import dns from "node:dns";
import { once } from "node:events";
import { createServer } from "node:http";
import { buffer } from "node:stream/consumers";
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from "node:zlib";
import { vi } from "vitest";

const ENCODERS = { gzip: gzipSync, deflate: deflateSync, raw: deflateRawSync, br: brotliCompressSync };

/** Each takes the response, the query, the request and its body. */
const ROUTES = {
  "/echo"(response, _, { method, url, headers }, body) {
    const sent = Object.entries(headers).filter(([name]) => name !== "connection");
    response.setHeader("content-type", "application/json");
    response.end(
      JSON.stringify({ method, url, headers: Object.fromEntries(sent.sort()), body: String(body) }),
    );
  },
  "/status": (response, { code, text }) => response.writeHead(Number(code), text).end("body"),
  "/cookies": (response) =>
    response.writeHead(200, { "set-cookie": ["a=1; Path=/", "b=2"], "x-twice": ["1", "2"] }).end(),
  "/redirect": (response, { code = 302, to }) =>
    response.writeHead(Number(code), to ? { location: Buffer.from(to).toString("latin1") } : {}).end("moved"),
  "/hops": (response, { left }) =>
    response.writeHead(left > 0 ? 302 : 200, { location: `/hops?left=${left - 1}` }).end(),
  "/encoded"(response, { as, size = 1000 }) {
    const encode = (bytes, coding) => ENCODERS[coding]?.(bytes) ?? bytes;
    response.setHeader("content-encoding", as.replace("raw", "deflate"));
    response.end(as.split(",").reduce(encode, Buffer.alloc(Number(size), "abc")));
  },
  "/corrupt": (response) => response.writeHead(200, { "content-encoding": "gzip" }).end("this is not gzip"),
  "/cut": (response) => response.writeHead(200, { "content-length": 9 }).write("a", () => response.destroy()),
  "/hang-up": (response) => response.destroy(),
  "/upgrade": (response) => response.writeHead(101, { connection: "upgrade", upgrade: "x" }).end(),
  "/never"() {},
  "/begun": (response) => response.write("first"),
  "/endless"(response) {
    const more = (error) => error || response.write(randomBytes(16_384), more);
    more();
  },
};

/** An HTTP server on loopback. `seen` has the path of each request, and `open` the responses that are unfinished. */
export async function loopbackServer() {
  const seen = [];
  const open = new Set();
  const server = createServer(async (request, response) => {
    const { pathname, searchParams } = new URL(request.url, "http://127.0.0.1");
    seen.push(pathname);
    open.add(response);
    response.sendDate = false;
    response.on("close", () => open.delete(response));
    const body = await buffer(request).catch(() => "");
    (ROUTES[pathname] ?? ROUTES["/echo"])(response, Object.fromEntries(searchParams), request, body);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address();
  return {
    port,
    origin: `http://127.0.0.1:${port}`,
    seen,
    open,
    connections: () => new Promise((resolve) => server.getConnections((_, count) => resolve(count))),
    close() {
      server.closeAllConnections();
      server.close();
    },
  };
}

/** Makes every name lead to loopback, also for code that skipped a check. Restore what it gives. */
export const resolveToLoopback = (address = "127.0.0.1") =>
  vi.spyOn(dns, "lookup").mockImplementation((_, options, callback = options) => {
    const family = address.includes(":") ? 6 : 4;
    if (options?.all) process.nextTick(callback, null, [{ address, family }]);
    else process.nextTick(callback, null, address, family);
  });

export const until = (condition) => vi.waitUntil(condition, { timeout: 20_000, interval: 5 });
