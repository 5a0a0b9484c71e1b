import { posix } from "node:path";
import {
  PathRefusal,
  unpackArchive,
  type Contribution,
  type ResolveContext,
} from "../../../../runtime/spi.js";

/** The files of each wheel, by its path in the contribution. */
export type Wheels = ReadonlyMap<string, ReadonlyMap<string, Uint8Array>>;

const unpacked = new WeakMap<Contribution, Promise<Wheels>>();

/** Rejects with PathRefusal. */
export function wheelsOf(context: ResolveContext): Promise<Wheels> {
  const wheels = unpacked.get(context.contribution) ?? unpackAll(context);
  unpacked.set(context.contribution, wheels);
  return wheels;
}

/** They share the limits of one archive, so that many small ones cannot add up to more. */
async function unpackAll({ contribution, limits }: ResolveContext): Promise<Wheels> {
  const wheels = new Map<string, Map<string, Uint8Array>>();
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
      throw error instanceof PathRefusal ? blame(path, error) : error;
    }
  }
  return wheels;
}

function blame(path: string, { message, messageId, remedy }: PathRefusal): PathRefusal {
  if (messageId === "ContributionTooLarge")
    return new PathRefusal(
      `With "${path}", the wheels unpack to more than an archive may.`,
      messageId,
      remedy,
    );
  return new PathRefusal(
    `The wheel "${path}" cannot be used. ${message}`,
    messageId,
    "Replace or remove it.",
  );
}
