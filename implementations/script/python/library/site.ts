import { append, cached } from "../../../../runtime/internal/engines.js";
import type { PathRefusal } from "../../../../runtime/spi.js";
import { readOrigin } from "../files/store-reader.js";
import { store } from "../files/store.js";
import type { StoredFile, StoredFiles } from "../files/stored-files.js";
import { ReadFault } from "../files/tree.js";
import { importedNames } from "./imports.js";
import { isForeign, isModule, moduleNameOf, NATIVE, topNameOf, type Distribution } from "./platforms.js";

const METADATA = /\/(METADATA|PKG-INFO|entry_points\.txt|top_level\.txt)$/;
const LARGEST_METADATA = 2 ** 20;

/** Where a site's files are. Their paths start at its root. */
export interface Contents {
  readonly files: readonly StoredFile[];
  readonly bytes: Uint8Array;
  readonly directory: string;
  /** Why each unreadable file is so. */
  readonly refusals: ReadonlyMap<string, PathRefusal>;
}

/** The files under one entry of `sys.path` that are read only when a sandbox opens them. */
export class Site {
  readonly store: StoredFiles;
  /** The modules that are left out, because they were compiled for another platform. */
  readonly foreignModules = new Map<string, Distribution | undefined>();
  private readonly modules = new Set<string>();
  /** By the top-level name that each is under. */
  private readonly files = new Map<string, StoredFile[]>();
  private readonly refusals = new Map<string, PathRefusal>();
  private readonly imports = new Map<string, Set<string>>();

  /** A wheel stands for a folder of its name. */
  constructor(
    readonly root: string,
    contents: Contents,
    capacity: number,
    distributionOf: (path: string) => Distribution | undefined = () => undefined,
  ) {
    const kept = contents.files.filter((file) => {
      const [path] = file;
      if (isModule(path)) this.modules.add(topNameOf(path));
      const from = NATIVE.test(path) ? distributionOf(path) : undefined;
      const refusal = contents.refusals.get(path);
      if (
        isForeign(path, from, () => peek(contents, file)) &&
        (refusal === undefined || from !== undefined)
      ) {
        this.foreignModules.set(moduleNameOf(path), from);
        return false;
      }
      if (refusal) this.refusals.set(topNameOf(path), refusal);
      append(this.files, topNameOf(path), file);
      return true;
    });
    this.store = store(kept, contents.bytes, contents.directory, capacity);
  }

  /** Throws PathRefusal if the package has a file that may not be read. */
  provides(name: string): boolean {
    const refusal = this.refusals.get(name);
    if (refusal && this.modules.has(name)) throw refusal;
    return this.modules.has(name);
  }

  /** Zero unless it has a package of this name. */
  sizeOf(name: string): number {
    const files = this.modules.has(name) ? this.files.get(name) : undefined;
    return files?.reduce((sum, [path, size]) => sum + path.length + size, 0) ?? 0;
  }

  /** Reads these packages now, with what `importlib.metadata` reads. Undefined if none of that is on the disk. */
  pin(names: readonly string[]): StoredFiles | undefined {
    const metadata = [...this.files]
      .flatMap(([name, files]) => (name.endsWith("-info") ? files : []))
      .filter(([path, size]) => METADATA.test(path) && size < LARGEST_METADATA);
    const onDisk = [...names.flatMap((name) => this.files.get(name) ?? []), ...metadata].filter(
      ([, , [kind]]) => kind === "disk",
    );
    const parts: Uint8Array[] = [];
    let end = 0;
    const files = onDisk.flatMap((file): StoredFile[] => {
      const content = end > this.store.capacity ? undefined : peek(this.store, file);
      if (content === undefined) return [];
      parts.push(content);
      return [[file[0], content.length, ["plain", (end += content.length) - content.length]]];
    });
    return files.length === 0 ? undefined : store(files, Buffer.concat(parts), "", 0);
  }

  /** The top-level modules that a package names. */
  importsOf(name: string): ReadonlySet<string> {
    const namesIn = (file: StoredFile) => [
      ...importedNames(Buffer.from(peek(this.store, file) ?? []).toString()),
    ];
    return cached(this.imports, name, () => new Set(this.sourcesOf(name).flatMap(namesIn)));
  }

  private sourcesOf(name: string): StoredFile[] {
    return this.files.get(name)?.filter(([path]) => path.endsWith(".py")) ?? [];
  }
}

/** A file that cannot be read is reported when a sandbox opens it. */
function peek(from: Pick<Contents, "bytes" | "directory">, file: StoredFile): Uint8Array | undefined {
  try {
    return readOrigin(from, file);
  } catch (error) {
    if (error instanceof ReadFault) return undefined;
    throw error;
  }
}
