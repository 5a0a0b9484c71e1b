import { once } from "node:events";
import { createServer, request } from "node:http";
import { connect } from "node:net";
import { SCADomain } from "pienza";
import { onTestFinished } from "vitest";
import { source } from "./domain.js";

export const JSON_TYPE = { "content-type": "application/json" };

export const exposed = (name, promote, binding = "<binding.jsonrpc/>", attributes = "") =>
  `<service name="${name}" promote="${promote}" ${attributes}>${binding}</service>`;

/** Starts a domain on a free port. The caller closes it. */
export const serve = (children, files, options = {}) =>
  SCADomain.newInstance(source(children, files), { port: 0, onLog: () => undefined, ...options });

export async function serveForTest(children, files, options = {}) {
  const domain = await serve(children, files, options);
  onTestFinished(() => domain.close());
  return domain;
}

/** Unlike fetch, it sends any header and any path as it is given. */
export async function send(url, { path = undefined, method = "POST", headers = {}, body = undefined } = {}) {
  const options = { method, headers, agent: false, ...(path && { path }) };
  const [response] = await once(request(url, options).end(body), "response");
  const bytes = Buffer.concat(await response.toArray());
  const text = bytes.toString();
  return {
    status: response.statusCode,
    headers: response.headers,
    bytes,
    text,
    get json() {
      return JSON.parse(text);
    },
  };
}

export const get = (url, headers = {}) => send(url, { method: "GET", headers });

export const post = (url, body, headers = {}) =>
  send(url, {
    headers: { ...JSON_TYPE, ...headers },
    body: typeof body === "string" || Buffer.isBuffer(body) ? body : JSON.stringify(body),
  });

export const rpc = (url, method, params = [], headers = {}) =>
  post(url, { jsonrpc: "2.0", id: 1, method, params }, headers);

/** Writes `text` and nothing more. `reply` is all that the server says before it hangs up. */
export function rawConnection(url, text) {
  const socket = connect(Number(new URL(url).port), "127.0.0.1").on("error", () => undefined);
  onTestFinished(() => void socket.destroy());
  socket.write(text);
  const reply = () => {
    let received = "";
    socket.on("data", (chunk) => (received += chunk));
    return new Promise((resolve) => socket.on("close", () => resolve(received)));
  };
  return { socket, reply };
}

/** Opens a server, or a listener's, on loopback until the test ends. */
export async function listen(given) {
  const server = typeof given === "function" ? createServer(given) : given;
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.close();
    server.closeAllConnections?.();
  });
  return { server, url: `http://127.0.0.1:${server.address().port}` };
}

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}
