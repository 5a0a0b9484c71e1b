import type { OutgoingHttpHeaders } from "node:http";
import {
  failure,
  isFailure,
  type BoundEndpoint,
  type Connection,
  type Operation,
  type OutgoingCall,
} from "../../../spi.js";
import type { HttpClient, HttpReply } from "../../shared/http/client.js";
import { errorFromPeer } from "../../shared/jsonrpc/errors.js";
import { ANY, isFields, type Json } from "../../shared/jsonrpc/json.js";
import { CONVERSATION_HEADER, JSON_TYPE } from "../../shared/jsonrpc/route.js";
import type { Fields } from "../../shared/records.js";

const HEADERS = { ...JSON_TYPE, accept: "application/json" };

/** A reference's calls, as JSON-RPC 2.0 with parameters by position. */
export class JsonRpcConnection implements Connection {
  private readonly operations: ReadonlyMap<string, Operation>;
  private lastId = 0;

  constructor(
    private readonly endpoint: BoundEndpoint,
    private readonly client: HttpClient,
    private readonly json: Json,
  ) {
    this.operations = new Map(endpoint.interface?.contract?.operations.map((each) => [each.name, each]));
  }

  async invoke({ operation: name, args, headers, signal }: OutgoingCall): Promise<unknown> {
    const operation = this.operations.get(name);
    const isOneWay = operation?.isOneWay === true || this.endpoint.behaviour.oneWay?.includes(name) === true;
    const id = ++this.lastId;
    const params = this.json.writeArguments(args, operation).join(",");
    const body = `{"jsonrpc":"2.0",${isOneWay ? "" : `"id":${id},`}"method":${JSON.stringify(name)},"params":[${params}]}`;
    const all: OutgoingHttpHeaders = { ...HEADERS };
    if (headers?.conversation !== undefined)
      all[CONVERSATION_HEADER] = encodeURIComponent(headers.conversation);
    const reply = await this.client.post(all, body, signal);
    if (isOneWay && reply.status < 300) return undefined;
    const { result } = this.open(reply, id);
    if (operation && !operation.result) return undefined;
    try {
      return this.json.read(result, operation?.result?.type ?? ANY, "result");
    } catch (error) {
      if (!isFailure(error)) throw error;
      throw failure(error.code, `The reply of ${this.client.name} was refused: ${error.message}`, {
        path: error.path,
      });
    }
  }

  close(): void {
    this.client.close();
  }

  /** Throws unless the reply holds this call's result. */
  private open(reply: HttpReply, id: number): Fields {
    const { client, json } = this;
    let answer: unknown;
    try {
      answer = json.parse(reply.text, "The reply");
    } catch (error) {
      if (isFailure(error) && error.code === "LIMIT_EXCEEDED") throw error;
    }
    if (!isFields(answer) || !("id" in answer)) throw client.garbled(reply, "is not JSON-RPC.");
    // A peer that refuses a request unread cannot know its id.
    if (isFields(answer.error) && (answer.id === id || answer.id === null))
      throw errorFromPeer(json.read(answer.error, ANY, "error") as Fields, client.name);
    if (answer.id !== id) throw client.garbled(reply, "answers another request.");
    if (!("result" in answer) || (answer.error ?? null) !== null)
      throw client.garbled(reply, "has neither a result nor a proper error.");
    return answer;
  }
}
