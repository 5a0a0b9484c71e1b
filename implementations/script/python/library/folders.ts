import { lstatSync, type Stats } from "node:fs";
import { join } from "node:path";
import { defaultMaxSize } from "../../../../runtime/internal/engines.js";
import { PathRefusal, type ResolveContext } from "../../../../runtime/spi.js";
import type { StoredFile } from "../files/stored-files.js";
import { isModule, platformsOf, topNameOf, type Distribution } from "./platforms.js";
import { Site, type Contents } from "./site.js";

export const NEVER_READ = /(^|\/)__pycache__\/|\.whl$/;
const METADATA = /^[^/]+\.(dist|egg)-info\//;
const RECORD = /^([^/]+\.dist-info)\/RECORD$/;
const TAG = /^Tag:[ \t]*(\S+)/gm;
const LARGEST_RECORD = 4 * 2 ** 20;

/** The paths of the files under `root`, from there. */
export function pathsUnder(root: string, { contribution }: ResolveContext): string[] {
  const paths = contribution.list().filter((path) => path.startsWith(root) && !NEVER_READ.test(path));
  return paths.map((path) => path.slice(root.length));
}

function statsOf(file: string): Stats | undefined {
  try {
    return lstatSync(file);
  } catch {
    return undefined;
  }
}

/** A plain file on the disk stays there. Any other is read now, by the contribution's rules. Throws PathRefusal. */
export function contentsOf(root: string, paths: readonly string[], context: ResolveContext): Contents {
  const { contribution, limits } = context;
  const directory = contribution.directory === undefined ? "" : join(contribution.directory, root);
  const maxSize = defaultMaxSize({ isTrusted: contribution.isTrusted, limits });
  const refusals = new Map<string, PathRefusal>();
  const parts: Uint8Array[] = [];
  let end = 0;
  const files = paths.flatMap((path): StoredFile[] => {
    const stats = directory === "" ? undefined : statsOf(join(directory, path));
    if (stats?.isFile() && stats.size <= maxSize)
      return [[path, stats.size, ["disk", stats.ino, stats.mtimeMs]]];
    try {
      // Links may all lead to one large file.
      const content = contribution.read(root + path, Math.min(maxSize, limits.archiveSize - end));
      if (content === undefined) return [];
      parts.push(content);
      return [[path, content.length, ["plain", (end += content.length) - content.length]]];
    } catch (error) {
      if (!(error instanceof PathRefusal)) throw error;
      refusals.set(path, error);
      return [[path, 0, ["unreadable"]]];
    }
  });
  return { files, bytes: Buffer.concat(parts), directory, refusals };
}

/** Which distribution each file came with, by the installers' records. */
function readRecords(
  root: string,
  paths: readonly string[],
  context: ResolveContext,
): Map<string, Distribution> {
  const known = new Set(paths);
  const owners = new Map<string, Distribution>();
  let left = context.limits.sourceSize;
  const textOf = (path: string) => {
    try {
      const content = context.contribution.read(root + path, Math.min(left, LARGEST_RECORD)) ?? [];
      left -= content.length;
      return Buffer.from(content).toString();
    } catch (error) {
      if (error instanceof PathRefusal) return "";
      throw error;
    }
  };
  for (const record of paths) {
    const [, folder] = RECORD.exec(record) ?? [];
    if (folder === undefined) continue;
    const tags = Array.from(textOf(`${folder}/WHEEL`).matchAll(TAG), ([, tag = ""]) => tag);
    const distribution = { path: root + folder, platforms: tags.flatMap(platformsOf) };
    for (const row of textOf(record).split("\n")) {
      const path = pathIn(row);
      if (known.has(path)) owners.set(path, distribution);
    }
  }
  return owners;
}

/** A row of a record is a path, a hash and a size. */
function pathIn(row: string): string {
  const path = row.slice(0, row.lastIndexOf(",", row.lastIndexOf(",") - 1));
  return path.startsWith('"') ? path.slice(1, -1).replaceAll('""', '"') : path;
}

/** The packages in a folder: what an installer has put there and, in `vendor`, all else that has Python code. */
export function installedIn(
  root: string,
  context: ResolveContext,
): { site: Site; paths: string[] } | undefined {
  const all = pathsUnder(root, context);
  const owners = readRecords(root, all, context);
  const isVendor = `/${root}`.endsWith("/vendor/");
  const packages = new Set(isVendor ? all.filter(isModule).map(topNameOf) : []);
  const isPackaged = (path: string) =>
    packages.has(topNameOf(path)) && (path.includes("/") || isModule(path));
  const paths = all.filter((path) => owners.has(path) || METADATA.test(path) || isPackaged(path));
  if (paths.length === 0) return undefined;
  const contents = contentsOf(root, paths, context);
  const site = new Site(root, contents, context.limits.archiveSize, (path) => owners.get(path));
  return { site, paths: paths.map((path) => root + path) };
}
