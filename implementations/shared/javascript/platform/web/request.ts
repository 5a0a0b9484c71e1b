import { load } from "../kit.js";
import { toText } from "../objects.js";
import { addBody, toBody, type Message } from "./body.js";
import type * as HeadersPart from "./headers.guest.js";
import { addAttributes, expose, isReference, need, showAs, toByteString, toDictionary } from "./idl.js";

const { isToken } = load("web/headers") as typeof HeadersPart;

const DEFAULTS = {
  method: "GET",
  url: "",
  destination: "",
  referrer: "about:client",
  referrerPolicy: "",
  mode: "cors",
  credentials: "same-origin",
  cache: "default",
  redirect: "follow",
  integrity: "",
  keepalive: false,
  isReloadNavigation: false,
  isHistoryNavigation: false,
  duplex: "half",
};

type Settings = typeof DEFAULTS;

const ATTRIBUTES = Object.keys(DEFAULTS) as (keyof Settings)[];

const CHOICES = {
  referrerPolicy: [
    "",
    "no-referrer",
    "no-referrer-when-downgrade",
    "same-origin",
    "origin",
    "strict-origin",
    "origin-when-cross-origin",
    "strict-origin-when-cross-origin",
    "unsafe-url",
  ],
  mode: ["same-origin", "no-cors", "cors"],
  credentials: ["omit", "same-origin", "include"],
  cache: ["default", "no-store", "reload", "no-cache", "force-cache", "only-if-cached"],
  redirect: ["follow", "manual", "error"],
  duplex: ["half"],
};

const OPTIONS = [
  ...Object.keys(CHOICES),
  "method",
  "headers",
  "body",
  "referrer",
  "integrity",
  "keepalive",
  "signal",
];

export function toUrl(input: unknown): URL {
  try {
    return new URL(input as string);
  } catch (cause) {
    throw new TypeError(`Failed to parse URL from ${toText(input)}`, { cause });
  }
}

function toTarget(input: unknown): string {
  const { href, username, password } = toUrl(input);
  if (username || password)
    throw new TypeError(
      `Request cannot be constructed from a URL that includes credentials: ${toText(input)}`,
    );
  return href;
}

function toMethod(value: unknown): string {
  const method = toByteString(value);
  if (!isToken(method)) throw new TypeError(`'${method}' is not a valid HTTP method.`);
  if (/^(CONNECT|TRACE|TRACK)$/i.test(method)) throw new TypeError(`'${method}' HTTP method is unsupported.`);
  return /^(DELETE|GET|HEAD|OPTIONS|POST|PUT)$/i.test(method) ? method.toUpperCase() : method;
}

function withOptions(base: Settings, init: Record<string, unknown>): Settings {
  const settings = { ...base };
  if (OPTIONS.some((name) => init[name] !== undefined))
    Object.assign(settings, { referrer: DEFAULTS.referrer, referrerPolicy: "" });
  for (const [name, choices] of Object.entries(CHOICES)) {
    if (init[name] === undefined) continue;
    const choice = toText(init[name]);
    if (!choices.includes(choice))
      throw new TypeError(`"${choice}" is not an accepted ${name}. Expected one of ${choices.join(", ")}.`);
    settings[name as keyof typeof CHOICES] = choice;
  }
  const { method, referrer, integrity, keepalive } = init;
  if (method !== undefined) settings.method = toMethod(method);
  if (referrer !== undefined) settings.referrer = toText(referrer) && toUrl(referrer).href;
  if (integrity !== undefined) settings.integrity = toText(integrity);
  if (keepalive !== undefined) settings.keepalive = Boolean(keepalive);
  if (settings.cache === "only-if-cached" && settings.mode !== "same-origin")
    throw new TypeError("'only-if-cached' can be set only with 'same-origin' mode");
  if (settings.mode === "no-cors" && !/^(GET|HEAD|POST)$/.test(settings.method))
    throw new TypeError(`'${settings.method}' is unsupported in no-cors mode.`);
  return settings;
}

/** Node takes a package's own signal too. */
function follow(signal: unknown): AbortSignal {
  if (signal === null) return new AbortController().signal;
  if (signal instanceof AbortSignal) return AbortSignal.any([signal]);
  if (
    !isReference(signal) ||
    typeof signal.aborted !== "boolean" ||
    typeof signal.addEventListener !== "function"
  )
    throw new TypeError("The signal must be an AbortSignal.");
  const controller = new AbortController();
  const abort = () => controller.abort(signal.reason);
  if (signal.aborted) abort();
  else (signal as unknown as EventTarget).addEventListener("abort", abort, { once: true });
  return controller.signal;
}

export let messageOf: (request: Request) => Message;

export class Request {
  #settings: Settings;
  #message: Message;
  /** Made when it is first wanted, if it follows none. */
  #signal: AbortSignal | undefined;

  static {
    messageOf = (request) => request.#message;
    addAttributes(this, ATTRIBUTES, (request) => request.#settings);
    addBody(this, messageOf);
  }

  constructor(input: unknown, options?: unknown) {
    need(arguments.length, "input");
    const init = toDictionary(options, "init");
    const original = input instanceof Request ? input : undefined;
    const settings = withOptions(original ? original.#settings : { ...DEFAULTS, url: toTarget(input) }, init);
    const inherited = original && original.#message;
    const {
      signal = original && original.#signal,
      headers: given = inherited?.headers,
      body: content = null,
    } = init;
    if (signal !== undefined) this.#signal = follow(signal);
    const headers = new Headers(given as HeadersInit);
    if ((content !== null || inherited?.body) && /^(GET|HEAD)$/.test(settings.method))
      throw new TypeError("Request with GET/HEAD method cannot have body.");
    const body = content === null ? (inherited?.body?.take() ?? null) : toBody(content, headers);
    if (content !== null && body?.isStreamed) {
      if (init.duplex === undefined)
        throw new TypeError("RequestInit: duplex option is required when sending a body.");
      if (settings.keepalive)
        throw new TypeError("A request with keepalive cannot have a stream as its body.");
    }
    this.#settings = settings;
    this.#message = { headers, body };
  }

  get headers(): Headers {
    return this.#message.headers;
  }

  get signal(): AbortSignal {
    return (this.#signal ??= follow(null));
  }

  clone(): Request {
    const { headers, body } = this.#message;
    const copy = new Request(this.#settings.url, { signal: this.#signal });
    copy.#settings = this.#settings;
    copy.#message = { headers: new Headers(headers), body: body?.clone() ?? null };
    return copy;
  }
}

expose({ Request });
showAs(Request, ["method", "url", "headers", "redirect", "bodyUsed"]);
