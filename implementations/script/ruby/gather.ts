import { posix } from "node:path";
import type { ResolveContext } from "../../../runtime/spi.js";
import type { Script } from "../language.js";
import { Allowance, searchFolders } from "../library.js";

/** The files of the contribution that a script requires, as guest/library.rb takes them. */
export type Library = readonly [
  loadPath: readonly string[],
  files: readonly (readonly [path: string, text: string])[],
  nativeFiles: readonly string[],
];

const NATIVE = /\.(so|bundle|dll)$/;
const COMMENT = /^[ \t]*#.*/gm;
const REQUIRE =
  /\b(require_relative|require|autoload(?=[ (]+:))(?:[ (]+:\w+,)?[ \t(]+(?:["']([^"'#\n]+)["'](?![ \t]*[+%.]))?/g;
/** Past this many for one file, it is cheaper to take everything. */
const MOST_LOOKUPS = 2000;
const CHANGES_LOAD_PATH = /\$LOAD_PATH|\$:/;

/** The first `lib` below `vendor`. */
function gemFolderOf(path: string): string | undefined {
  const steps = path.split("/");
  const lib = steps.includes("vendor") ? steps.indexOf("lib", steps.indexOf("vendor")) : -1;
  return lib < 0 ? undefined : `${steps.slice(0, lib + 1).join("/")}/`;
}

/** The paths that a file may require. Undefined if only running it would tell. */
function requiredBy(path: string, text: string, loadPath: readonly string[]): string[] | undefined {
  const code = text.replace(COMMENT, "");
  if (CHANGES_LOAD_PATH.test(code)) return undefined;
  const paths = new Set<string>();
  let lookups = 0;
  for (const [, method, name] of code.matchAll(REQUIRE)) {
    if (name === undefined) return undefined;
    const folders = method === "require_relative" ? [posix.dirname(path)] : loadPath;
    for (const folder of folders) paths.add(posix.join(folder, name.replace(/(\.rb)?$/, ".rb")));
    if ((lookups += folders.length) > MOST_LOOKUPS) return undefined;
  }
  return [...paths];
}

/** Undefined after reporting a file that cannot be read. Throws PathRefusal. */
export function gatherLibrary(script: Script, context: ResolveContext): Library | undefined {
  if (!/require|autoload/.test(script.text)) return [[], [], []];
  const { contribution, limits } = context;
  const listed = contribution.list();
  const sources = new Set(listed.filter((path) => path.endsWith(".rb") && path !== script.path));
  const gems = [...sources].flatMap((path) => gemFolderOf(path) ?? []);
  const loadPath = [...new Set([...searchFolders(script, ["lib"]), ...gems])];
  const allowance = new Allowance(script, limits);
  const wanted = new Set<string>();
  const follow = (path: string, text: string) => {
    if (wanted.size === sources.size) return;
    for (const next of requiredBy(path, text, loadPath) ?? sources) if (sources.has(next)) wanted.add(next);
  };
  follow(script.path, script.text);
  const files: [string, string][] = [];
  for (const path of wanted) {
    allowance.charge(path, contribution.read(path)?.length ?? 0);
    const text = context.readText(path);
    if (text === undefined) return undefined;
    files.push([path.toWellFormed(), text.toWellFormed()]);
    follow(path, text);
  }
  const wellFormed = (paths: string[]) => paths.map((path) => path.toWellFormed());
  return [wellFormed(loadPath), files, wellFormed(listed.filter((path) => NATIVE.test(path)))];
}
