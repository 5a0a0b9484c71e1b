import { ask } from "../kit.js";
import { coded, expose, INSPECT, isReference, need, showAs, toUsv, type Inspect } from "./idl.js";
import { byName, makeIterable, pairsIn, withPair, type Pair } from "./pairs.js";
import { URL_FIELDS, type UrlField, type UrlRecord } from "./url-fields.js";

function unescape(text: string): string {
  try {
    return decodeURIComponent(text.replaceAll("+", " "));
  } catch {
    return ask("url.unescape", text) as string;
  }
}

const escape = (text: string) =>
  encodeURIComponent(text).replace(/%20|[!'()~]/g, (found) =>
    found === "%20" ? "+" : `%${found.charCodeAt(0).toString(16).toUpperCase()}`,
  );

function parseQuery(query: string): Pair[] {
  const fields = query.replace(/^\?/, "").split("&");
  return fields.filter(Boolean).map((field) => {
    const end = field.indexOf("=");
    return end < 0 ? [unescape(field), ""] : [unescape(field.slice(0, end)), unescape(field.slice(end + 1))];
  });
}

/** What a URL needs of its parameters. */
let link: (params: URLSearchParams, query: string, onChange: () => void) => void;
let serialize: (params: URLSearchParams) => string;

export class URLSearchParams {
  #list: Pair[];
  #onChange: (() => void) | undefined;

  static {
    link = (params, query, onChange) => {
      params.#list = parseQuery(query);
      params.#onChange = onChange;
    };
    serialize = (params) => params.#list.map(([name, value]) => `${escape(name)}=${escape(value)}`).join("&");
    makeIterable(this, "URLSearchParams", (params) => params.#list);
  }

  constructor(init?: unknown) {
    this.#list = isReference(init)
      ? pairsIn(init).map(([name, value]) => [toUsv(name), toUsv(value)])
      : parseQuery(toUsv(init ?? ""));
  }

  get size(): number {
    return this.#list.length;
  }

  append(name: unknown, value: unknown): void {
    need(arguments.length, "name", "value");
    this.#list.push([toUsv(name), toUsv(value)]);
    this.#onChange?.();
  }

  delete(name: unknown, value?: unknown): void {
    need(arguments.length, "name");
    const matches = matcher(name, value);
    this.#list = this.#list.filter((pair) => !matches(pair));
    this.#onChange?.();
  }

  get(name: unknown): string | null {
    need(arguments.length, "name");
    return this.#list.find(matcher(name))?.[1] ?? null;
  }

  getAll(name: unknown): string[] {
    need(arguments.length, "name");
    return this.#list.filter(matcher(name)).map((pair) => pair[1]);
  }

  has(name: unknown, value?: unknown): boolean {
    need(arguments.length, "name");
    return this.#list.some(matcher(name, value));
  }

  set(name: unknown, value: unknown): void {
    need(arguments.length, "name", "value");
    const pair = [toUsv(name), toUsv(value)] as const;
    this.#list = withPair(this.#list, pair);
    this.#onChange?.();
  }

  sort(): void {
    this.#list.sort(byName);
    this.#onChange?.();
  }

  toString(): string {
    return serialize(this);
  }

  [INSPECT](_: unknown, options: object, inspect: Inspect): string {
    const pairs = this.#list.map((pair) => pair.map((text) => inspect(text, options)).join(" => "));
    return `URLSearchParams {${pairs.length > 0 ? ` ${pairs.join(", ")} ` : ""}}`;
  }
}

function matcher(name: unknown, value?: unknown): (pair: Pair) => boolean {
  const [key, wanted] = [toUsv(name), value === undefined ? undefined : toUsv(value)];
  return (pair) => pair[0] === key && (wanted === undefined || pair[1] === wanted);
}

const parse = (input: unknown, base: unknown) =>
  ask("url.parse", toUsv(input), base === undefined ? undefined : toUsv(base)) as UrlRecord | null;

function parseOrThrow(input: unknown, base?: unknown): UrlRecord {
  const record = parse(input, base);
  if (record) return record;
  const error = Object.assign(coded(new TypeError("Invalid URL"), "ERR_INVALID_URL"), {
    input: toUsv(input),
  });
  throw base === undefined ? error : Object.assign(error, { base: toUsv(base) });
}

export class URL {
  #record: UrlRecord;
  #params: URLSearchParams | undefined;
  /** Whether the parameters have changed. The query is written once, however many are added. */
  #isStale = false;

  static {
    for (const field of URL_FIELDS) {
      function get(this: URL): string {
        return this.#current()[field];
      }
      function set(this: URL, value: unknown): void {
        this.#set(field, toUsv(value));
      }
      Object.defineProperty(this.prototype, field, {
        get,
        ...(field !== "origin" && { set }),
        configurable: true,
      });
    }
  }

  constructor(input: unknown, base?: unknown) {
    need(arguments.length, "url");
    this.#record = parseOrThrow(input, base);
  }

  static canParse(input: unknown, base?: unknown): boolean {
    need(arguments.length, "url");
    return parse(input, base) !== null;
  }

  static parse(input: unknown, base?: unknown): URL | null {
    need(arguments.length, "url");
    return parse(input, base) && new URL(input, base);
  }

  get searchParams(): URLSearchParams {
    if (this.#params) return this.#params;
    this.#params = new URLSearchParams();
    this.#link();
    return this.#params;
  }

  toString(): string {
    return this.#current().href;
  }

  toJSON(): string {
    return this.#current().href;
  }

  #link(): void {
    if (this.#params) link(this.#params, this.#record.search, () => (this.#isStale = true));
  }

  #current(): UrlRecord {
    if (this.#params && this.#isStale)
      this.#record = ask("url.set", this.#record.href, "search", serialize(this.#params)) as UrlRecord;
    this.#isStale = false;
    return this.#record;
  }

  #set(field: UrlField, value: string): void {
    const { href } = this.#current();
    this.#record = field === "href" ? parseOrThrow(value) : (ask("url.set", href, field, value) as UrlRecord);
    if (field === "href" || field === "search") this.#link();
  }
}

expose({ URL, URLSearchParams });
showAs(URL, [...URL_FIELDS.slice(0, -1), "searchParams", "hash"]);
