import http, { type IncomingMessage, type OutgoingHttpHeaders } from "node:http";
import https from "node:https";
import {
  failure,
  isFailure,
  messageOf,
  traceHeaders,
  type HttpHost,
  type StartContext,
  type ServiceRuntimeException,
} from "../../../spi.js";
import { encodePath, type ReferenceAddress } from "./address.js";
import { decodeBody, mediaTypeOf } from "./charset.js";
import { servesTls } from "./settings.js";

/** Under the five seconds after which many servers hang up. A call that lost that race could not be retried. */
const IDLE_MS = 4000;
const MAX_SOCKETS = 256;

export interface HttpReply {
  readonly status: number;
  /** In lower case and without parameters. */
  readonly mediaType: string;
  readonly text: string;
}

/** A reference's connections to one URL. It never retries, and follows no redirect. */
export class HttpClient {
  /** The URL for messages, without its credentials or query. */
  readonly name: string;
  private readonly transport: typeof http | typeof https;
  private readonly agent: http.Agent;

  constructor(
    private readonly target: ReferenceAddress["url"],
    private readonly context: StartContext,
  ) {
    const isRemote = target instanceof URL;
    this.name = isRemote ? target.origin + target.pathname : target.path;
    this.transport = (isRemote ? target.protocol === "https:" : servesTls(context.options)) ? https : http;
    this.agent = new this.transport.Agent({ keepAlive: true, timeout: IDLE_MS, maxSockets: MAX_SOCKETS });
  }

  /** Resolves whatever the status. Rejects with UNREACHABLE, LIMIT_EXCEEDED, or the reason of the call's signal. */
  async post(headers: OutgoingHttpHeaders, body: string, signal: AbortSignal): Promise<HttpReply> {
    try {
      const response = await new Promise<IncomingMessage>((resolve, reject) => {
        const options = {
          method: "POST",
          agent: this.agent,
          headers: { ...traceHeaders(), ...headers },
          signal,
        };
        this.transport.request(this.locate(), options, resolve).on("error", reject).end(body);
      });
      const type = response.headers["content-type"];
      const text = decodeBody(await this.read(response), type);
      return { status: response.statusCode ?? 0, mediaType: mediaTypeOf(type), text };
    } catch (error) {
      if (signal.aborted) throw signal.reason;
      if (isFailure(error)) throw error;
      const reason = messageOf(error).trim() || ((error as NodeJS.ErrnoException).code ?? "no reason");
      throw failure("UNREACHABLE", `The call to ${this.name} failed: ${reason}`);
    }
  }

  /** The failure for a reply that is not the protocol's. `complaint` completes "The reply ...". */
  garbled({ status }: HttpReply, complaint: string): ServiceRuntimeException {
    if (status === 503 || status === 429)
      return failure("OVERLOADED", `${this.name} is overloaded or stopping (HTTP ${status}).`);
    const reason = `HTTP ${status} ${http.STATUS_CODES[status] ?? ""}`.trim();
    return failure("UNREACHABLE", `The reply of ${this.name} (${reason}) ${complaint}`);
  }

  close(): void {
    this.agent.destroy();
  }

  private locate(): URL {
    const { target } = this;
    if (target instanceof URL) return target;
    const base = (this.context.registry.runningHost("http") as HttpHost | undefined)?.urlOf(target.port);
    if (base === undefined)
      throw new Error("no port is open. Remove the reference's binding to wire it directly.");
    return new URL(base + encodePath(target.path));
  }

  private async read(response: IncomingMessage): Promise<Buffer> {
    const { messageSize } = this.context.limits;
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of response as AsyncIterable<Buffer>) {
      size += chunk.length;
      if (Math.max(size, Number(response.headers["content-length"] ?? 0)) > messageSize)
        throw failure(
          "LIMIT_EXCEEDED",
          `The reply of ${this.name} is over the limit of ${messageSize} bytes.`,
        );
      chunks.push(chunk);
    }
    return Buffer.concat(chunks);
  }
}
