import type { PageService } from "../manifest.js";
import { fromJson, toJson } from "./json.js";

export type Post = (
  url: string,
  init: { headers?: Record<string, string>; body?: string; signal?: AbortSignal },
) => Promise<Response>;

type Callback = (result: unknown, error?: unknown) => void;

interface Answer {
  readonly result?: unknown;
  readonly error?: { readonly code: number; readonly message: string; readonly data?: object };
}

const newId = () => crypto.getRandomValues(new Uint32Array(4)).join("-");

export const unreachable = (message: string) =>
  Object.assign(new Error(message), { name: "ServiceUnavailableException", code: "UNREACHABLE" });

/** A callback that takes no error leaves it to the promise, so that it shows in the console. */
function callBack(answer: Promise<unknown>, callback: Callback): Promise<unknown> {
  const onError = (error: unknown) => {
    if (callback.length < 2) throw error;
    callback(null, error);
  };
  return answer.then((result) => (callback(result), result), onError);
}

export function serviceProxy({ name, url, endingOperations }: PageService, post: Post): object {
  let conversation = newId();

  async function call(method: string, args: unknown[]): Promise<unknown> {
    while (args.length > 0 && args.at(-1) === undefined) args.pop();
    const body = toJson({ jsonrpc: "2.0", id: 1, method, params: args });
    const own = conversation;
    const headers = {
      "content-type": "application/json",
      ...(endingOperations && { "sca-conversation": own }),
    };
    if (endingOperations?.includes(method)) conversation = newId();
    let answer: Answer;
    try {
      answer = fromJson(await (await post(url, { headers, body })).text()) as Answer;
    } catch (cause) {
      throw Object.assign(unreachable(`${name} could not be reached, or refuses this page's origin.`), {
        cause,
      });
    }
    if (answer.error === undefined) return answer.result;
    const { message, code, data } = answer.error;
    const error: Error & { code: unknown } = Object.assign(new Error(message), { code }, data);
    if (error.code === "CONVERSATION_ENDED" && conversation === own) conversation = newId();
    throw error;
  }

  const operation =
    (method: string) =>
    (...args: unknown[]) => {
      const callback = typeof args.at(-1) === "function" ? (args.pop() as Callback) : undefined;
      return callback ? callBack(call(method, args), callback) : call(method, args);
    };

  return new Proxy(
    {},
    {
      get: (plain, key): unknown =>
        typeof key === "symbol" || key in plain || key === "then" || key === "toJSON"
          ? Reflect.get(plain, key)
          : operation(key),
    },
  );
}
