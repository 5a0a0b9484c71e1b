import { append, cached } from "../../../../runtime/internal/engines.js";
import type { PathRefusal } from "../../../../runtime/spi.js";
import { readOrigin } from "../files/store-reader.js";
import { store } from "../files/store.js";
import type { StoredFile, StoredFiles } from "../files/stored-files.js";
import { ReadFault } from "../files/tree.js";
import { importedNames } from "./imports.js";
import { isForeign, isModule, moduleNameOf, NATIVE, topNameOf, type Distribution } from "./platforms.js";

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
  private readonly modules = new Map<string, StoredFile[]>();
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
      if (isModule(path)) append(this.modules, topNameOf(path), file);
      const from = NATIVE.test(path) ? distributionOf(path) : undefined;
      if (isForeign(path, from, () => peek(contents, file))) {
        this.foreignModules.set(moduleNameOf(path), from);
        return false;
      }
      const refusal = contents.refusals.get(path);
      if (refusal) this.refusals.set(topNameOf(path), refusal);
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

  /** The size of a package's Python code. */
  sizeOf(name: string): number {
    return this.sourcesOf(name).reduce((sum, [, size]) => sum + size, 0);
  }

  /** The top-level modules that a package names. */
  importsOf(name: string): ReadonlySet<string> {
    const namesIn = (file: StoredFile) => [
      ...importedNames(Buffer.from(peek(this.store, file) ?? []).toString()),
    ];
    return cached(this.imports, name, () => new Set(this.sourcesOf(name).flatMap(namesIn)));
  }

  private sourcesOf(name: string): StoredFile[] {
    return this.modules.get(name)?.filter(([path]) => path.endsWith(".py")) ?? [];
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
