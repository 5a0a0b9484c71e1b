// Finds the plain request and response, and the path meant for us, in what a framework hands over.
import type { IncomingMessage, ServerResponse } from "node:http";

export interface Arrival {
  readonly request: IncomingMessage;
  readonly response: ServerResponse;
  /** What a framework took off the front of the path. Both are as they were sent. */
  readonly prefix: string;
  readonly path: string;
  readonly query: string;
  /** What a body parser made of the body. */
  readonly body?: unknown;
  /** The scheme that the framework says the client used. */
  readonly protocol?: string | undefined;
}

interface Additions {
  readonly originalUrl?: string;
  readonly protocol?: string;
  readonly body?: unknown;
  readonly rawBody?: unknown;
}

interface FastifyRequest extends Additions {
  readonly raw: IncomingMessage;
  readonly routeOptions: { readonly url?: string };
}

export interface FastifyReply {
  readonly raw: ServerResponse;
  hijack(): void;
  callNotFound(): void;
  getHeaders(): Record<string, number | string | string[] | undefined>;
}

export const isFastify = (response: object): response is FastifyReply => "hijack" in response;

function split(target = "/"): [path: string, query: string] {
  const url = target.startsWith("/") ? target : target.replace(/^https?:\/\/[^/?]*/i, "");
  const mark = url.indexOf("?");
  return mark < 0 ? [url, ""] : [url.slice(0, mark), url.slice(mark + 1)];
}

export function plainArrival(request: IncomingMessage, response: ServerResponse): Arrival {
  const [path, query] = split(request.url);
  return { request, response, prefix: "", path, query };
}

export function frameworkArrival(given: object, reply: object): Arrival {
  const { originalUrl, protocol, body, rawBody } = given as Additions;
  const additions = { protocol, body: rawBody ?? body };
  if (isFastify(reply)) {
    const { raw, routeOptions } = given as FastifyRequest;
    const arrival = plainArrival(raw, reply.raw);
    // The route "/api/*" has a prefix of one segment.
    const depth = routeOptions.url?.endsWith("/*") ? routeOptions.url.split("/").length - 1 : 0;
    const prefix = arrival.path.split("/", depth).join("/");
    return { ...arrival, ...additions, prefix, path: arrival.path.slice(prefix.length) };
  }
  const arrival = plainArrival(given as IncomingMessage, reply as ServerResponse);
  const [whole] = split(originalUrl ?? arrival.path);
  // Express shows "/api" as "/", though only "/api/" suits a page's relative links.
  const path = arrival.path === "/" && !whole.endsWith("/") ? "" : arrival.path;
  const prefix = whole.endsWith(path) ? whole.slice(0, whole.length - path.length) : "";
  return { ...arrival, ...additions, prefix, path };
}
