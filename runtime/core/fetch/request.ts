import { isObject } from "../util/objects.js";
import { Refusal } from "./failures.js";
import { isHttp } from "./grant.js";
import type { FetchRequest } from "./protocol.js";

/** Of the method, the URL and the headers together. */
const LONGEST_HEAD = 65_536;
/** Converting an international name takes time that grows with the square of its length, on the host's own thread. */
const LONGEST_AUTHORITY = 1024;
/** All that a parser could take for a user and a host. */
const AUTHORITY = /^[\0- ]*(?:[a-z][a-z\d+.-]*:|[/\\]{2})[/\\]*([^/\\?#]*)/i;
const MOST_HEADERS = 256;
const TOKEN = /^[\w!#$%&'*+.^`|~-]+$/;
const HEADER_VALUE = /^[\t\x20-\x7e\x80-\xff]*$/;
const FORBIDDEN_METHOD = /^(CONNECT|TRACE|TRACK)$/;
/** These speak of the connection, which is the host's. */
const FORBIDDEN_HEADER = /^(expect|http2-settings|keep-alive|proxy-.*|te|trailer|transfer-encoding|upgrade)$/;
/** Libraries set these as a matter of course, so they are left out, and the host sets its own. */
const REPLACED_HEADERS = ["connection", "content-length", "host"];
const REDIRECT_MODES: readonly unknown[] = ["follow", "manual", "error"];

/** One request to one server, which has passed the rules. */
export interface Hop {
  readonly url: URL;
  readonly method: string;
  readonly headers: Headers;
  readonly body: Uint8Array<ArrayBuffer> | null;
}

const isHeader = (pair: unknown) =>
  Array.isArray(pair) && pair.length === 2 && pair.every((each) => typeof each === "string");

const isTimeout = (ms: unknown) => ms === undefined || ms === null || (typeof ms === "number" && ms >= 0);

function isRequest(given: unknown): given is FetchRequest {
  if (!isObject(given)) return false;
  const { url, method, headers, body, redirect, timeout, idleTimeout } = given;
  return (
    typeof url === "string" &&
    typeof method === "string" &&
    Array.isArray(headers) &&
    headers.every(isHeader) &&
    (body === null || body instanceof Uint8Array) &&
    REDIRECT_MODES.includes(redirect) &&
    isTimeout(timeout) &&
    isTimeout(idleTimeout)
  );
}

const notHttp = (subject: string) => new Refusal(`${subject} must start with http: or https:.`);

export function urlOf(text: string, base?: URL): URL {
  const subject = base ? "the URL of a redirect" : "the URL";
  const [start = "", authority = ""] = AUTHORITY.exec(text.replace(/[\t\n\r]/g, "")) ?? [];
  if (authority.length > LONGEST_AUTHORITY) {
    const mayBeHttp = /^[\0- ]*(https?:|[/\\])/i.test(start);
    throw mayBeHttp ? new Refusal(`${subject} has a host name that is too long.`) : notHttp(subject);
  }
  if (!URL.canParse(text, base?.href)) throw new Refusal(`${subject} is not valid.`);
  const url = new URL(text, base);
  if (!isHttp(url)) throw notHttp(subject);
  if (url.username !== "" || url.password !== "")
    throw new Refusal(`${subject} has credentials. They belong in an Authorization header.`);
  url.hash = "";
  return url;
}

function headersOf({ headers: list, body }: FetchRequest): Headers {
  const headers = new Headers();
  for (const [name, value] of list) {
    if (!TOKEN.test(name)) throw new Refusal("a header's name is not valid.");
    if (!HEADER_VALUE.test(value)) throw new Refusal(`the value of the header ${name} is not valid.`);
    if (FORBIDDEN_HEADER.test(name.toLowerCase()))
      throw new Refusal(`a sandbox may not set the header ${name}. Leave it out.`);
    headers.append(name, value);
  }
  const length = headers.get("content-length");
  if (body !== null && length !== null && Number(length) !== body.length)
    throw new Refusal("the header Content-Length does not match the body. Leave it out.");
  for (const name of REPLACED_HEADERS) headers.delete(name);
  return headers;
}

/** Checks what a guest sent. Throws a Refusal. */
export function readRequest(
  given: unknown,
): { first: Hop } & Pick<FetchRequest, "redirect" | "timeout" | "idleTimeout"> {
  if (!isRequest(given)) throw new Refusal("the request is malformed.");
  const { url, headers, body, redirect, timeout = null, idleTimeout = null } = given;
  const length = headers.reduce((sum, [name, value]) => sum + name.length + value.length, url.length);
  if (headers.length > MOST_HEADERS || length + given.method.length > LONGEST_HEAD)
    throw new Refusal(`a request may have ${MOST_HEADERS} headers, and 64 KiB in them and its URL together.`);
  const method = given.method.toUpperCase();
  if (!TOKEN.test(given.method) || FORBIDDEN_METHOD.test(method))
    throw new Refusal("the method is not one that fetch allows.");
  if (body !== null && (method === "GET" || method === "HEAD"))
    throw new Refusal(`a ${method} request cannot have a body.`);
  return {
    first: { url: urlOf(url), method, headers: headersOf(given), body },
    redirect,
    timeout,
    idleTimeout,
  };
}
