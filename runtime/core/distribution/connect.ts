import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { unescape } from "node:querystring";
import type * as Nats from "@nats-io/transport-node";
import { failure, messageOf } from "../errors/exceptions.js";
import type { NatsOptions } from "../extensions/distribution-options.js";

const nats = createRequire(import.meta.url)("@nats-io/transport-node") as typeof Nats;

function parseServer(text: string): URL {
  const address = text.includes("://") ? text.trim() : `nats://${text.trim()}`;
  const url = URL.canParse(address) ? new URL(address) : undefined;
  // The text is not repeated, since it may hold a password.
  if (!url?.hostname || !["nats:", "tls:"].includes(url.protocol)) {
    throw new TypeError(
      'The option "nats" must be a URL such as nats://127.0.0.1:4222 or tls://user:password@host.',
    );
  }
  return url;
}

function loginOf({ username, password }: URL, { natsCreds }: NatsOptions): Nats.NodeConnectionOptions {
  if (natsCreds !== undefined) return { authenticator: nats.credsAuthenticator(readFileSync(natsCreds)) };
  if (password !== "") return { user: unescape(username), pass: unescape(password) };
  return username === "" ? {} : { token: unescape(username) };
}

/** Rejects with UNREACHABLE. Once connected, it reconnects for as long as it takes. */
export async function connect(options: NatsOptions): Promise<Nats.NatsConnection> {
  const urls = (options.nats ?? "").split(",").map(parseServer);
  const servers = urls.map(({ host }) => host);
  const files = Object.entries({
    caFile: options.natsCa,
    certFile: options.natsCert,
    keyFile: options.natsKey,
  }).filter(([, file]) => file);
  const demandsTls = files.length > 0 || urls.some(({ protocol }) => protocol === "tls:");
  try {
    return await nats.connect({
      servers,
      name: "pienza",
      ...loginOf(urls[0] as URL, options),
      ...(demandsTls && { tls: Object.fromEntries(files) }),
      timeout: 5000,
      pingInterval: 2000,
      // The link judges the pings, since it knows whether messages are still arriving.
      maxPingOut: Number.MAX_SAFE_INTEGER,
      maxReconnectAttempts: -1,
      reconnectTimeWait: 200,
      ignoreAuthErrorAbort: true,
    });
  } catch (error) {
    throw failure(
      "UNREACHABLE",
      `NATS at ${servers.join(", ")} did not let this node in: ${messageOf(error)}. Start the server, or correct the address and credentials.`,
    );
  }
}
