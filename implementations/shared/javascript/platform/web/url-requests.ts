import { oneOf, textOf } from "../arguments.js";
import type { Request } from "../contract.js";
import { URL_FIELDS, type UrlRecord } from "./url-fields.js";

const LONGEST_URL = 2 ** 22;
/** Converting an international domain name takes time that grows with the square of its length. */
const LONGEST_AUTHORITY = 2 ** 13;
const MOST_PATH_WORK = 2 ** 32;
/** All that a parser could take for a user and a host. The origin of a `blob:` URL comes from the URL in it. */
const AUTHORITY =
  /^[\0- ]*(?:blob: *)?(?:(?:https?|wss?|ftp|file):|(?:[a-z][a-z\d+.-]*:)?[/\\]{2})[/\\]*([^/\\?#]*)/i;

function checkAuthority(authority = ""): void {
  if (authority.length > LONGEST_AUTHORITY)
    throw new RangeError(`A sandbox allows ${LONGEST_AUTHORITY} characters for the user and host of a URL.`);
}

function checked(value: unknown, others = 0): string {
  const text = textOf(value, LONGEST_URL);
  if (text.length > LONGEST_AUTHORITY) checkAuthority(AUTHORITY.exec(text.replace(/[\t\n\r]/g, ""))?.[1]);
  checkSteps(text, others);
  return text;
}

/** For each ".." the parser may read the whole path again. `others` is the length of the base. */
function checkSteps(text: string, others: number): void {
  const length = text.length + others;
  if (length * text.length <= MOST_PATH_WORK) return;
  const steps = text.replace(/[\t\n\r]/g, "").match(/(?:\.|%2e){2}(?![^/\\?#])/gi)?.length ?? 0;
  if (length * steps > MOST_PATH_WORK)
    throw new RangeError('The URL has more ".." segments than a sandbox allows in one of its length.');
}

function recordOf(url: URL): UrlRecord {
  // A reference such as "#a" may have been resolved against a `blob:` URL, or a setter may have changed one.
  if (url.protocol === "blob:") checked(url.href);
  return Object.fromEntries(URL_FIELDS.map((field) => [field, url[field]])) as UrlRecord;
}

export const urlRequests: Record<string, Request> = {
  /** Null for what is no URL. */
  "url.parse"(_, input, base) {
    const against = base === undefined ? undefined : checked(base);
    const text = checked(input, against?.length);
    let url;
    try {
      url = new URL(text, against);
    } catch {
      return null;
    }
    return recordOf(url);
  },
  "url.set"(_, href, field, value) {
    const name = oneOf(field, URL_FIELDS.slice(2)) as Exclude<keyof UrlRecord, "origin">;
    const text = textOf(value, LONGEST_URL);
    if (["username", "password", "host", "hostname"].includes(name)) checkAuthority(text);
    if (name === "pathname") checkSteps(text, 0);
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
