import dns, { type LookupAddress } from "node:dns";
import http, { type IncomingMessage } from "node:http";
import https from "node:https";
import type { LookupFunction } from "node:net";
import { inEmptyContext } from "../util/empty-context.js";
import { mayConnect } from "./addresses.js";
import { Decompressor } from "./decompression.js";
import { Refusal } from "./failures.js";
import type { HeaderList } from "./protocol.js";
import type { Hop } from "./request.js";
import type { Reply, Transport } from "./transport.js";

/** Idle connections close before the five seconds after which many servers hang up. */
const POOLING = { keepAlive: true, timeout: 4000, maxFreeSockets: 8 };

/** Those of Node's own fetch. */
const DEFAULT_HEADERS = {
  accept: "*/*",
  "accept-language": "*",
  "sec-fetch-mode": "cors",
  "user-agent": "node",
};

function headersOf({ headers, body }: Hop): Record<string, string> {
  return {
    ...DEFAULT_HEADERS,
    "accept-encoding": headers.has("range") ? "identity" : "gzip, deflate",
    ...Object.fromEntries(headers),
    ...(body && { "content-length": String(body.length) }),
  };
}

/** Reaches the origins of a list. Its agents are its own, so it shares no connection or proxy with the host. */
export class NetworkTransport implements Transport {
  private readonly agents = { http: new http.Agent(POOLING), https: new https.Agent(POOLING) };
  /** A look-up cannot be cancelled and holds one of Node's few threads, so a name has one at a time. */
  private readonly lookups = new Map<string, Promise<LookupAddress[]>>();
  private readonly decompressor: Decompressor;

  constructor(
    private readonly origins: ReadonlySet<string>,
    messageSize: number,
  ) {
    this.decompressor = new Decompressor(messageSize);
  }

  async send(hop: Hop, signal: AbortSignal): Promise<Reply> {
    const { origin } = hop.url;
    if (!this.origins.has(origin))
      throw new Refusal(`${origin} is not allowed. The host can list it in the option fetch.allow.`);
    const { response, discard } = await inEmptyContext(() => this.request(hop, signal));
    const body = response[Symbol.asyncIterator]() as AsyncIterableIterator<Buffer>;
    const headers: HeaderList = [];
    for (const [name, values = []] of Object.entries(response.headersDistinct))
      for (const value of values) headers.push([name, value]);
    return {
      status: response.statusCode ?? 0,
      statusText: response.statusMessage ?? "",
      headers,
      body: this.decompressor.read(body, response.headers["content-encoding"] ?? "", signal),
      discard,
    };
  }

  close(): void {
    for (const agent of Object.values(this.agents)) agent.destroy();
  }

  private request(
    hop: Hop,
    signal: AbortSignal,
  ): Promise<{ response: IncomingMessage; discard: () => void }> {
    const { url, method, body } = hop;
    const [client, agent] = url.protocol === "https:" ? [https, this.agents.https] : [http, this.agents.http];
    const options = {
      method,
      agent,
      headers: headersOf(hop),
      lookup: this.lookupFor(url),
      insecureHTTPParser: false,
    };
    return new Promise((resolve, reject) => {
      const request = client.request(url, options);
      let response: IncomingMessage | undefined;
      const discard = () => {
        signal.removeEventListener("abort", discard);
        // Only a connection with nothing left to say, either way, can serve again.
        if (response?.complete && request.writableFinished) response.resume();
        else request.destroy();
      };
      signal.addEventListener("abort", discard);
      request.on("response", (incoming) => resolve({ response: (response = incoming), discard }));
      request.on("error", reject);
      // A switch of protocols closes it with no error.
      request.on("close", () => reject(new Error("The connection was closed.")));
      request.end(body ?? undefined);
    });
  }

  /** The socket connects to the very addresses that this has checked. An address in the URL itself is on the list. */
  private lookupFor(url: URL): LookupFunction {
    return (name, { all }, callback) => {
      const check = (found: LookupAddress[]) => {
        const [first] = found;
        if (first === undefined || !found.every(({ address }) => mayConnect(url, address, this.origins))) {
          const remedy = "The host can list that address too in the option fetch.allow.";
          callback(new Refusal(`${name} resolves to an address that is private or loopback. ${remedy}`), []);
        } else if (all) callback(null, found);
        else callback(null, first.address, first.family);
      };
      this.resolve(name).then(check, (error: unknown) => callback(error as Error, []));
    };
  }

  private resolve(name: string): Promise<LookupAddress[]> {
    let lookup = this.lookups.get(name);
    if (lookup === undefined) {
      lookup = new Promise<LookupAddress[]>((resolve, reject) =>
        dns.lookup(name, { all: true }, (error, found) => (error ? reject(error) : resolve(found))),
      ).finally(() => this.lookups.delete(name));
      this.lookups.set(name, lookup);
    }
    return lookup;
  }
}
