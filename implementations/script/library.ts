import { posix } from "node:path";
import { PathRefusal, type Location, type ResolveContext } from "../../runtime/spi.js";
import type { Script } from "../shared/sandbox/script.js";

/** Counts a script and the files that go into a sandbox with it. Throws PathRefusal past a limit. */
export class Allowance {
  /** Those that hold the files, each after its parent. */
  readonly folders = new Set<string>();
  private size: number;
  private entries = 0;

  constructor(
    private readonly script: Script,
    private readonly limits: ResolveContext["limits"],
  ) {
    this.size = Buffer.byteLength(script.text);
  }

  /** For one file or folder. */
  charge(path: string, size: number): void {
    const { sourceSize, archiveEntries } = this.limits;
    this.size += path.length + (path === this.script.path ? 0 : size);
    if (this.size > sourceSize) throw this.refusal(path, `${sourceSize} bytes`, "sourceSize");
    if (++this.entries > archiveEntries)
      throw this.refusal(path, `${archiveEntries} files`, "archiveEntries");
  }

  /** For the folders that lead to a file, each once. */
  chargeFoldersOf(path: string): void {
    for (let end = path.indexOf("/"); end >= 0; end = path.indexOf("/", end + 1)) {
      const folder = path.slice(0, end);
      if (!this.folders.has(folder)) this.charge(folder, 0);
      this.folders.add(folder);
    }
  }

  private refusal(path: string, amount: string, limit: string): PathRefusal {
    return new PathRefusal(
      `What "${this.script.path}" imports and reads passes the limit of ${amount} at "${path}".`,
      "CompileLimitExceeded",
      `Import or name less, or have the host raise limits.${limit}. A package that needs native code will not run at any size.`,
    );
  }
}

/** The script's folder and the root, then `subfolders` of each. All but the root, which is "", end in a slash. */
export function searchFolders({ path }: Script, subfolders: readonly string[]): string[] {
  const bases = [...new Set([posix.join(posix.dirname(path), "/").replace(/^\.\/$/, ""), ""])];
  return [...bases, ...bases.flatMap((base) => subfolders.map((name) => `${base}${name}/`))];
}

/** Undefined after reporting the file or the limit that stopped `gather`. */
export async function reportingRefusal<Result>(
  element: Location,
  { monitor }: ResolveContext,
  gather: () => Result | Promise<Result>,
): Promise<Result | undefined> {
  try {
    return await gather();
  } catch (error) {
    if (!(error instanceof PathRefusal)) throw error;
    monitor.error(error.messageId, element, error.message, error.remedy, error);
    return undefined;
  }
}
