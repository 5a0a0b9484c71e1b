import { Refusal } from "./failures.js";
import type { FetchRequest } from "./protocol.js";
import { urlOf, type Hop } from "./request.js";
import type { Reply, Transport } from "./transport.js";

const MOST_REDIRECTS = 20;
const REDIRECTS = new Set([301, 302, 303, 307, 308]);
const BODY_HEADERS = ["content-encoding", "content-language", "content-location", "content-type"];
const CREDENTIALS = ["authorization", "cookie"];

/** As the Fetch standard's "HTTP-redirect fetch" has it. */
function nextHop(hop: Hop, status: number, location: string): Hop {
  // A header is read as Latin-1, but servers write this one in UTF-8.
  const url = urlOf(Buffer.from(location, "latin1").toString(), hop.url);
  const headers = new Headers(hop.headers);
  if (url.origin !== hop.url.origin) for (const name of CREDENTIALS) headers.delete(name);
  const becomesGet =
    status === 303 ? hop.method !== "GET" && hop.method !== "HEAD" : status < 303 && hop.method === "POST";
  if (!becomesGet) return { ...hop, url, headers };
  for (const name of BODY_HEADERS) headers.delete(name);
  return { url, method: "GET", headers, body: null };
}

/** Each hop goes through the transport, and so is judged by the grant as the first was. */
export async function follow(
  transport: Transport,
  first: Hop,
  mode: FetchRequest["redirect"],
  signal: AbortSignal,
): Promise<{ url: string; redirected: boolean; reply: Reply }> {
  for (let hop = first, count = 0; ; count++) {
    signal.throwIfAborted();
    const reply = await transport.send(hop, signal);
    const location = reply.headers.find(([name]) => name === "location")?.[1];
    if (!REDIRECTS.has(reply.status) || mode === "manual" || (mode === "follow" && location === undefined))
      return { url: hop.url.href, redirected: count > 0, reply };
    reply.discard();
    if (mode === "error" || location === undefined)
      throw new Refusal('the server redirected a request whose redirect mode is "error".');
    if (count === MOST_REDIRECTS) throw new Refusal(`there were more than ${MOST_REDIRECTS} redirects.`);
    hop = nextHop(hop, reply.status, location);
  }
}
