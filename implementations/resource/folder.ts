import { open, realpath, stat } from "node:fs/promises";
import { join, relative, sep } from "node:path";
import { spellingsOf } from "../../runtime/internal/guest.js";

/** Where the files are: a real folder on disk, or in memory by their paths. */
export type FolderSpec = (
  { readonly directory: string } | { readonly files: ReadonlyMap<string, Uint8Array> }
) & {
  /** Present if the location names one file, which is then all that is served. */
  readonly only?: string | undefined;
};

export interface FileFacts {
  /** Within the folder. For a folder, that of its index.html. */
  readonly path: string;
  readonly size: number;
  /** Changes when the content may have. */
  readonly version: string;
}

export const LANGUAGE = "Resource";

const INDEX = "index.html";

/** Hidden files are where secrets are kept. The rule also leaves out "." and "..". */
const isPublic = (name: string) => (!name.startsWith(".") || name === ".well-known") && !/[\\\0]/.test(name);

/** The service of a resource component. Paths use `/`, and whatever they hold, nothing outside is read. */
export class Folder {
  readonly #spec: FolderSpec;
  readonly #deployment = crypto.randomUUID();

  constructor(spec: FolderSpec) {
    this.#spec = spec;
  }

  isResourceFolder(): true {
    return true;
  }

  /** Null if nothing is served at the path. */
  async find(path: string): Promise<FileFacts | null> {
    const inside = path.split("/").filter(Boolean).join("/");
    const index = inside === "" ? (this.#spec.only ?? INDEX) : `${inside}/${INDEX}`;
    return (await this.#factsOf(inside)) ?? (await this.#factsOf(index)) ?? null;
  }

  async read(path: string, start: number, length: number): Promise<Uint8Array> {
    const found = await this.#locate(path);
    if (found === undefined) throw new Error(`"${path}" is not there.`);
    if (typeof found !== "string") return found.subarray(start, start + length);
    const file = await open(found);
    try {
      const { buffer, bytesRead } = await file.read(new Uint8Array(length), 0, length, start);
      return buffer.subarray(0, bytesRead);
    } finally {
      await file.close();
    }
  }

  async #factsOf(path: string): Promise<FileFacts | undefined> {
    const found = await this.#locate(path);
    if (typeof found !== "string") return found && { path, size: found.length, version: this.#deployment };
    const stats = await stat(found).catch(() => undefined);
    return stats?.isFile()
      ? { path, size: stats.size, version: `${stats.size}-${stats.mtimeMs}` }
      : undefined;
  }

  /** The real path of a file on disk, or the bytes of one in memory. */
  async #locate(path: string): Promise<string | Uint8Array | undefined> {
    for (const spelling of spellingsOf(path)) {
      const found = await this.#locateExactly(spelling);
      if (found !== undefined) return found;
    }
    return undefined;
  }

  async #locateExactly(path: string): Promise<string | Uint8Array | undefined> {
    const spec = this.#spec;
    if (!path.split("/").every(isPublic) || (spec.only ?? path) !== path) return undefined;
    if ("files" in spec) return spec.files.get(path);
    const real = await realpath(join(spec.directory, path)).catch(() => undefined);
    // A link may lead anywhere, so the rule is applied again to where it ends.
    const isInside =
      real?.startsWith(join(spec.directory, sep)) &&
      relative(spec.directory, real).split(sep).every(isPublic);
    return isInside ? real : undefined;
  }
}
