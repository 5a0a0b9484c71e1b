import { append, cached } from "../../../../runtime/internal/engines.js";
import { FOLDER, type Entry } from "../realm/protocol.js";

/** A file is listed, but it has changed since (ESTALE), or it is damaged or may not be read (EIO). */
export class ReadFault extends Error {
  constructor(readonly code: "ESTALE" | "EIO") {
    super(code);
  }
}

/** Files by their paths from some folder. */
export interface FileSet {
  sizes(): Iterable<readonly [path: string, size: number]>;
  /** Throws ReadFault. */
  read(path: string): Uint8Array | undefined;
}

/** `root` is where a sandbox sees the files, and ends in a slash. They are not asked for until it looks there. */
export type Layer = readonly [root: string, files: () => FileSet];

export const fileSetOf = (files: ReadonlyMap<string, Uint8Array>): FileSet => ({
  sizes: () => Array.from(files, ([path, { length }]) => [path, length]),
  read: (path) => files.get(path),
});

const listings = new WeakMap<FileSet, Map<string, Entry[]>>();

/** By the folder's path, which is empty or ends in a slash. */
const foldersOf = (files: FileSet) => cached(listings, files, () => listFolders(files));

function listFolders(files: FileSet): Map<string, Entry[]> {
  const folders = new Map<string, Entry[]>();
  for (let [path, size] of files.sizes()) {
    for (let isNew = true; isNew; size = FOLDER) {
      const folder = path.slice(0, path.lastIndexOf("/") + 1);
      isNew = folder !== "" && !folders.has(folder);
      append(folders, folder, [path.slice(folder.length), size]);
      path = folder.slice(0, -1);
    }
  }
  return folders;
}

/** The read-only files of one sandbox. Where layers have the same file, the first one counts. */
export class FileTree {
  private readonly layers: readonly Layer[];

  constructor(layers: readonly Layer[]) {
    this.layers = layers.map(([root, open]) => {
      let files: FileSet | undefined;
      return [root, () => (files ??= open())];
    });
  }

  /** `folder` ends in a slash. */
  list(folder: string): Entry[] {
    const entries = this.layers.toReversed().flatMap(([root, files]): Entry[] => {
      if (folder.startsWith(root)) return foldersOf(files()).get(folder.slice(root.length)) ?? [];
      if (!root.startsWith(folder)) return [];
      return [[root.slice(folder.length, root.indexOf("/", folder.length)), FOLDER]];
    });
    return [...new Map(entries)].sort(([first], [second]) => (first < second ? -1 : 1));
  }

  /** Throws ReadFault. */
  read(path: string): Uint8Array | undefined {
    for (const [root, files] of this.layers) {
      const content = path.startsWith(root) ? files().read(path.slice(root.length)) : undefined;
      if (content !== undefined) return content;
    }
    return undefined;
  }
}
