import { createHash } from "node:crypto";
import {
  isFailure,
  type BoundEndpoint,
  type HttpExchange,
  type HttpRefusal,
  type HttpRoute,
  type InvokeOptions,
  type Invoker,
  type StartContext,
} from "../../../spi.js";
import { Refusal, requireMethod } from "../http/refusal.js";
import type { Fields } from "../records.js";
import { INTERNAL_ERROR, INVALID_REQUEST, PARSE_ERROR, RpcError } from "./errors.js";
import { Json } from "./json.js";
import { errorReply, Responder, type Caller } from "./responder.js";
import { isTuscanyRequest, requestInQuery, serviceDescription, TUSCANY_TYPE } from "./tuscany.js";

export const JSON_TYPE = { "content-type": "application/json; charset=utf-8" };
export const CONVERSATION_HEADER = "sca-conversation";

const METHODS = ["POST", "GET"];
const JSON_TYPES = /^application\/(json|json-rpc|jsonrequest|[\w.-]+\+json)$/;
const MAX_BATCH = 10_000;

const wrongType = () => new Refusal(415, "The content type must be application/json.");

let turn: Promise<void> | undefined;

/** Requests that arrive together go on together, so that their component's thread is woken once. */
function afterSockets(): Promise<void> {
  return (turn ??= new Promise((resolve) => {
    setImmediate(() => {
      turn = undefined;
      resolve();
    });
  }));
}

/** JSON-RPC over HTTP, for one service. */
class JsonRpcRoute {
  constructor(
    private readonly endpoint: BoundEndpoint,
    private readonly responder: Responder,
    private readonly json: Json,
  ) {}

  readonly handle = async (exchange: HttpExchange): Promise<void> => {
    requireMethod(exchange, METHODS);
    const caller: Caller = { options: this.optionsOf(exchange), unanswered: [], status: 200 };
    try {
      await (exchange.method === "POST" ? this.post(exchange, caller) : this.get(exchange, caller));
    } catch (error) {
      if (!isFailure(error) || (error.code !== "BAD_VALUE" && error.code !== "LIMIT_EXCEEDED")) throw error;
      const code = error.code === "BAD_VALUE" ? PARSE_ERROR : INVALID_REQUEST;
      exchange.reply(200, JSON_TYPE, errorReply(new RpcError(code, error.message)));
    }
    if (caller.unanswered.length > 0) await Promise.all(caller.unanswered);
  };

  private async post(exchange: HttpExchange, caller: Caller): Promise<void> {
    const { mediaType } = exchange;
    const isJson = mediaType === "application/json" || JSON_TYPES.test(mediaType);
    // Tuscany's own client sends its requests as plain text.
    if (!isJson && mediaType !== "text/plain") throw wrongType();
    const request = this.json.parse(await exchange.readText(), "The request");
    await afterSockets();
    if (isTuscanyRequest(request)) {
      const reply = await this.responder.answerTuscany(request, caller);
      exchange.reply(caller.status, TUSCANY_TYPE, reply);
      return;
    }
    if (!isJson) throw wrongType();
    const reply = await (Array.isArray(request)
      ? this.batch(request, caller)
      : this.responder.answer(request, caller));
    if (reply === undefined) exchange.reply(204);
    else exchange.reply(caller.status, JSON_TYPE, reply);
  }

  private async batch(requests: readonly unknown[], shared: Caller): Promise<string | undefined> {
    if (requests.length === 0 || requests.length > MAX_BATCH)
      return errorReply(new RpcError(INVALID_REQUEST, `A batch must hold 1 to ${MAX_BATCH} requests.`));
    // Some of its calls may have run, so no single one decides the status.
    const caller = { ...shared };
    let space = this.json.limits.messageSize;
    const answer = async (request: unknown) => {
      const reply = await this.responder.answer(request, caller);
      space -= reply?.length ?? 0;
      if (reply === undefined || space >= 0 || reply.length < 500) return reply;
      const message = "The call ran, but the batch's replies together are over the size limit.";
      return errorReply(new RpcError(INTERNAL_ERROR, message), this.responder.idOf(request as Fields));
    };
    const replies = (await Promise.all(requests.map(answer))).filter((reply) => reply !== undefined);
    return replies.length === 0 ? undefined : `[${replies.join(",")}]`;
  }

  private async get(exchange: HttpExchange, caller: Caller): Promise<void> {
    if (exchange.query === "smd") {
      const operations = await this.responder.operations.list(caller.options);
      exchange.reply(200, TUSCANY_TYPE, serviceDescription(this.endpoint.name, exchange.url, operations));
      return;
    }
    const request = requestInQuery(exchange.query, this.json);
    exchange.requireAllowedPage();
    const reply = await this.responder.answerTuscany(request, caller);
    const etag = `"${createHash("sha256").update(reply).digest("base64url")}"`;
    const headers = { ...TUSCANY_TYPE, etag, "cache-control": "private, no-cache" };
    if (caller.status === 200 && exchange.request.headers["if-none-match"] === etag)
      exchange.reply(304, headers);
    else exchange.reply(caller.status, headers, reply);
  }

  private optionsOf({ invokeOptions, request }: HttpExchange): InvokeOptions | undefined {
    const id = this.endpoint.behaviour.isConversational ? request.headers[CONVERSATION_HEADER] : undefined;
    return typeof id === "string" ? { ...invokeOptions, conversation: id.slice(0, 200) } : invokeOptions;
  }
}

function refuse(exchange: HttpExchange, { status, message }: HttpRefusal): void {
  const isUnreadable = status === 400 && exchange.method === "POST";
  const code = status >= 500 ? INTERNAL_ERROR : isUnreadable ? PARSE_ERROR : INVALID_REQUEST;
  const data = status === 503 ? '{"name":"ServiceUnavailableException","code":"OVERLOADED"}' : undefined;
  exchange.reply(status, JSON_TYPE, errorReply(new RpcError(code, message, data)));
}

export async function jsonRpcRoute(
  endpoint: BoundEndpoint,
  service: Invoker,
  { limits, log, isUpdate }: StartContext,
): Promise<Pick<HttpRoute, "handle" | "refuse" | "isUpdate">> {
  const json = await Json.load(endpoint.interface?.contract, limits);
  const { handle } = new JsonRpcRoute(endpoint, new Responder(endpoint, service, json, log), json);
  return { handle, refuse, isUpdate };
}
