import { isFailure, messageOf, type BoundEndpoint, type InvokeOptions, type Invoker } from "../../../spi.js";
import { publicError } from "../public-error.js";
import type { Fields } from "../records.js";
import { applicationCode, INTERNAL_ERROR, INVALID_PARAMS, INVALID_REQUEST, RpcError } from "./errors.js";
import { ANY, isFields, type Json } from "./json.js";
import { methodNotFound, Operations } from "./operations.js";
import { tuscanyError, withoutJavaClasses } from "./tuscany.js";

const LIST_METHODS = "system.listMethods";

/** What the requests of one HTTP exchange share. */
export interface Caller {
  readonly options: InvokeOptions | undefined;
  /** Calls that go on after the reply. None of them rejects. */
  readonly unanswered: Promise<unknown>[];
  status: number;
}

export function errorReply({ code, message, data }: RpcError, id = "null"): string {
  const rest = data === undefined ? "" : `,"data":${data}`;
  return `{"jsonrpc":"2.0","id":${id},"error":{"code":${code},"message":${JSON.stringify(message)}${rest}}}`;
}

const invalidRequest = (message: string) => new RpcError(INVALID_REQUEST, message);

/** Turns a request, as data, into the text of its reply. It knows nothing of HTTP. */
export class Responder {
  readonly operations: Operations;

  constructor(
    private readonly endpoint: BoundEndpoint,
    private readonly service: Invoker,
    private readonly json: Json,
    private readonly log: (text: string) => void,
  ) {
    this.operations = new Operations(endpoint, service, json);
  }

  /** JSON-RPC 2.0. Undefined for a notification. */
  async answer(request: unknown, caller: Caller): Promise<string | undefined> {
    let id: string | undefined;
    try {
      if (!isFields(request)) throw invalidRequest("A request must be an object.");
      id = this.idOf(request);
      if (request.jsonrpc !== "2.0") throw invalidRequest('The request needs "jsonrpc": "2.0".');
      const method = this.methodOf(request);
      const params = paramsOf(request);
      const { name } = this.endpoint;
      const result = this.call(
        method.startsWith(`${name}.`) ? method.slice(name.length + 1) : method,
        params,
        caller,
      );
      if (id !== undefined) return `{"jsonrpc":"2.0","id":${id},"result":${(await result) ?? "null"}}`;
      this.leaveRunning(result, method, caller);
      return undefined;
    } catch (error) {
      return errorReply(this.explain(error, caller), id);
    }
  }

  async answerTuscany(request: Fields, caller: Caller): Promise<string> {
    let id = "null";
    try {
      id = this.idOf(request) ?? id;
      const method = this.methodOf(request);
      const params = withoutJavaClasses(paramsOf(request)) as unknown[] | Fields;
      const last = method.slice(method.lastIndexOf(".") + 1);
      const name =
        method === LIST_METHODS ? method : await this.operations.nameIgnoringCase(last, caller.options);
      const result = await this.call(name, params, caller);
      return result === undefined ? `{"id":${id}}` : `{"id":${id},"result":${result}}`;
    } catch (error) {
      return `{"id":${id},"error":${tuscanyError(this.explain(error, caller))}}`;
    }
  }

  idOf({ id }: Fields): string | undefined {
    if (id === undefined) return undefined;
    if (id === null || this.json.isString(id)) return JSON.stringify(id);
    const digits = this.json.digitsOf(id);
    if (digits === undefined || digits.endsWith("Infinity"))
      throw invalidRequest("The id must be a string, a number or null.");
    return digits;
  }

  private methodOf({ method }: Fields): string {
    if (this.json.isString(method)) return method;
    throw invalidRequest("The request needs a method, as a string.");
  }

  /** The result as JSON. Undefined if the operation returns nothing. */
  private async call(name: string, params: unknown[] | Fields, caller: Caller): Promise<string | undefined> {
    const { operations, endpoint } = this;
    const { options } = caller;
    if (name === LIST_METHODS)
      return JSON.stringify((await operations.list(options)).map((each) => `${endpoint.name}.${each.name}`));
    const operation = operations.find(name);
    const ordered = Array.isArray(params) ? params : await operations.inOrder(name, params, options);
    const running = this.service.invoke(name, operations.readArguments(ordered, operation), options);
    if (operation?.isOneWay || endpoint.behaviour.oneWay?.includes(name)) {
      this.leaveRunning(running, name, caller);
      return undefined;
    }
    let result;
    try {
      result = await running;
    } catch (error) {
      throw await this.blame(error, name, caller);
    }
    return result === undefined
      ? undefined
      : this.json.write(result, operation?.result?.type ?? ANY, "result");
  }

  /** Tells the client's mistakes from the same mistakes made by the component, further down. */
  private async blame(error: unknown, name: string, { options }: Caller): Promise<unknown> {
    if (!isFailure(error)) return error;
    if (error.code === "BAD_VALUE" && error.path?.startsWith("args"))
      return new RpcError(INVALID_PARAMS, error.message);
    if (error.code !== "NO_SUCH_OPERATION") return error;
    const known = (await this.operations.list(options)).map((each) => each.name);
    return known.includes(name) ? error : methodNotFound(name, known);
  }

  private leaveRunning(running: Promise<unknown>, method: string, { unanswered }: Caller): void {
    const report = (error: unknown) => {
      // A client's own mistakes would let it fill the log.
      if (!(error instanceof RpcError))
        this.log(`${method} failed, with nobody to tell: ${messageOf(error)}`);
    };
    unanswered.push(running.catch(report));
  }

  private explain(error: unknown, caller: Caller): RpcError {
    if (error instanceof RpcError) return error;
    const { name, message, code, fields, isOverload } = publicError(error, this.log);
    if (isOverload) caller.status = 503;
    if (code) return new RpcError(INTERNAL_ERROR, message, JSON.stringify({ name, code }));
    let data = JSON.stringify({ name });
    try {
      data = this.json.write({ name, ...fields }, ANY, "error");
    } catch (refusal) {
      this.log(`The fields of ${name} were left out of a reply: ${messageOf(refusal)}`);
    }
    return new RpcError(applicationCode(fields.code), message, data);
  }
}

function paramsOf({ params = [] }: Fields): unknown[] | Fields {
  if (Array.isArray(params) || isFields(params)) return params as unknown[] | Fields;
  throw invalidRequest("The params must be a list or an object.");
}
