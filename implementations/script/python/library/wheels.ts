import { posix } from "node:path";
import {
  PathRefusal,
  unpackArchive,
  type Contribution,
  type ResolveContext,
} from "../../../../runtime/spi.js";

/** Both go by the wheel's path in the contribution. */
export interface Wheels {
  readonly files: ReadonlyMap<string, ReadonlyMap<string, Uint8Array>>;
  readonly faults: ReadonlyMap<string, PathRefusal>;
}

/** A wheel may fail at its last byte, so each costs up to the whole limit and counts against none. */
const MOST_UNTRUSTED_FAULTS = 3;

const unpacked = new WeakMap<Contribution, Promise<Wheels>>();

/** Rejects with PathRefusal past a limit. */
export function wheelsOf(context: ResolveContext): Promise<Wheels> {
  const wheels = unpacked.get(context.contribution) ?? unpackAll(context);
  unpacked.set(context.contribution, wheels);
  return wheels;
}

/** Judged by its name, as in `python_dateutil-2.9-py3-none-any.whl`, since its content is not known. */
export function mayProvide(wheel: string, module: string): boolean {
  const [name = ""] = posix.basename(wheel, ".whl").toLowerCase().split("-");
  return [name, name.replace(/^(python_|py)/, "")].includes(module.toLowerCase());
}

/** They share the limits of one archive, so that many small ones cannot add up to more. */
async function unpackAll({ contribution, limits }: ResolveContext): Promise<Wheels> {
  const wheels = new Map<string, Map<string, Uint8Array>>();
  const faults = new Map<string, PathRefusal>();
  const left = { ...limits };
  for (const path of contribution.list().filter((path) => path.endsWith(".whl"))) {
    try {
      const archive = contribution.read(path);
      if (archive === undefined) continue;
      const files = await unpackArchive(archive, { isTrusted: contribution.isTrusted, limits: left });
      const size = files.reduce((sum, [, content]) => sum + content.length, 0);
      left.archiveSize -= Math.max(size, archive.length);
      left.archiveEntries -= files.length;
      wheels.set(path, new Map(files.map(([name, content]) => [posix.normalize(name), content])));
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
  return { files: wheels, faults };
}
