import { posix } from "node:path";
import { spellingsOf } from "../../../../runtime/internal/guest.js";
import type { ResolveContext } from "../../../../runtime/spi.js";
import type { Script } from "../../../shared/sandbox/script.js";
import { Allowance, searchFolders } from "../../library.js";
import { NamedFiles } from "../../named-files.js";
import type { Library } from "../code.js";
import { importedNames } from "./imports.js";
import { mayProvide, wheelsOf, type Wheels } from "./wheels.js";

/** A file under an entry of `sys.path`. A wheel stands for a folder of its name. */
interface Candidate {
  readonly root: string;
  readonly name: string;
  read(): Uint8Array | undefined;
}

const NATIVE = /\.(so|pyd|dylib|dll)$/;
const METADATA = /^[^/]+\.(dist|egg)-info\/(METADATA|PKG-INFO|entry_points\.txt|top_level\.txt)$/;
const THIRD_PARTY = /(^|\/)vendor\/|\.whl\//;
const USES_FILES = /\b__file__\b/;
const NEVER_READ = /(^|\/)__pycache__\/|\.(whl|so|pyd|dylib|dll)$/;
const COMMENT = /^[ \t]*#.*/gm;
const MOST_FAULTS_SHOWN = 3;
/** The key of the files that `importlib.metadata` reads. No module has such a name. */
const metadataKey = (root: string) => `/${root}`;
const isModule = ({ name }: Candidate) => name.endsWith(".py") || NATIVE.test(name);

/** Python reads every encoding that a script may have, except UTF-16. */
function readFile(path: string, context: ResolveContext): Uint8Array | undefined {
  const bytes = context.contribution.read(path);
  const isWide = path.endsWith(".py") && bytes?.subarray(0, 2).some((byte) => byte === 0 || byte === 0xff);
  return isWide ? Buffer.from(context.readText(path) ?? "") : bytes;
}

/** By the top-level module that each belongs to. */
function indexFiles(folders: string[], wheels: Wheels, context: ResolveContext): Map<string, Candidate[]> {
  const index = new Map<string, Candidate[]>();
  const add = (candidate: Candidate) => {
    const { root, name } = candidate;
    if (/(^|\/)(__pycache__\/|$)|\.whl$/.test(name) || !(name.includes("/") || isModule(candidate))) return;
    const [first = ""] = name.split(name.includes("/") ? "/" : NATIVE.test(name) ? "." : /\.py$/, 1);
    const key = METADATA.test(name) ? metadataKey(root) : first.normalize();
    const siblings = index.get(key) ?? [];
    siblings.push(candidate);
    index.set(key, siblings);
  };
  for (const root of folders) {
    for (const path of context.contribution.list()) {
      if (path.startsWith(root))
        add({ root, name: path.slice(root.length), read: () => readFile(path, context) });
    }
  }
  for (const [wheel, files] of wheels.files) {
    for (const [name, content] of files) add({ root: `${wheel}/`, name, read: () => content });
  }
  return index;
}

class Selection {
  readonly files = new Map<string, Uint8Array>();
  readonly nativeModules = new Set<string>();

  constructor(readonly allowance: Allowance) {}

  /** Gives the content, if the file is new. */
  add(candidate: Candidate): Uint8Array | undefined {
    const path = candidate.root + candidate.name;
    if (NATIVE.test(path)) {
      this.allowance.charge(path, 0);
      this.nativeModules.add(candidate.name.replace(/\.[^/]*$/, "").replaceAll("/", "."));
      return undefined;
    }
    const content = this.files.has(path) ? undefined : candidate.read();
    if (content === undefined) return undefined;
    this.allowance.charge(path, content.length);
    this.allowance.chargeFoldersOf(path);
    // A copy, since a view would take its whole buffer to the thread.
    this.files.set(path, new Uint8Array(content));
    return content;
  }
}

/** Warns of each wheel that cannot be used. Throws the fault of one that seems to hold a `missing` module. */
function reportFaults(
  { faults }: Wheels,
  missing: string[],
  { monitor, contribution }: ResolveContext,
): string[] {
  for (const [path, fault] of faults) if (missing.some((name) => mayProvide(path, name))) throw fault;
  for (const [path, { messageId, message, remedy }] of faults)
    monitor.warning(messageId, { file: contribution.display(path) }, message, remedy);
  return [...faults.values()]
    .slice(0, MOST_FAULTS_SHOWN)
    .map(({ message, remedy }) => `${message} ${remedy}`);
}

/** A sandbox's file system tells composed accents from decomposed ones, so a file goes by the name that the code has. */
function asSpelled(path: string, text: string): string {
  const spell = (step: string) => {
    const spellings = spellingsOf(step);
    return spellings.length === 1 ? step : (spellings.find((each) => text.includes(each)) ?? step);
  };
  return path.split("/").map(spell).join("/");
}

/** The files that the user's own sources name. A package needs none, as it comes whole. */
function addNamedFiles(
  sources: [path: string, text: string][],
  selection: Selection,
  context: ResolveContext,
): void {
  const readers = sources.filter(([path, text]) => !THIRD_PARTY.test(path) && USES_FILES.test(text));
  if (readers.length === 0) return;
  const named = new NamedFiles(context.contribution.list().filter((path) => !NEVER_READ.test(path)));
  for (const [source, text] of readers) {
    for (const name of named.namedBy(source, text.replace(COMMENT, ""))) {
      selection.add({ root: "", name: asSpelled(name, text), read: () => readFile(name, context) });
      // A path may lead through the source's folder.
      if (!posix.isAbsolute(source) && !source.startsWith("../")) selection.allowance.chargeFoldersOf(source);
    }
  }
}

/** The modules and whole packages that a script imports, directly or not, and their data. Rejects with PathRefusal. */
export async function gatherLibrary(script: Script, context: ResolveContext): Promise<Library> {
  const direct = importedNames(script.text);
  const wanted = new Set(direct);
  if (wanted.size === 0 && !USES_FILES.test(script.text))
    return { roots: [], folders: [], files: [], nativeModules: [], faults: [] };
  const folders = searchFolders(script, ["lib", "vendor"]);
  const wheels = await wheelsOf(context);
  const index = indexFiles(folders, wheels, context);
  const selection = new Selection(new Allowance(script, context.limits));
  const used = new Set<string>();
  const sources: [string, string][] = [[script.path, script.text]];
  for (const name of wanted) {
    const candidates = index.get(name) ?? [];
    // A folder with no code in it only happens to have the name.
    const roots = new Set(candidates.filter(isModule).map(({ root }) => root));
    for (const root of roots) used.add(root);
    for (const candidate of candidates.filter(({ root }) => roots.has(root))) {
      const content = selection.add(candidate);
      if (content === undefined || !isModule(candidate)) continue;
      const text = new TextDecoder().decode(content);
      sources.push([candidate.root + candidate.name, text]);
      for (const imported of importedNames(text)) wanted.add(imported);
    }
  }
  for (const root of used) for (const metadata of index.get(metadataKey(root)) ?? []) selection.add(metadata);
  addNamedFiles(sources, selection, context);
  // Only the script's own imports, as a package often tries for a module that it can do without.
  const missing = [...direct].filter((name) => !index.get(name)?.some(isModule));
  const roots = [...folders, ...[...wheels.files.keys()].map((wheel) => `${wheel}/`)];
  return {
    roots: roots.filter((root) => used.has(root)),
    folders: [...selection.allowance.folders],
    files: [...selection.files],
    nativeModules: [...selection.nativeModules],
    faults: reportFaults(wheels, missing, context),
  };
}
