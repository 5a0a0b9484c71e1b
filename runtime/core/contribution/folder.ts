import { readdirSync, readFileSync, realpathSync, statSync, type Dirent, type Stats } from "node:fs";
import { join, relative, resolve } from "node:path";
import { spellingsOf } from "../util/spellings.js";
import { checkSize, defaultMaxSize, PathRefusal, type Access, type Contribution } from "./contribution.js";
import { followWithin } from "./links.js";
import { checkTotals } from "./memory.js";
import { admitPath, isListed, leavesRoot, normalizePath } from "./paths.js";

export function statsOf(file: string): Stats | undefined {
  try {
    return statSync(file);
  } catch {
    return undefined;
  }
}

export function displayFile(file: string): string {
  const nearby = relative(process.cwd(), file);
  return leavesRoot(nearby) ? file : nearby || ".";
}

function entriesOf(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch {
    return [];
  }
}

export class FolderContribution implements Contribution {
  readonly isTrusted: boolean;
  private readonly realDirectory: string;
  private listing: readonly string[] | undefined;

  /** Throws PathRefusal. */
  constructor(
    readonly directory: string,
    private readonly access: Access,
  ) {
    this.isTrusted = access.isTrusted;
    this.realDirectory = realpathSync(directory);
    if (!this.isTrusted) this.listing = this.walk();
  }

  list(): readonly string[] {
    return (this.listing ??= this.walk());
  }

  namesIn(folder: string): readonly string[] {
    try {
      const found = this.fileAt(admitPath(folder, this.isTrusted));
      const entries = found === undefined ? [] : entriesOf(found);
      return entries.map((entry) => (entry.isDirectory() ? `${entry.name}/` : entry.name)).sort();
    } catch (error) {
      if (error instanceof PathRefusal) return [];
      throw error;
    }
  }

  has(path: string): boolean {
    return this.find(path) !== undefined;
  }

  read(path: string, maxSize = defaultMaxSize(this.access)): Uint8Array | undefined {
    const found = this.find(path);
    if (found === undefined) return undefined;
    // A pipe or a device could block for ever, or never end.
    if (!found.stats.isFile())
      throw new PathRefusal(`"${path}" is not a regular file.`, "FileNotReadable", "Replace it with one.");
    checkSize(path, found.stats.size, maxSize);
    try {
      return readFileSync(found.file);
    } catch (error) {
      const { code = "unknown cause" } = error as NodeJS.ErrnoException;
      throw new PathRefusal(
        `"${path}" cannot be read (${code}).`,
        "FileNotReadable",
        "Check its permissions.",
      );
    }
  }

  storedPath(path: string): string {
    const normal = admitPath(path, this.isTrusted);
    if (spellingsOf(normal).length === 1 || this.exists(normal)) return normal;
    const steps: string[] = [];
    for (const step of normal.split("/")) {
      const stored = spellingsOf(step).find((each) => this.exists([...steps, each].join("/")));
      if (stored === undefined) return normal;
      steps.push(stored);
    }
    return steps.join("/");
  }

  display(path: string): string {
    return displayFile(resolve(this.directory, path));
  }

  pathOf(displayed: string): string {
    return normalizePath(relative(this.directory, resolve(displayed)));
  }

  private fileAt(path: string): string | undefined {
    return this.isTrusted ? resolve(this.directory, path) : followWithin(this.realDirectory, path);
  }

  private exists(path: string): boolean {
    const file = this.fileAt(path);
    return file !== undefined && statsOf(file) !== undefined;
  }

  private find(path: string): { readonly file: string; readonly stats: Stats } | undefined {
    const file = this.fileAt(this.storedPath(path));
    const stats = file === undefined ? undefined : statsOf(file);
    return file === undefined || stats === undefined || stats.isDirectory() ? undefined : { file, stats };
  }

  /** Throws PathRefusal if an untrusted folder has more entries than an archive may. */
  private walk(): string[] {
    const files: string[] = [];
    const folders = [""];
    for (const folder of folders) {
      for (const entry of entriesOf(join(this.directory, folder))) {
        if (!isListed(entry.name)) continue;
        if (entry.isDirectory()) folders.push(`${folder}${entry.name}/`);
        else files.push(folder + entry.name);
      }
      if (!this.isTrusted) checkTotals(files.length + folders.length - 1, 0, this.access);
    }
    return files.sort();
  }
}
