import { isAbsolute } from "node:path";
import type { Access, Contribution } from "./contribution.js";
import { FolderContribution } from "./folder.js";

/** Lets a trusted archive, or files in memory, name what is on disk by its absolute path, as a trusted folder may. */
export function withAbsolutePaths(own: Contribution, access: Access): Contribution {
  if (!own.isTrusted) return own;
  const disk = new FolderContribution("/", access);
  const holderOf = (path: string) => (isAbsolute(path) && !own.has(path) ? disk : own);
  const shown = new Set<string>();
  return {
    isTrusted: true,
    directory: undefined,
    list: () => own.list(),
    has: (path) => holderOf(path).has(path),
    read: (path, maxSize) => holderOf(path).read(path, maxSize),
    storedPath: (path) => holderOf(path).storedPath?.(path) ?? path,
    display(path) {
      if (holderOf(path) === own) return own.display(path);
      shown.add(path);
      return path;
    },
    pathOf: (displayed) => (shown.has(displayed) ? displayed : own.pathOf(displayed)),
  };
}
