// The rules are the host's, in runtime/core/fetch. This turns a Request into plain data, and plain data into a Response.
import type {
  FetchFailure,
  FetchOperations,
  FetchOutcome,
  ResponseHead,
} from "../../../../../runtime/internal/guest.js";
import { ask, callFetch, load } from "../kit.js";
import { concat, encode, type Bytes } from "../web/bytes.js";
import type * as Http from "../web/http.guest.js";

const { makeResponse, messageOf } = load("web/http") as typeof Http;
const messageSize = ask("fetch.messageSize") as number;
let lastId = 0;

/** Libraries tell a fault of the network, which is worth another try, by Node's exact words. */
function errorOf(words: "fetch failed" | "terminated", { reason, code }: FetchFailure): TypeError {
  const cause = Object.assign(new Error(reason), code === undefined ? {} : { code });
  return new TypeError(code === undefined ? `${words}: ${reason}` : words, { cause });
}

const refusal = (reason: string) => errorOf("fetch failed", { reason, code: undefined });

const tooLarge = () =>
  refusal(`the request is over ${messageSize} bytes. Send less, or have the host raise limits.messageSize.`);

/** One request, as the host knows it. */
class Transfer {
  private readonly id = ++lastId;
  private isOpen = false;
  /** Takes the reason of an abort to whoever waits. */
  onAbort: (reason: unknown) => void;

  constructor(
    private readonly signal: AbortSignal,
    onAbort: (reason: unknown) => void,
  ) {
    this.onAbort = onAbort;
    signal.addEventListener("abort", this.abort);
  }

  async open(request: Parameters<FetchOperations["open"]>[1]): Promise<ResponseHead> {
    this.signal.throwIfAborted();
    this.isOpen = true;
    const head = await this.step<ResponseHead>("fetch failed", "open", request);
    if (!head.hasBody) this.finish();
    return head;
  }

  /** Null after the last piece. */
  async read(): Promise<Uint8Array | null> {
    const piece = await this.step<Uint8Array | null>("terminated", "read");
    if (piece === null) this.finish();
    return piece;
  }

  cancel(): void {
    if (this.isOpen) callFetch("cancel", this.id).catch(() => undefined);
    this.finish();
  }

  private finish(): void {
    this.isOpen = false;
    this.signal.removeEventListener("abort", this.abort);
  }

  private readonly abort = () => {
    this.cancel();
    this.onAbort(this.signal.reason);
  };

  private async step<Value>(
    words: Parameters<typeof errorOf>[0],
    operation: keyof FetchOperations,
    request?: unknown,
  ): Promise<Value> {
    let outcome: FetchOutcome<Value>;
    try {
      outcome = (await callFetch(operation, this.id, request)) as FetchOutcome<Value>;
    } catch (cause) {
      this.cancel();
      throw new TypeError(`${words}: ${(cause as Error).message}`, { cause });
    }
    if ("value" in outcome) return outcome.value;
    this.finish();
    throw errorOf(words, outcome.failure);
  }
}

async function bytesOf(request: Request, transfer: Transfer): Promise<Bytes | null> {
  const { body } = messageOf(request as never);
  if (!body?.isStreamed) return body?.read() ?? null;
  const reader = body.stream.getReader();
  const giveUp = (reason: unknown) => void reader.cancel(reason).catch(() => undefined);
  const { onAbort } = transfer;
  transfer.onAbort = (reason) => {
    onAbort(reason);
    giveUp(reason);
  };
  const chunks: Uint8Array[] = [];
  for (let size = 0, next = await reader.read(); !next.done; next = await reader.read()) {
    const chunk = typeof next.value === "string" ? encode(next.value) : next.value;
    if (!(chunk instanceof Uint8Array) || (size += chunk.length) > messageSize) {
      const error = chunk instanceof Uint8Array ? tooLarge() : refusal("the request's body is not bytes.");
      giveUp(error);
      throw error;
    }
    chunks.push(chunk);
  }
  return concat(chunks);
}

function headersOf(request: Request): [string, string][] {
  const headers = new Headers(request.headers);
  const suggest = (name: string, value: string) => headers.has(name) || headers.set(name, value);
  const isConditional = ["match", "none-match", "modified-since", "unmodified-since", "range"].some((name) =>
    headers.has(`if-${name}`),
  );
  const cache = request.cache === "default" && isConditional ? "no-store" : request.cache;
  if (cache === "no-cache") suggest("cache-control", "max-age=0");
  if (cache === "no-store" || cache === "reload") {
    suggest("pragma", "no-cache");
    suggest("cache-control", "no-cache");
  }
  if (request.mode !== "cors") headers.set("sec-fetch-mode", request.mode);
  return [...headers];
}

/** It is taken in as fast as it comes, so that a response that nobody reads holds nothing of the host's. */
function bodyOf(transfer: Transfer): ReadableStream<Uint8Array> {
  let isOver = false;
  const fill = async (controller: ReadableByteStreamController) => {
    for (let piece = await transfer.read(); !isOver; piece = await transfer.read()) {
      if (piece === null) {
        controller.close();
        return controller.byobRequest?.respond(0);
      }
      controller.enqueue(piece as Bytes);
    }
  };
  return new ReadableStream({
    type: "bytes",
    start(controller) {
      transfer.onAbort = (reason) => {
        isOver = true;
        controller.error(reason);
      };
      fill(controller).catch(transfer.onAbort);
    },
    cancel() {
      isOver = true;
      transfer.cancel();
    },
  });
}

async function perform(request: Request, transfer: Transfer): Promise<Response> {
  const { url, method, redirect, integrity, referrer, signal } = request;
  if (integrity) throw refusal("a sandbox does not check integrity. Compare a digest from crypto.subtle.");
  if (/^https?:/.test(referrer)) throw refusal("a sandbox has no referrer. Set the header Referer instead.");
  const headers = headersOf(request);
  const body = await bytesOf(request, transfer);
  const head = await transfer.open({ url, method, redirect, headers, body });
  signal.throwIfAborted();
  return makeResponse(
    { ...head, type: "basic" },
    head.headers,
    head.hasBody ? bodyOf(transfer) : null,
  ) as never;
}

export function fetch(input: string | URL | Request, init?: RequestInit): Promise<Response> {
  return new Promise((resolve, reject) => {
    const request = new Request(input, init);
    request.signal.throwIfAborted();
    const transfer = new Transfer(request.signal, reject);
    const response = perform(request, transfer);
    response.then(resolve, reject);
    response.catch(() => transfer.cancel());
  });
}
