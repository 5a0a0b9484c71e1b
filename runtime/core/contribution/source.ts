import { readdir } from "node:fs/promises";
import { basename, dirname, join, relative, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { Reporter } from "../monitor/monitor.js";
import { nearestTo } from "../monitor/suggest.js";
import { withAbsolutePaths } from "./absolute-paths.js";
import { PathRefusal, type Access, type Contribution } from "./contribution.js";
import { displayFile, FolderContribution, statsOf } from "./folder.js";
import { MemoryContribution } from "./memory.js";
import { leavesRoot, normalizePath } from "./paths.js";

/** A composite file, a folder, a zip or jar (as a file or as its bytes), or files held in memory. */
export type Source =
  string | URL | Uint8Array | { readonly files: Readonly<Record<string, string | Uint8Array>> };

export interface SourceOptions extends Access {
  readonly root: string | undefined;
  readonly monitor: Reporter;
}

export interface OpenedSource {
  readonly contribution: Contribution;
  /** What problems with the source as a whole call it. */
  readonly name: string;
  /** The composite that the source names, if it is one. */
  readonly composite?: string;
}

export const MANIFESTS = ["META-INF/sca-contribution.xml", "META-INF/sca-contribution-generated.xml"];

const ARCHIVE = /\.(zip|jar)$/i;
const KINDS = "a composite file, a folder, a zip or a jar";

/** Undefined after reporting why it cannot be opened. Throws a TypeError for what is no source at all. */
export async function openSource(source: Source, options: SourceOptions): Promise<OpenedSource | undefined> {
  const isUrl = source instanceof URL || (typeof source === "string" && source.startsWith("file://"));
  const given = isUrl ? fileURLToPath(source) : source;
  const name = typeof given === "string" ? displayFile(resolve(given)) : "(memory)";
  try {
    if (typeof given === "string") return { name, ...(await openPath(resolve(given), name, options)) };
    if (given instanceof Uint8Array) return { name, contribution: await openArchive(given, "", options) };
    return {
      name,
      contribution: withAbsolutePaths(new MemoryContribution(filesOf(given), options), options),
    };
  } catch (error) {
    if (!(error instanceof PathRefusal)) throw error;
    options.monitor.error(error.messageId, { file: name }, error.message, error.remedy, error);
    return undefined;
  }
}

function filesOf(source: unknown): [string, string | Uint8Array][] {
  const files = (source as { files?: unknown } | null | undefined)?.files;
  if (typeof files !== "object" || files === null)
    throw new TypeError(`A source must be the path of ${KINDS}, an archive's bytes, or { files }.`);
  return Object.entries(files).map(([path, content]) => {
    if (typeof content === "string" || content instanceof Uint8Array) return [path, content];
    throw new TypeError(`files["${path}"] must be a string or a Uint8Array.`);
  });
}

async function openArchive(
  archive: string | Uint8Array,
  prefix: string,
  access: Access,
): Promise<Contribution> {
  const [{ unpack }, { withoutTopFolder }] = await Promise.all([
    import("./archive.js"),
    import("./top-folder.js"),
  ]);
  const { folder, files } = withoutTopFolder(await unpack(archive, access));
  return withAbsolutePaths(new MemoryContribution(files, access, prefix + folder), access);
}

async function openPath(
  path: string,
  name: string,
  options: SourceOptions,
): Promise<Omit<OpenedSource, "name">> {
  const stats = statsOf(path);
  if (stats === undefined) {
    // Beside a stranger's source may lie those of other strangers.
    const siblings = options.isTrusted ? await readdir(dirname(path)).catch(() => []) : [];
    const nearest = nearestTo(
      basename(path),
      siblings.filter((each) => each !== basename(path)),
    );
    const remedy = nearest === undefined ? `Name ${KINDS}.` : `Did you mean "${nearest}"?`;
    throw new PathRefusal("There is no such file or folder.", "ContributionNotFound", remedy);
  }
  if (stats.isDirectory()) return { contribution: new FolderContribution(path, options) };
  if (!stats.isFile())
    throw new PathRefusal("This is not a regular file.", "FileNotReadable", `Name ${KINDS}.`);
  if (ARCHIVE.test(path)) return { contribution: await openArchive(path, `${name}!/`, options) };
  const root = rootOf(path, options);
  return {
    contribution: new FolderContribution(root, options),
    composite: normalizePath(relative(root, path)),
  };
}

/** The folder, or the archive, that holds all of a source's files. */
export function extentOf(source: string, options: Pick<SourceOptions, "root" | "isTrusted">): string {
  const path = resolve(source);
  return statsOf(path)?.isFile() && !ARCHIVE.test(path) ? rootOf(path, options) : path;
}

function rootOf(composite: string, { root, isTrusted }: Pick<SourceOptions, "root" | "isTrusted">): string {
  const folder = dirname(composite);
  // A manifest further up may be the host's own, or that of a folder of tenants.
  if (root === undefined) return (isTrusted ? declaredRoot(folder) : undefined) ?? folder;
  const remedy = "Set root to a folder that holds the composite.";
  if (statsOf(root)?.isDirectory() !== true)
    throw new PathRefusal(`The root "${root}" is not a folder.`, "ContributionNotFound", remedy);
  if (leavesRoot(relative(root, composite)))
    throw new PathRefusal(`The composite is outside the root "${root}".`, "PathOutsideContribution", remedy);
  return resolve(root);
}

function declaredRoot(folder: string): string | undefined {
  if (MANIFESTS.some((manifest) => statsOf(join(folder, manifest)))) return folder;
  return dirname(folder) === folder ? undefined : declaredRoot(dirname(folder));
}
