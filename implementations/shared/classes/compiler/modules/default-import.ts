/**
 * What the default import of a module that was compiled from an ES module is. To Node (true) it is `module.exports`,
 * and to bundlers (false) `exports.default`. Users write for either, so their files give the members that they
 * read from it, and get `module.exports` if it alone has one of them.
 */
export type DefaultRule = boolean | readonly string[];

const DEFAULT_IMPORT = /\bimport\s+([\w$]+)\s*(?:,[^"';]{0,2000})?\bfrom\s*["']([^"'\n]+)["']/g;
const MEMBER = /(?<![\w$])(?<!\w\.)([\w$]+)\??\.([\w$]+)/g;
const DESTRUCTURING = /\{([^{}]{1,1000})\}\s*=\s*([\w$]+)(?![\w$.(])/g;

/** The members that `text` reads from its default import of `specifier`. */
export function membersRead(text: string, specifier: string): string[] {
  const name = [...text.matchAll(DEFAULT_IMPORT)].find(([, , from]) => from === specifier)?.[1];
  if (name === undefined) return [];
  const members = new Set<string>();
  for (const [, owner, key = ""] of text.matchAll(MEMBER)) if (owner === name) members.add(key);
  for (const [, keys = "", owner] of text.matchAll(DESTRUCTURING))
    if (owner === name) for (const key of keys.split(",")) members.add(/[\w$]*/.exec(key.trim())?.[0] ?? "");
  return [...members].sort();
}
