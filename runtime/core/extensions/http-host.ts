// What bindings see of the host named "http". Types alone: the host itself loads on first use.
import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from "node:http";
import type { InvokeOptions } from "./binding-parts.js";
import type { Host } from "./host.js";

/** A listener for `node:http`, a middleware for Express, and a route handler for Fastify. */
export type HttpHandler = (request: object, response: object, next?: () => void) => void;

export interface HttpHost extends Host {
  /** With no slash at the end. Undefined until a port is open. */
  readonly url: string | undefined;
  readonly handler: HttpHandler;
  /** The same as `url`, for the routes that name this port. */
  urlOf(port: number | undefined): string | undefined;
  /** Opens the port if need be. Rejects if the path is taken, or if the route is guarded and nothing authenticates. */
  mount(route: HttpRoute): Promise<HttpMount>;
}

export interface HttpRoute {
  /** Starts with a slash, and is not percent-encoded. */
  readonly path: string;
  /** A port that the composite names. The option `port` overrules it. */
  readonly port?: number | undefined;
  /** Whether it also takes the paths below its own that no other route has. */
  readonly takesPathsBelow?: boolean | undefined;
  /** Whether `authenticate` must accept each request first. */
  readonly isGuarded?: boolean | undefined;
  /** Whether it only gives out files, so that a page of any origin may link to it. */
  readonly isStatic?: boolean | undefined;
  /** Whether it exists for the sake of other routes, and so says nothing of the server's health. */
  readonly isAuxiliary?: boolean | undefined;
  /** The `isUpdate` of the binding's context: it takes the path over from its old version. */
  readonly isUpdate?: boolean | undefined;
  /** The request is in progress until this settles, which may be after the reply. What it throws goes to `refuse`. */
  handle(exchange: HttpExchange): Promise<void> | void;
  /** Replies with the protocol's own error. Default: the message, as plain text. */
  refuse?(exchange: HttpExchange, refusal: HttpRefusal): void;
}

/** It serves as a binding's `Listener`. */
export interface HttpMount {
  /** Answers new requests with 503, and resolves when those in progress are over. */
  drain(): Promise<void>;
  close(): void;
}

/** Its message is fit for a client to read. */
export interface HttpRefusal {
  readonly status: number;
  readonly message: string;
}

/** One request, whose Host and Origin have passed, and its response. */
export interface HttpExchange {
  readonly request: IncomingMessage;
  readonly response: ServerResponse;
  readonly method: string;
  /** What follows the route's path, decoded: empty, or starting with a slash. */
  readonly rest: string;
  /** As it was sent, without the question mark. */
  readonly query: string;
  /** In lower case and without parameters. Empty if there is none. */
  readonly mediaType: string;
  /** The route's absolute URL as the client knows it, with any prefix. It is the client's text: escape it. */
  readonly url: string;
  /** For `Invoker.invoke`. Holds the subject, once the request is authenticated. */
  readonly invokeOptions: InvokeOptions | undefined;
  /** For a route that guards only some of its requests. Rejects with 401. */
  authenticate(): Promise<void>;
  /** Call it before acting on a GET, which browsers send for other sites with no Origin. Throws 403. */
  requireAllowedPage(): void;
  /**
   * The body, by its byte-order mark, else its declared charset, else an XML declaration, else as UTF-8.
   * Rejects with 400, 408, 413, 415 or 503. It also works after a body parser.
   */
  readText(): Promise<string>;
  reply(status: number, headers?: OutgoingHttpHeaders, body?: string | Uint8Array): void;
}
