import { posix } from "node:path";
import type { FileTree } from "../files/tree.js";
import { FOLDER, type SharedLibrary } from "../realm/protocol.js";
import { inspect } from "./inspect.js";
import { UnfitModule } from "./module-reader.js";

/** Where the tools that repair a wheel put the libraries that it needs. */
const BUNDLED = /[._]libs$/;

/** What the realm's linker must know of a file, or why it may not load it. */
export function describeLibrary(files: FileTree, path: string): SharedLibrary | string {
  const binary = files.read(path);
  if (binary === undefined) return "is not one of the contribution's files.";
  try {
    const { searchPaths, needed, ...library } = inspect(binary);
    const folder = posix.dirname(path);
    const folders = [...searchPaths.map((each) => each.replace(/^\$\{?ORIGIN\}?/, () => folder)), folder];
    return { ...library, needed: needed.map((name) => find(files, name, folders, folder)) };
  } catch (error) {
    if (error instanceof UnfitModule) return error.message;
    throw error;
  }
}

function find(files: FileTree, name: string, folders: readonly string[], from: string): string {
  for (const folder of [...folders, ...bundlesAbove(files, from)]) {
    const path = posix.resolve("/", folder, name);
    if (files.read(path) !== undefined) return path;
  }
  throw new UnfitModule(`needs the library ${name}, which is not in the contribution.`);
}

function* bundlesAbove(files: FileTree, start: string): Iterable<string> {
  for (let folder = start; folder !== "/"; folder = posix.dirname(folder)) {
    for (const [name, size] of files.list(`${folder}/`))
      if (size === FOLDER && BUNDLED.test(name)) yield `${folder}/${name}`;
  }
}
