import { existsSync } from "node:fs";
import { posix, resolve } from "node:path";
import { pathToFileURL } from "node:url";

export interface Requirement {
  /** Normalised. */
  readonly name: string;
  readonly extras: readonly string[];
  /** Such as ">=2,<3". It may be empty. */
  readonly specifier: string;
  /** Of a wheel, in place of a specifier. */
  readonly url: string | undefined;
  readonly marker: string | undefined;
  /** Each is such as "sha256:...". */
  readonly hashes: readonly string[];
}

export const NAME = String.raw`[A-Za-z0-9](?:[\w.-]*[A-Za-z0-9])?`;
const CLAUSE = String.raw`(?:[<>]=?|[~!]=|===?) *[\w.*+!-]*[\w*]`;
export const SPECIFIER = String.raw`${CLAUSE}(?: *, *${CLAUSE})*`;
const EXTRAS = String.raw`(?: *\[([\w., -]*)\])?`;
const MARKER = String.raw`(?: *; *((?:(?! -)[\w .,'"()<>=!~*+-])+))?`;
const BY_NAME = new RegExp(String.raw`^(${NAME})${EXTRAS} *\(?(${SPECIFIER})?,?\)?${MARKER}$`);
const BY_WHEEL = new RegExp(
  String.raw`^(?:${NAME}${EXTRAS} *@ *)?([^-].*?\.whl(?:[?#]\S*)?)${EXTRAS}${MARKER}$`,
);
const SOURCE_CODE = /[/\\]|^\.|\.(tar\.gz|tgz|zip)$/;
export const IS_URL = /^[a-z][a-z+]+:\/\//i;

export const BUILD_IT_YOURSELF = (what: string): string =>
  `Pienza runs no build script. If you trust it, run "pip wheel --no-deps ${what}", and add the .whl file that this makes.`;

export const normalizeName = (name: string): string => name.toLowerCase().replace(/[-_.]+/g, "-");

export const named = (name: string, specifier = ""): Requirement => ({
  name: normalizeName(name),
  extras: [],
  specifier: specifier.replaceAll(" ", ""),
  url: undefined,
  marker: undefined,
  hashes: [],
});

const extrasIn = (list = "") => list.match(/[\w.-]+/g) ?? [];

/** Throws for whatever an installer could take for an option, or would have to build. */
export function parseRequirement(written: string, folders: readonly string[] = ["."]): Requirement {
  const text = written.replaceAll("\t", " ").trim();
  const wheel = BY_WHEEL.exec(text);
  if (wheel) {
    const [, extrasBefore, place = "", extrasAfter, marker] = wheel;
    const url = urlOf(place, folders);
    const [name = ""] = posix.basename(new URL(url).pathname).split("-", 1);
    return { ...named(name), extras: extrasIn(extrasBefore ?? extrasAfter), url, marker };
  }
  if (SOURCE_CODE.test(text) && !text.startsWith("-"))
    throw new Error(`"${text}" is not a wheel. ${BUILD_IT_YOURSELF(text.replace(/^[^/]*@ */, ""))}`);
  const [, name, extras, specifier, marker] = BY_NAME.exec(text) ?? [];
  if (name === undefined)
    throw new Error(`"${text}" is not a requirement. Write one such as jinja2, or "httpx[socks]>=0.27".`);
  if (/^requirements.*\.(txt|in)$/i.test(name))
    throw new Error(`"${name}" looks like a requirements file. Put -r before it.`);
  return { ...named(name, specifier), extras: extrasIn(extras), marker };
}

/** A path is looked for in each of the folders. */
export function urlOf(place: string, folders: readonly string[]): string {
  if (IS_URL.test(place)) return place.replace(/[\s\p{Cc}]/gu, encodeURIComponent);
  const path = folders.map((folder) => resolve(folder, place)).find(existsSync);
  if (path === undefined) throw new Error(`There is no "${place}". Correct the path.`);
  return pathToFileURL(path).href;
}

/** As a line of a requirements file. */
export function lineOf({ name, extras, specifier, url, marker, hashes }: Requirement): string {
  return [
    name + (extras.length > 0 ? `[${extras.join(",")}]` : "") + specifier,
    ...(url === undefined ? [] : [`@ ${url}`]),
    ...(marker === undefined ? [] : [`; ${marker}`]),
    ...hashes.map((hash) => `--hash=${hash}`),
  ].join(" ");
}
