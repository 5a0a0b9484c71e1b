import { lstatSync, readlinkSync } from "node:fs";
import { isAbsolute, join, sep } from "node:path";
import { PathRefusal } from "./contribution.js";

const MAX_LINKS = 40;
const SEPARATOR = sep === "/" ? "/" : /[/\\]/;

/**
 * The real file that `path` names under the real folder `root`, or undefined if there is none. Links
 * are followed by hand, so that nothing outside is looked at and a refusal cannot tell what exists there.
 */
export function followWithin(root: string, path: string): string | undefined {
  const refusal = () => new PathRefusal(`"${path}" leads out of the contribution, by a symbolic link.`);
  const ahead = path.split("/").reverse();
  const walked: string[] = [];
  let links = 0;
  for (let name = ahead.pop(); name !== undefined; name = ahead.pop()) {
    if (name === "" || name === ".") continue;
    if (name === "..") {
      if (walked.pop() === undefined) throw refusal();
      continue;
    }
    let target = linkTarget(join(root, ...walked, name));
    if (target === undefined) return undefined;
    if (target === null) {
      walked.push(name);
      continue;
    }
    if (++links > MAX_LINKS) return undefined;
    if (isAbsolute(target)) {
      if (!`${target}${sep}`.startsWith(join(root, sep))) throw refusal();
      target = target.slice(root.length);
      walked.length = 0;
    }
    ahead.push(...target.split(SEPARATOR).reverse());
  }
  return join(root, ...walked);
}

/** Null for what is not a link, and undefined for what is not there. */
function linkTarget(file: string): string | null | undefined {
  try {
    return lstatSync(file).isSymbolicLink() ? readlinkSync(file) : null;
  } catch {
    return undefined;
  }
}
