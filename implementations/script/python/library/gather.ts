import type { ResolveContext } from "../../../../runtime/spi.js";
import type { Script } from "../../language.js";
import { Allowance, searchFolders } from "../../library.js";
import type { Library } from "../code.js";
import { importedNames } from "./imports.js";
import { wheelsOf, type Wheels } from "./wheels.js";

/** A file under an entry of `sys.path`. A wheel stands for a folder of its name. */
interface Candidate {
  readonly root: string;
  readonly name: string;
  read(): Uint8Array | undefined;
}

const NATIVE = /\.(so|pyd|dylib|dll)$/;
const METADATA = /^[^/]+\.dist-info\/METADATA$/;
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
    const key = METADATA.test(name) ? metadataKey(root) : first;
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
  for (const [wheel, files] of wheels) {
    for (const [name, content] of files) add({ root: `${wheel}/`, name, read: () => content });
  }
  return index;
}

class Selection {
  readonly files = new Map<string, Uint8Array>();
  readonly folders = new Set<string>();
  readonly nativeModules = new Set<string>();

  constructor(private readonly allowance: Allowance) {}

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
    for (let end = path.indexOf("/"); end >= 0; end = path.indexOf("/", end + 1)) {
      const folder = path.slice(0, end);
      if (!this.folders.has(folder)) this.allowance.charge(folder, 0);
      this.folders.add(folder);
    }
    // A copy, since a view would take its whole buffer to the thread.
    this.files.set(path, new Uint8Array(content));
    return content;
  }
}

/** The modules and whole packages that a script imports, directly or not. Rejects with PathRefusal. */
export async function gatherLibrary(script: Script, context: ResolveContext): Promise<Library> {
  const wanted = importedNames(script.text);
  if (wanted.size === 0) return { roots: [], folders: [], files: [], nativeModules: [] };
  const folders = searchFolders(script, ["lib", "vendor"]);
  const wheels = await wheelsOf(context);
  const index = indexFiles(folders, wheels, context);
  const selection = new Selection(new Allowance(script, context.limits));
  const used = new Set<string>();
  for (const name of wanted) {
    const candidates = index.get(name) ?? [];
    // A folder with no code in it only happens to have the name.
    const roots = new Set(candidates.filter(isModule).map(({ root }) => root));
    for (const root of roots) used.add(root);
    for (const candidate of candidates.filter(({ root }) => roots.has(root))) {
      const content = selection.add(candidate);
      if (content === undefined || !isModule(candidate)) continue;
      for (const imported of importedNames(new TextDecoder().decode(content))) wanted.add(imported);
    }
  }
  for (const root of used) for (const metadata of index.get(metadataKey(root)) ?? []) selection.add(metadata);
  return {
    roots: [...folders, ...[...wheels.keys()].map((wheel) => `${wheel}/`)].filter((root) => used.has(root)),
    folders: [...selection.folders],
    files: [...selection.files],
    nativeModules: [...selection.nativeModules],
  };
}
