import type { Location } from "../monitor/problem.js";
import type { list, unpack } from "./archive.js";
import type { ResolveContext } from "./resolve-context.js";

/** Unpacks a zip into memory, within the archive limits. Throws PathRefusal. The reader loads on first use. */
export const unpackArchive: typeof unpack = async (archive, access) =>
  (await import("./archive.js")).unpack(archive, access);

export const listArchive: typeof list = async (archive, access) =>
  (await import("./archive.js")).list(archive, access);

/**
 * A context in which the zip or jar at `path` reads as the folder `path!`. Undefined after reporting,
 * at `from`, why it cannot be read.
 */
export async function openArchive(
  context: ResolveContext,
  path: string,
  from: Location,
): Promise<ResolveContext | undefined> {
  return (await import("./mounted-archives.js")).mountArchive(context, path, from);
}
