// The library is a port of Node's own code, but for its handling of international names. That is mended here.
import type * as nodeUrl from "node:url";
import punycode from "unenv/node/punycode";
import { ask } from "../kit.js";
import { define, kindOf } from "../objects.js";
import { checkType, coded } from "./errors.js";
import { unavailable } from "./exports.js";
import { evaluateLibrary } from "./libraries.js";

type Legacy = nodeUrl.Url & { format(): string };
type Library = Omit<typeof nodeUrl, "parse"> & {
  parse(text: string): Legacy;
  Url: { prototype: { parse: (this: Legacy, text: string, ...flags: unknown[]) => Legacy } };
};

const FIELDS = "protocol slashes auth host port hostname hash search query pathname path href".split(" ");

const library = evaluateLibrary({ URL, URLSearchParams, console: { warn() {} } }, () => {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- an import could not wait for the stand-ins
  const port = (require("unenv/node/url") as { default: Library }).default;
  // Its first use warns, which Node 22 does not.
  port.parse("");
  return port;
});
const { toUnicode } = punycode as { toUnicode: (domain: string) => string };
const { parse } = library.Url.prototype;

const domainToASCII = (domain: unknown) => ask("node.domainToASCII", String(domain)) as string;
const domainToUnicode = (domain: unknown) => ask("node.domainToUnicode", String(domain)) as string;

library.Url.prototype.parse = function (text, ...flags) {
  parse.call(this, text, ...flags);
  if (this.hostname?.includes("xn--") && /[^\0-\x7f]/.test(text)) {
    this.hostname = domainToASCII(toUnicode(this.hostname));
    if (this.hostname === "")
      throw Object.assign(coded(TypeError, "ERR_INVALID_URL", "Invalid URL"), { input: text });
    this.host = this.hostname + (this.port ? `:${this.port}` : "");
    this.href = this.format();
  }
  // In Node's order, which shows in JSON.
  for (const key of FIELDS) {
    const value: unknown = Reflect.get(this, key);
    Reflect.deleteProperty(this, key);
    define(this, key, value);
  }
  return this;
};

function format(url: URL, options: nodeUrl.URLFormatOptions = {}): string {
  if (kindOf(url) !== "URL") return library.format(url);
  const text = library.format(url, { ...options, unicode: false });
  if (!options.unicode || !url.hostname.includes("xn--")) return text;
  const at = text.lastIndexOf(url.hostname, text.indexOf("/", url.protocol.length + 2) >>> 0);
  return text.slice(0, at) + domainToUnicode(url.hostname) + text.slice(at + url.hostname.length);
}

function pathToFileURL(path: string, options?: { windows?: boolean }): URL {
  checkType(path, "path", "string");
  const { href } = library.pathToFileURL(path, options);
  return new URL(href.replace(/[[\]^|~]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`));
}

function urlToHttpOptions(url: URL): object {
  const options = library.urlToHttpOptions(url);
  if (options.port === undefined) delete options.port;
  if (options.auth === undefined) delete options.auth;
  return options;
}

export const url = {
  ...library,
  ...unavailable("url", "fileURLToPathBuffer"),
  format,
  domainToASCII,
  domainToUnicode,
  pathToFileURL,
  urlToHttpOptions,
};
