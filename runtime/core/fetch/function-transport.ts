import { toErrorRecord } from "../errors/error-record.js";
import { withoutHostDetail } from "../errors/host-detail.js";
import { isObject } from "../util/objects.js";
import { Refusal } from "./failures.js";
import type { Hop } from "./request.js";
import type { Chunks, Reply, Transport } from "./transport.js";

/** Frameworks bring Response classes of their own. */
const isResponse = (value: unknown): value is Response =>
  isObject(value) && typeof value.status === "number" && isObject(value.headers) && "body" in value;

/** A guest sees the function's own words, as it does a host service's. Node's fetch failing is the network failing. */
function explained(error: unknown): unknown {
  if (error instanceof TypeError && error.message === "fetch failed") return error;
  return new Refusal(withoutHostDetail(toErrorRecord(error, undefined)).message);
}

async function* chunksOf(reader: ReadableStreamDefaultReader<unknown> | undefined): Chunks {
  for (let next = await reader?.read(); next?.done === false; next = await reader?.read()) {
    if (!(next.value instanceof Uint8Array))
      throw new Refusal('the function given as "fetch" answered with a body that is not bytes.');
    yield next.value;
  }
}

/** Asks the host's function. Its requests are "manual", so that passing one on to `fetch` hides no redirect from it. */
export class FunctionTransport implements Transport {
  constructor(private readonly answer: (request: Request) => unknown) {}

  async send({ url, method, headers, body }: Hop, signal: AbortSignal): Promise<Reply> {
    const { answer } = this;
    const request = new Request(url, { method, headers, body, signal, redirect: "manual" });
    let response: unknown;
    try {
      response = await answer(request);
    } catch (error) {
      throw explained(error);
    }
    if (!isResponse(response) || response.status === 0)
      throw new Refusal('the function given as "fetch" gave no Response.');
    if (response.bodyUsed)
      throw new Refusal('the function given as "fetch" gave a Response that it had read.');
    const reader = response.body?.getReader();
    const discard = () => {
      signal.removeEventListener("abort", discard);
      // This also keeps the Request alive. Once it is collected, its signal no longer follows ours.
      reader?.cancel(request.signal.reason).catch(() => undefined);
    };
    if (signal.aborted) discard();
    else signal.addEventListener("abort", discard);
    const { status, statusText } = response;
    return { status, statusText, headers: [...response.headers], body: chunksOf(reader), discard };
  }
}
