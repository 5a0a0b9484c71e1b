import { readdirSync, readFileSync } from "node:fs";
import { zoneFiles } from "../../shared/sandbox/zone-data.js";
import { FileTree } from "./file-tree.js";

/** Ruby's embedded file system has all of /usr but this. */
export const SHARED_FOLDER = "/usr/share";
/** Past those of any contribution. */
const FIRST_INODE = 2 ** 30;

function* filesIn(folder: URL, prefix = ""): Iterable<[string, Uint8Array]> {
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    if (entry.isDirectory()) yield* filesIn(new URL(`${entry.name}/`, folder), `${prefix}${entry.name}/`);
    else yield [prefix + entry.name, readFileSync(new URL(entry.name, folder))];
  }
}

/** What every Ruby of a thread finds in SHARED_FOLDER. Each part is read when one of them first looks into it. */
export const sharedFiles = new FileTree([], FIRST_INODE)
  // guest/library.rb puts this one on the load path.
  .addOnDemand("pienza", () => filesIn(new URL("./guest/lib/", import.meta.url)))
  .addOnDemand("zoneinfo", zoneFiles);
