import { posix } from "node:path";
import { cached, listArchive } from "../../../../runtime/internal/engines.js";
import { PathRefusal, type Contribution, type ResolveContext } from "../../../../runtime/spi.js";
import type { StoredFile } from "../files/stored-files.js";
import { NEVER_READ } from "./folders.js";
import { platformsOf } from "./platforms.js";
import { Site } from "./site.js";

export interface Wheels {
  readonly sites: readonly Site[];
  /** By the wheel's path in the contribution. */
  readonly faults: ReadonlyMap<string, PathRefusal>;
}

/** A wheel may fail at its last entry, so each costs up to the whole limit and counts against none. */
const MOST_UNTRUSTED_FAULTS = 3;

const TAGGED_NAME = /(^|\/)[^-/]+(-[^-/]+){4,5}\.whl$/;
/** An installer moves these to the top. */
const LIBRARY_DATA = /^[^/]+\.data\/(purelib|platlib)\//;

const opened = new WeakMap<Contribution, Promise<Wheels>>();

/** Rejects with PathRefusal past a limit. */
export function wheelsOf(context: ResolveContext): Promise<Wheels> {
  return cached(opened, context.contribution, () => openAll(context));
}

/** Judged by its name, as in `python_dateutil-2.9-py3-none-any.whl`, since its content is not known. */
export function mayProvide(wheel: string, module: string): boolean {
  const [name = ""] = posix.basename(wheel, ".whl").toLowerCase().split("-");
  return [name, name.replace(/^(python_|py)/, "")].includes(module.toLowerCase());
}

/** They share the limits of one archive, so that many small ones cannot add up to more. */
async function openAll({ contribution, limits }: ResolveContext): Promise<Wheels> {
  const sites: Site[] = [];
  const faults = new Map<string, PathRefusal>();
  const left = { ...limits };
  for (const path of contribution.list().filter((path) => path.endsWith(".whl"))) {
    try {
      const archive = contribution.read(path);
      if (archive === undefined) continue;
      const entries = await listArchive(archive, { isTrusted: contribution.isTrusted, limits: left });
      const size = entries.reduce((sum, entry) => sum + entry.size, 0);
      left.archiveSize -= Math.max(size, archive.length);
      left.archiveEntries -= entries.length;
      const files = entries
        .filter((entry) => !NEVER_READ.test(entry.path))
        .map(({ path, size, isDeflated, start, length, crc32 }): StoredFile => [
          posix.normalize(path).replace(LIBRARY_DATA, ""),
          size,
          [isDeflated ? "deflated" : "stored", start, length, crc32],
        ]);
      const contents = { files, bytes: archive, directory: "", refusals: new Map() };
      const from = {
        path,
        platforms: TAGGED_NAME.test(path) ? platformsOf(posix.basename(path, ".whl")) : [],
      };
      sites.push(new Site(`${path}/`, contents, limits.archiveSize, () => from));
    } catch (error) {
      if (!(error instanceof PathRefusal)) throw error;
      const { message, messageId, remedy } = error;
      if (messageId === "ContributionTooLarge")
        throw new PathRefusal(
          `With "${path}", the wheels unpack to more than an archive may.`,
          messageId,
          remedy,
        );
      const fault = new PathRefusal(
        `The wheel "${path}" cannot be used. ${message}`,
        messageId,
        "Download or build it again, or remove it.",
      );
      if (!contribution.isTrusted && faults.size === MOST_UNTRUSTED_FAULTS) throw fault;
      faults.set(path, fault);
    }
  }
  // Where a package is there for two platforms, the one that fits is found first.
  const isPartial = ({ foreignModules }: Site) => Math.sign(foreignModules.size);
  return { sites: sites.sort((first, second) => isPartial(first) - isPartial(second)), faults };
}
