import { oneOf, textOf } from "../arguments.js";
import type { Request } from "../contract.js";
import { URL_FIELDS, type UrlRecord } from "./url-fields.js";

const LONGEST_URL = 2 ** 22;
/** Converting an international domain name takes time that grows with the square of its length. */
const LONGEST_AUTHORITY = 2 ** 13;
/** All that a parser could take for a user and a host. The origin of a `blob:` URL comes from the URL in it. */
const AUTHORITY =
  /^[\0- ]*(?:blob: *)?(?:(?:https?|wss?|ftp|file):|(?:[a-z][a-z\d+.-]*:)?[/\\]{2})[/\\]*([^/\\?#]*)/i;

function checkAuthority(authority = ""): void {
  if (authority.length > LONGEST_AUTHORITY)
    throw new RangeError(`A sandbox allows ${LONGEST_AUTHORITY} characters for the user and host of a URL.`);
}

function checked(value: unknown): string {
  const text = textOf(value, LONGEST_URL);
  if (text.length > LONGEST_AUTHORITY) checkAuthority(AUTHORITY.exec(text.replace(/[\t\n\r]/g, ""))?.[1]);
  return text;
}

function recordOf(url: URL): UrlRecord {
  // A reference such as "#a" may have been resolved against a `blob:` URL, or a setter may have changed one.
  if (url.protocol === "blob:") checked(url.href);
  return Object.fromEntries(URL_FIELDS.map((field) => [field, url[field]])) as UrlRecord;
}

export const urlRequests: Record<string, Request> = {
  /** Null for what is no URL. */
  "url.parse"(_, input, base) {
    const args = [checked(input), base === undefined ? undefined : checked(base)] as const;
    let url;
    try {
      url = new URL(...args);
    } catch {
      return null;
    }
    return recordOf(url);
  },
  "url.set"(_, href, field, value) {
    const name = oneOf(field, URL_FIELDS.slice(2)) as Exclude<keyof UrlRecord, "origin">;
    const text = textOf(value, LONGEST_URL);
    if (name === "host" || name === "hostname") checkAuthority(text);
    const url = new URL(checked(href));
    // Node's setters parse `href` again, and abort the process if that fails. Some hosts do parse only once.
    if (url.href !== href) new URL(checked(url.href));
    url[name] = text;
    return recordOf(url);
  },
  /** A name or value of a query whose escapes are not all well formed. */
  "url.unescape": (_, text) =>
    new URLSearchParams(`=${textOf(text, LONGEST_URL).replaceAll("&", "%26")}`).get(""),
};
