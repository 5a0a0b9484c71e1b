import type { IncomingMessage, ServerResponse } from "node:http";
import { isIP } from "node:net";
import type { HttpOptions } from "../../../spi.js";
import { Refusal, startError } from "../../shared/http/refusal.js";

const HOST = /^(?:\[([\da-f:.]+)\]|([\w.-]+?))\.?(?::\d{1,5})?$/i;
const LOOPBACK = /^(::1$|(::ffff:)?127\.)/;

const parseUrl = (text: string) => (URL.canParse(text) ? new URL(text) : undefined);

export const isSecure = ({ socket }: IncomingMessage): boolean => "encrypted" in socket;

function originOf(written: string): string {
  const origin = written === "*" ? written : parseUrl(written)?.origin;
  if (origin !== undefined && origin !== "null") return origin;
  throw startError(`"${written}" in allowOrigins is not an origin`, 'Write it as "https://shop.example".');
}

/** Decides which pages a browser may make calls for. Each check throws a Refusal. */
export class Origins {
  private readonly origins: ReadonlySet<string>;
  private readonly hosts: ReadonlySet<string>;
  private lastGoodHost: string | undefined;

  constructor({ allowOrigins = [], allowHosts = [], host = "localhost" }: HttpOptions) {
    this.origins = new Set(allowOrigins.map(originOf));
    const named = [...this.origins].flatMap((origin) => parseUrl(origin)?.hostname ?? []);
    const names = ["localhost", host, ...allowHosts, ...named];
    this.hosts = new Set(names.map((name) => (HOST.exec(name)?.[2] ?? name).toLowerCase()));
  }

  /** A site that points its own name at 127.0.0.1 would otherwise pass for the same origin. */
  checkHost({ headers: { host = "localhost" }, socket }: IncomingMessage): void {
    if (host === this.lastGoodHost) return;
    const match = HOST.exec(host);
    if (match === null) throw new Refusal(400, "The Host header is malformed.");
    const name = (match[1] ?? match[2] ?? "").toLowerCase();
    if (isIP(name) || name.endsWith(".localhost") || this.hosts.has(name) || this.hosts.has("*"))
      this.lastGoodHost = host;
    else if (LOOPBACK.test(socket.localAddress ?? ""))
      throw new Refusal(403, `This server does not answer to "${name}". Its option allowHosts can add that.`);
  }

  /** Adds the headers that let an allowed origin read the response. False for any other foreign origin. */
  admit(request: IncomingMessage, response: ServerResponse): boolean {
    const { origin } = request.headers;
    if (this.origins.size > 0) response.appendHeader("vary", "Origin");
    if (origin === undefined) return true;
    if (this.origins.has(origin)) {
      response.setHeader("access-control-allow-origin", origin);
      response.setHeader("access-control-allow-credentials", "true");
    } else if (this.origins.has("*")) response.setHeader("access-control-allow-origin", "*");
    else return isOwn(request, origin);
    return true;
  }

  /** For a request with no Origin, which an image or a script of any site may have caused. */
  checkPage(request: IncomingMessage): void {
    const { origin, referer, "sec-fetch-site": site, "user-agent": agent } = request.headers;
    if (origin !== undefined || site === "same-origin" || site === "none" || this.origins.has("*")) return;
    const page = parseUrl(referer ?? "")?.origin;
    // Over plain HTTP a page can hide where it is from, but not that a browser shows it.
    const isAllowed = page
      ? this.origins.has(page) || (site === undefined && isOwn(request, page))
      : site === undefined && !agent?.startsWith("Mozilla/");
    if (!isAllowed) throw foreignPage();
  }
}

/** An https page may reach an http server, by way of a proxy that ends TLS. */
function isOwn(request: IncomingMessage, origin: string): boolean {
  const { host = "", "sec-fetch-site": site } = request.headers;
  if (site !== undefined) return site === "same-origin";
  const name = host.toLowerCase();
  return origin === `https://${name}` || (origin === `http://${name}` && !isSecure(request));
}

export const foreignPage = () =>
  new Refusal(403, "A page of another origin may not call this server. Its option allowOrigins can add one.");
