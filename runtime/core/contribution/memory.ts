import { SIZE } from "../limits/quantity.js";
import { withoutByteOrderMark } from "../util/byte-order-mark.js";
import { checkSize, defaultMaxSize, PathRefusal, type Access, type Contribution } from "./contribution.js";
import { admitPath, isListed } from "./paths.js";

/** Refuses files that together pass the limits on an archive. */
export function checkTotals(entries: number, size: number, { limits }: Access): void {
  const refusal = (excess: string, limit: string) =>
    new PathRefusal(
      `The contribution ${excess}.`,
      "ContributionTooLarge",
      `Leave files out, or raise limits.${limit}.`,
    );
  if (entries > limits.archiveEntries)
    throw refusal(`has more entries than the limit of ${limits.archiveEntries}`, "archiveEntries");
  if (size > limits.archiveSize)
    throw refusal(`unpacks to more than the limit of ${SIZE.format(limits.archiveSize)}`, "archiveSize");
}

function toBytes(content: string | Uint8Array): Uint8Array {
  // A string is decoded already: the byte-order mark overrules any encoding that it declares.
  if (typeof content === "string")
    return Buffer.from(/^\s*<\?xml/.test(content) ? `\uFEFF${withoutByteOrderMark(content)}` : content);
  return content;
}

export class MemoryContribution implements Contribution {
  readonly directory = undefined;
  readonly isTrusted: boolean;
  private readonly files = new Map<string, Uint8Array>();
  /** Each path, by its composed form. */
  private readonly composed = new Map<string, string>();
  private readonly listing: readonly string[];

  /** `prefix` goes before each path that a problem shows. Throws PathRefusal. */
  constructor(
    files: Iterable<readonly [string, string | Uint8Array]>,
    private readonly access: Access,
    private readonly prefix = "",
  ) {
    this.isTrusted = access.isTrusted;
    let size = 0;
    for (const [written, content] of files) {
      const path = admitPath(written, this.isTrusted);
      if (this.files.has(path))
        throw new PathRefusal(
          `There are two files named "${path}".`,
          "ContributionReadException",
          "Keep one.",
        );
      size += Buffer.byteLength(content);
      if (!this.isTrusted) checkTotals(this.files.size + 1, size, access);
      this.files.set(path, toBytes(content));
      this.composed.set(path.normalize(), path);
    }
    this.listing = [...this.files.keys()].filter((path) => path.split("/").every(isListed)).sort();
  }

  list(): readonly string[] {
    return this.listing;
  }

  namesIn(folder: string): readonly string[] {
    const start = folder.replace(/[^/]$/, "$&/");
    const inside = [...this.files.keys()].filter((path) => path.startsWith(start));
    return [...new Set(inside.map((path) => path.slice(start.length).replace(/\/.*/s, "/")))].sort();
  }

  has(path: string): boolean {
    return this.files.has(this.storedPath(path));
  }

  read(path: string, maxSize = defaultMaxSize(this.access)): Uint8Array | undefined {
    const bytes = this.files.get(this.storedPath(path));
    checkSize(path, bytes?.length ?? 0, maxSize);
    return bytes;
  }

  storedPath(path: string): string {
    const normal = admitPath(path, this.isTrusted);
    return this.files.has(normal) ? normal : (this.composed.get(normal.normalize()) ?? normal);
  }

  display(path: string): string {
    return this.prefix + path;
  }

  pathOf(displayed: string): string {
    return displayed.slice(this.prefix.length);
  }
}
