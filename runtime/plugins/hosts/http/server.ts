import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer, type RequestListener, type Server } from "node:http";
import { isIPv6, type AddressInfo, type Socket } from "node:net";
import { messageOf, type StartContext } from "../../../spi.js";
import { startError } from "../../shared/http/refusal.js";
import { patienceOf, servesTls } from "../../shared/http/settings.js";

const KEEP_ALIVE_MS = 65_000;
const ON_LOOPBACK: Readonly<Record<string, string>> = { "0.0.0.0": "127.0.0.1", "::": "::1" };

export interface OpenPort {
  readonly origin: string;
  close(): Promise<void>;
}

async function create({ options, limits }: StartContext, listener: RequestListener): Promise<Server> {
  const patience = patienceOf(limits);
  const settings = {
    headersTimeout: patience,
    // Bodies are timed as they are read, so that the error can be the protocol's own.
    requestTimeout: 0,
    connectionsCheckingInterval: Math.min(patience, 1000),
    keepAliveTimeout: KEEP_ALIVE_MS,
  };
  if (!servesTls(options)) return createServer(settings, listener);
  try {
    const tls = { ...settings, handshakeTimeout: patience, ...options.tls };
    if (options.tlsCert !== undefined) tls.cert = await readFile(options.tlsCert);
    if (options.tlsKey !== undefined) tls.key = await readFile(options.tlsKey);
    if (!(tls.cert && tls.key) && !tls.pfx && !tls.SNICallback) throw new Error("A part is missing");
    return (await import("node:https")).createServer(tls, listener);
  } catch (error) {
    throw startError(`TLS cannot start: ${messageOf(error)}`, "Give a certificate and its key, in PEM.");
  }
}

export async function openPort(
  port: number,
  context: StartContext,
  listener: RequestListener,
): Promise<OpenPort> {
  const { host = "127.0.0.1" } = context.options;
  // Node reads an empty host as every address.
  if (host === "") throw startError("The option host is empty", "Give an address, such as 127.0.0.1.");
  const server = await create(context, listener);
  const sockets = new Set<Socket>();
  server.on("connection", (socket: Socket) => {
    sockets.add(socket.once("close", () => sockets.delete(socket)));
  });
  try {
    await once(server.listen(port, host), "listening");
  } catch (error) {
    const isTaken = (error as NodeJS.ErrnoException).code === "EADDRINUSE";
    throw startError(
      isTaken
        ? `Port ${port} of ${host} is in use`
        : `Port ${port} of ${host} cannot be opened: ${messageOf(error)}`,
      "Choose another with the options port and host; port 0 picks a free one.",
    );
  }
  server.on("error", (error) => context.log(`The server failed: ${error.message}`));
  const name = ON_LOOPBACK[host] ?? host;
  const scheme = servesTls(context.options) ? "https" : "http";
  return {
    origin: `${scheme}://${isIPv6(name) ? `[${name}]` : name}:${(server.address() as AddressInfo).port}`,
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        // Every route has drained, so these are idle or have yet to finish a request.
        for (const socket of sockets) socket.destroy();
      }),
  };
}
