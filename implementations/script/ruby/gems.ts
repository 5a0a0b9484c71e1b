/** A gem that is unpacked under `vendor`. */
export interface Gem {
  readonly loadPath: readonly string[];
  /** Its code and its data. */
  readonly files: readonly string[];
}

const UNUSED_FOLDER = /^(test|spec|features|ext|docs?|examples?|bench(marks?)?)\//;
/** Bundler puts a gem six folders down. */
const MAX_DEPTH = 24;
const VERSION = /-\d[^/]*$/;

/** The folder that holds the first `lib` below `vendor`. */
function gemFolderOf(path: string): string | undefined {
  const steps = path.split("/", MAX_DEPTH);
  const vendor = steps.indexOf("vendor");
  const lib = vendor < 0 ? -1 : steps.indexOf("lib", vendor);
  return lib < 0 ? undefined : steps.slice(0, lib).join("/");
}

/** An unpacked gem does not state its load path. With no code directly in `lib`, it may be `lib/NAME`. */
function loadPathOf(folder: string, files: readonly string[]): string[] {
  const lib = `${folder}/lib/`;
  const inner = `${lib}${folder.slice(folder.lastIndexOf("/") + 1).replace(VERSION, "")}/`;
  const hasCode = (base: string) =>
    files.some((path) => path.startsWith(base) && /^[^/]+\.rb$/.test(path.slice(base.length)));
  return !hasCode(lib) && hasCode(inner) ? [lib, inner] : [lib];
}

export function gemsAmong(paths: readonly string[]): Gem[] {
  const folders = paths.flatMap((path) => (path.endsWith(".rb") && gemFolderOf(path)) || []);
  const gems = new Map(folders.map((folder) => [folder, [] as string[]]));
  for (const path of paths) {
    // From the inside out, since a gem's tests may hold what looks like another.
    for (const steps = path.split("/", MAX_DEPTH); steps.pop() !== undefined;) {
      const folder = steps.join("/");
      const files = gems.get(folder);
      if (files === undefined) continue;
      if (!UNUSED_FOLDER.test(path.slice(folder.length + 1))) files.push(path);
      break;
    }
  }
  return [...gems].map(([folder, files]) => ({ loadPath: loadPathOf(folder, files), files }));
}
