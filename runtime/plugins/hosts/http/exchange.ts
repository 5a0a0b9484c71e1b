import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from "node:http";
import type { Authenticate, HttpExchange, InvokeOptions } from "../../../spi.js";
import { encodePath } from "../../shared/http/address.js";
import { mediaTypeOf } from "../../shared/http/charset.js";
import { Refusal } from "../../shared/http/refusal.js";
import type { Arrival } from "./arrival.js";
import type { BodyReader } from "./body.js";
import { isSecure, type Origins } from "./origins.js";

/** How long a client may go on sending a body that has been refused. Closing at once could lose it the reply. */
const LINGER_MS = 1000;

export interface Guards {
  readonly origins: Origins;
  readonly bodies: BodyReader;
  readonly authenticate: Authenticate | undefined;
}

export class Exchange implements HttpExchange {
  readonly request: IncomingMessage;
  readonly response: ServerResponse;
  readonly method: string;
  readonly query: string;
  invokeOptions: InvokeOptions | undefined;

  constructor(
    private readonly arrival: Arrival,
    private readonly routePath: string,
    readonly rest: string,
    private readonly guards: Guards,
  ) {
    this.request = arrival.request;
    this.response = arrival.response;
    this.method = arrival.request.method ?? "GET";
    this.query = arrival.query;
    this.invokeOptions = undefined;
  }

  get mediaType(): string {
    return mediaTypeOf(this.request.headers["content-type"]);
  }

  get url(): string {
    const { request, prefix, protocol = isSecure(request) ? "https" : "http" } = this.arrival;
    const path = encodePath(this.routePath);
    return `${protocol}://${request.headers.host ?? "localhost"}${prefix}${path}`;
  }

  async authenticate(): Promise<void> {
    const subject = await this.guards.authenticate?.(this.request);
    if (!subject) {
      this.response.setHeader("www-authenticate", ['Basic realm="Pienza", charset="UTF-8"', "Bearer"]);
      throw new Refusal(401, "Authentication is required.");
    }
    this.invokeOptions = { context: { subject } };
  }

  requireAllowedPage(): void {
    this.guards.origins.checkPage(this.request);
  }

  readText(): Promise<string> {
    return this.guards.bodies.read(this.request, this.arrival.body);
  }

  reply(status: number, headers?: OutgoingHttpHeaders, body: string | Uint8Array = ""): void {
    const { request, response } = this;
    const all: OutgoingHttpHeaders = { ...headers, "x-content-type-options": "nosniff" };
    if (status !== 204 && status !== 304) all["content-length"] = Buffer.byteLength(body);
    if (status === 503) all["retry-after"] = "1";
    response.writeHead(status, all).end(body);
    if (request.complete) return;
    const hangUp = () => request.complete || request.socket.destroy();
    setTimeout(hangUp, LINGER_MS).unref();
    request.resume();
  }
}
