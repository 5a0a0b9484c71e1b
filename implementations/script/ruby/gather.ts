import { posix } from "node:path";
import type { ResolveContext } from "../../../runtime/spi.js";
import type { Script } from "../../shared/sandbox/script.js";
import { Allowance, searchFolders } from "../library.js";
import { NamedFiles } from "../named-files.js";
import { declaredAsUtf8 } from "./coding-comment.js";
import { gemsAmong } from "./gems.js";

/** The files of the contribution that a script requires or reads. */
export interface Library {
  readonly loadPath: readonly string[];
  /** Each content fills its buffer. */
  readonly files: readonly (readonly [path: string, content: Uint8Array])[];
  /** Those that it requires by name, directly or not. */
  readonly required: readonly string[];
  readonly nativeFiles: readonly string[];
}

const NATIVE = /\.(so|bundle|dll)$/;
const NEVER_READ = /\.(so|bundle|dll|jar|o|gem)$/;
const VENDORED_TEST = /(^|\/)vendor\/[^/]+\/(test|spec)\//;
const COMMENT = /^[ \t]*#.*/gm;
const REQUIRE =
  /\b(require_relative|require|autoload(?=[ (]+:))(?:[ (]+:\w+,)?[ \t(]+(?:["']([^"'#\n]+)["'](?![ \t]*[+%.]))?/g;
/** Past this many for one file, it is cheaper to take everything. */
const MOST_LOOKUPS = 2000;
const CHANGES_LOAD_PATH = /\$LOAD_PATH|\$:/;
const USES_FILES = /\b(File|Dir|IO|CSV|Pathname|load_file|load|__dir__|__FILE__)\b/;

/** The sources that a file requires by name. `isOpen` if only running it would tell them all. */
function requiredBy(
  path: string,
  code: string,
  loadPath: readonly string[],
  sourceAt: (path: string) => string | undefined,
) {
  const paths: string[] = [];
  const seen = new Set<string>();
  let isOpen = CHANGES_LOAD_PATH.test(code);
  let lookups = 0;
  for (const [statement, method, name] of code.matchAll(REQUIRE)) {
    isOpen ||= name === undefined;
    if (name === undefined || seen.has(statement)) continue;
    seen.add(statement);
    const folders = method === "require_relative" ? [posix.dirname(path)] : loadPath;
    if ((lookups += folders.length) > MOST_LOOKUPS) return { paths, isOpen: true };
    const candidates = folders.map((folder) => posix.join(folder, name.replace(/(\.rb)?$/, ".rb")));
    const first = candidates.map(sourceAt).find(Boolean);
    if (first !== undefined) paths.push(first);
  }
  return { paths, isOpen };
}

/** Undefined after reporting that it cannot be decoded. */
function asUtf8(path: string, context: ResolveContext): Uint8Array | undefined {
  const text = context.readText(path);
  return text === undefined ? undefined : Buffer.from(declaredAsUtf8(text));
}

/** Undefined after reporting a file that cannot be read. Throws PathRefusal. */
export function gatherLibrary(script: Script, context: ResolveContext): Library | undefined {
  if (!/require|autoload/.test(script.text) && !USES_FILES.test(script.text))
    return { loadPath: [], files: [], required: [], nativeFiles: [] };
  const listed = context.contribution.list();
  const readable = listed.filter((path) => !NEVER_READ.test(path));
  const sources = new Set(readable.filter((path) => path.endsWith(".rb")));
  const composed = new Map([...sources].map((path) => [path.normalize(), path]));
  const sourceAt = (path: string) => (sources.has(path) ? path : composed.get(path.normalize()));
  const gems = gemsAmong(readable);
  const gemOf = new Map(gems.flatMap((gem) => gem.files.map((path) => [path, gem])));
  const loadPath = [...new Set([...searchFolders(script, ["lib"]), ...gems.flatMap((gem) => gem.loadPath)])];
  const loadable = [...sources].filter((path) => !VENDORED_TEST.test(path) || gemOf.has(path));
  const named = new NamedFiles(readable);
  const wanted = new Set<string>();
  const taken = new Set<Iterable<string>>();
  const take = (paths: Iterable<string>) => {
    if (!taken.has(paths)) for (const path of paths) wanted.add(path);
    taken.add(paths);
  };
  const requirements = new Map<string, string[]>();
  const follow = (path: string, text: string) => {
    const code = text.replace(COMMENT, "");
    const { paths, isOpen } = requiredBy(path, code, loadPath, sourceAt);
    requirements.set(path, paths);
    take(paths);
    // A gem comes whole, and has no say in what else does.
    const gem = path === script.path ? undefined : gemOf.get(path);
    if (gem) take(gem.files);
    if (!gem && isOpen) take(loadable);
    if (!gem && USES_FILES.test(code)) take(named.namedBy(path, code));
  };

  follow(script.path, script.text);
  const allowance = new Allowance(script, context.limits);
  const files: [string, Uint8Array][] = [];
  for (const path of wanted) {
    let content = context.contribution.read(path);
    if (content === undefined) continue;
    allowance.charge(path, content.length);
    allowance.chargeFoldersOf(path);
    if (sources.has(path) && path !== script.path) {
      if (!gemOf.has(path)) content = asUtf8(path, context);
      if (content === undefined) return undefined;
      follow(path, new TextDecoder().decode(content));
    }
    // A copy, since a view would take its whole buffer to the thread.
    files.push([path.toWellFormed(), new Uint8Array(content)]);
  }
  const required = new Set([script.path]);
  for (const path of required) for (const next of requirements.get(path) ?? []) required.add(next);
  const wellFormed = (paths: string[]) => paths.map((path) => path.toWellFormed());
  return {
    loadPath: wellFormed(loadPath),
    files,
    required: wellFormed([...required].slice(1).filter((path) => requirements.has(path))),
    nativeFiles: wellFormed(listed.filter((path) => NATIVE.test(path))),
  };
}
