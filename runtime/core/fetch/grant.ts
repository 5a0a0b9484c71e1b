import { isObject } from "../util/objects.js";

/** The origins that a contribution's sandboxes may fetch from, or a function that answers each of their requests. */
export type FetchGrant =
  { readonly allow: readonly string[] } | ((request: Request) => Response | Promise<Response>);

const EXAMPLE = '"https://api.example.com"';

export const GRANT_FORMS = `{ allow: [${EXAMPLE}] }, or a function from a Request to a Response`;

export const isGrant = (value: unknown): boolean =>
  typeof value === "function" ||
  (isObject(value) &&
    Object.keys(value).every((key) => key === "allow") &&
    Array.isArray(value.allow) &&
    value.allow.every((each) => typeof each === "string"));

export const isHttp = ({ protocol }: URL): boolean => protocol === "http:" || protocol === "https:";

/** An entry of `allow`, spelt as a URL's `origin` is. Throws a TypeError. */
export function originOf(entry: string): string {
  const refuse = (fault: string, remedy: string) =>
    new TypeError(`An origin in fetch.allow ${fault}. ${remedy}`);
  const url = URL.canParse(entry) ? new URL(entry) : undefined;
  // The entry is not quoted, as it may hold a password.
  if (entry.includes("@"))
    throw refuse("has credentials", `Write it as ${EXAMPLE}, and add them in a function given as "fetch".`);
  if (entry.includes("*") || url?.hostname.includes("*"))
    throw refuse(`has a wildcard: "${entry}"`, 'List each origin, or give a function as "fetch".');
  if (url === undefined || !isHttp(url))
    throw refuse(`is no http or https origin: "${entry}"`, `Write it as ${EXAMPLE}.`);
  if (url.href !== `${url.origin}/`)
    throw refuse(
      "has a path, a query or a fragment",
      `Write "${url.origin}" to allow all of it, or give a function as "fetch" to allow less.`,
    );
  return url.origin;
}
