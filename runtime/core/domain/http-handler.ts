import type { ServerResponse } from "node:http";
import type { HttpHandler, HttpHost } from "../extensions/http-host.js";

/** Looks for the host at each request, since a contribution that is added later may be the first to need it. */
export function httpHandler(find: () => HttpHost | undefined): HttpHandler {
  return (request, response, next) => {
    const host = find();
    if (host) host.handler(request, response, next);
    else if ("callNotFound" in response) (response as { callNotFound(): void }).callNotFound();
    else if (next) next();
    else (response as ServerResponse).writeHead(404).end();
  };
}
