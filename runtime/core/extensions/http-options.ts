import type { IncomingMessage } from "node:http";
import type { ServerOptions } from "node:https";

/** Gives who the request is from, as plain data, or a promise of it. Anything falsy refuses the request. */
export type Authenticate = (request: IncomingMessage) => unknown;

export interface HttpOptions {
  /** Default 8080. 0 picks a free one. `false` opens none, and leaves the serving to `domain.handler`. */
  readonly port?: number | false | undefined;
  /** The address to listen on. Default 127.0.0.1. */
  readonly host?: string | undefined;
  /** A prefix for every route, such as "/api". */
  readonly basePath?: string | undefined;
  /** Serves HTTPS. These are the options of `https.createServer`. */
  readonly tls?: ServerOptions | undefined;
  /** Serves HTTPS with these PEM files. */
  readonly tlsCert?: string | undefined;
  readonly tlsKey?: string | undefined;
  /** Other origins whose pages may call, such as "https://shop.example", or "*". */
  readonly allowOrigins?: readonly string[] | undefined;
  /** Names other than localhost that a request over loopback may be addressed to, or "*". */
  readonly allowHosts?: readonly string[] | undefined;
  /** Guards what requires the intent `authentication`. Text is the path of a module that exports it as its default. */
  readonly authenticate?: Authenticate | string | undefined;
  /** Requests in progress, past which the answer is 503. Default 10,000. */
  readonly maxRequests?: number | undefined;
}
