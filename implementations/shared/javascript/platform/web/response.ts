import { load } from "../kit.js";
import { addBody, toBody, type Message } from "./body.js";
import type * as HeadersPart from "./headers.guest.js";
import { addAttributes, expose, need, showAs, toByteString, toDictionary } from "./idl.js";
import { toUrl } from "./request.js";

const { copyOf, seal } = load("web/headers") as typeof HeadersPart;

interface Head {
  readonly type: string;
  readonly url: string;
  readonly redirected: boolean;
  readonly status: number;
  readonly statusText: string;
}

const WITHOUT_BODY = [204, 205, 304];
const REDIRECTS = [301, 302, 303, 307, 308];

const toStatus = (value: unknown) => Number(value) & 0xffff;

/** A response as the platform makes them, with any status and immutable headers. */
export let makeResponse: (head: Partial<Head>, headers?: HeadersInit, body?: unknown) => Response;

export class Response {
  #head: Head;
  #message: Message;

  static {
    makeResponse = (head, given, content = null) => {
      const response = new Response();
      const headers = seal(new Headers(given));
      response.#head = { ...response.#head, ...head };
      response.#message = { headers, body: content === null ? null : toBody(content, new Headers()) };
      return response;
    };
    addAttributes(this, ["type", "url", "redirected", "status", "statusText"], (response) => response.#head);
    addBody(this, (response) => response.#message);
  }

  constructor(content: unknown = null, options?: unknown) {
    const init = toDictionary(options, "init");
    const status = init.status === undefined ? 200 : toStatus(init.status);
    const statusText = init.statusText === undefined ? "" : toByteString(init.statusText);
    if (status < 200 || status > 599)
      throw new RangeError('init["status"] must be in the range of 200 to 599, inclusive.');
    if (/[^\t -~\x80-\xff]/.test(statusText)) throw new TypeError("Invalid statusText");
    if (content !== null && WITHOUT_BODY.includes(status))
      throw new TypeError(`Response constructor: Invalid response status code ${status}`);
    const headers = new Headers(init.headers as HeadersInit);
    this.#head = { type: "default", url: "", redirected: false, status, statusText };
    this.#message = { headers, body: content === null ? null : toBody(content, headers) };
  }

  static error(): Response {
    return makeResponse({ type: "error", status: 0 });
  }

  static redirect(url: unknown, code: unknown = 302): Response {
    need(arguments.length, "url");
    const [location, status] = [toUrl(url).href, toStatus(code)];
    if (!REDIRECTS.includes(status)) throw new RangeError(`Invalid status code ${status}`);
    return makeResponse({ status }, { location });
  }

  static json(data: unknown, options?: unknown): Response {
    need(arguments.length, "data");
    const text = JSON.stringify(data) as string | undefined;
    if (text === undefined) throw new TypeError("Value is not JSON serializable");
    const { status, statusText, headers: given } = toDictionary(options, "init");
    const headers = new Headers(given as HeadersInit);
    if (!headers.has("content-type")) headers.set("content-type", "application/json");
    return new Response(text, { status, statusText, headers });
  }

  get ok(): boolean {
    return this.#head.status >= 200 && this.#head.status <= 299;
  }

  get headers(): Headers {
    return this.#message.headers;
  }

  clone(): Response {
    const { headers, body } = this.#message;
    const copy = new Response();
    copy.#head = this.#head;
    copy.#message = { headers: copyOf(headers), body: body?.clone() ?? null };
    return copy;
  }
}

expose({ Response });
showAs(Response, ["status", "statusText", "headers", "bodyUsed", "ok", "redirected", "type", "url"]);
