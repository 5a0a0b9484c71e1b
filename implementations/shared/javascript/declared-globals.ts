// At the top of a classic script, `var Event` would leave the platform's global in place, and
// `var Event = Event || {}` would keep it. The script means a variable of its own, as in one of Node's modules.
import { CATALOGS } from "./platform/catalogs.js";

/** Released scripts count on these keeping their value. */
const ALWAYS_KEPT = ["TextDecoder", "TextEncoder", "atob", "btoa", "performance", "structuredClone"];
const NAMES = CATALOGS.flatMap(({ globals = {} }) => Object.values(globals).flat())
  .concat("global", "setImmediate", "clearImmediate")
  .filter((name) => !ALWAYS_KEPT.includes(name));
const MENTION = new RegExp(`(\\b(?:globalThis|global|self)\\.)?\\b(${NAMES.join("|")})\\b`, "g");
const UNPACKS_GLOBALS = /\}\s*=\s*(globalThis|global|self)\s*($|[;,\n])/;

/** One too many does no harm. It leaves out those that the script copies, as in `var URL = globalThis.URL`. */
export function globalsMaybeDeclared(source: string): string[] {
  if (!/\bvar\b/.test(source) || UNPACKS_GLOBALS.test(source)) return [];
  const [named, copied] = [new Set<string>(), new Set<string>()];
  for (const [, owner, name = ""] of source.matchAll(MENTION)) (owner ? copied : named).add(name);
  return [...named].filter((name) => !copied.has(name));
}
