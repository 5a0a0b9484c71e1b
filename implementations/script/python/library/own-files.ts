import { posix } from "node:path";
import { append } from "../../../../runtime/internal/engines.js";
import { PathRefusal, type ResolveContext } from "../../../../runtime/spi.js";
import type { Script } from "../../../shared/sandbox/script.js";
import { Allowance } from "../../library.js";
import { NamedFiles } from "../../named-files.js";
import { contentsOf, NEVER_READ, pathsUnder } from "./folders.js";
import { computesImports, importedNames } from "./imports.js";
import { isForeign, isModule, moduleNameOf, NATIVE, topNameOf } from "./platforms.js";
import { Site } from "./site.js";

const USES_FILES = /\b__file__\b/;
const COMMENT = /^[ \t]*#.*/gm;
const PACKAGE_MARK = "__init__.py";

/** A file under an entry of `sys.path`. */
type Candidate = readonly [root: string, name: string];

/** Chooses among the files that no installer brought, so that a sandbox sees only what its code asks for. */
export class OwnFiles {
  /** By their paths in the contribution. */
  readonly files = new Map<string, Uint8Array>();
  readonly foreignModules = new Map<string, undefined>();
  /** By the top-level module that each belongs to. */
  private readonly candidates = new Map<string, Candidate[]>();
  private readonly sources: [path: string, text: string][];
  private readonly allowance: Allowance;

  /** Each method may throw PathRefusal. */
  constructor(
    script: Script,
    folders: readonly string[],
    private readonly installed: ReadonlySet<string>,
    private readonly context: ResolveContext,
  ) {
    this.sources = [[script.path, script.text]];
    this.allowance = new Allowance(script, context.limits);
    for (const root of folders) {
      for (const name of pathsUnder(root, context)) {
        if (installed.has(root + name) || !(name.includes("/") || isModule(name))) continue;
        append(this.candidates, topNameOf(name), [root, name]);
      }
    }
  }

  provides(module: string): boolean {
    return this.candidates.get(module)?.some(([, name]) => isModule(name)) ?? false;
  }

  /** Takes a top-level module or a whole package, and gives the modules that it names. */
  take(module: string): string[] {
    const candidates = this.candidates.get(module) ?? [];
    // A folder with no code in it only happens to have the name.
    const roots = new Set(candidates.filter(([, name]) => isModule(name)).map(([root]) => root));
    return candidates.flatMap(([root, name]) => {
      if (!roots.has(root)) return [];
      if (isForeign(name, undefined, () => this.peek(root + name))) {
        this.foreignModules.set(moduleNameOf(name), undefined);
        return [];
      }
      const content = this.add(root + name);
      if (content === undefined || !name.endsWith(".py")) return [];
      const text = new TextDecoder().decode(content);
      this.sources.push([root + name, text]);
      return [...importedNames(text)];
    });
  }

  /** The data files that the sources name. */
  takeNamedFiles(): void {
    const readers = this.sources.filter(([, text]) => USES_FILES.test(text));
    if (readers.length === 0) return;
    const isData = (path: string) =>
      !NEVER_READ.test(path) && !NATIVE.test(path) && !this.installed.has(path);
    const named = new NamedFiles(this.context.contribution.list().filter(isData));
    for (const [source, text] of readers) {
      const names = named.namedBy(source, text.replace(COMMENT, ""));
      for (const name of names) this.add(name);
      // A path may lead through the source's folder, which exists only if it holds a file.
      if (
        names.length > 0 &&
        !this.files.has(source) &&
        !posix.isAbsolute(source) &&
        !source.startsWith("../")
      )
        this.files.set(source, new TextEncoder().encode(text));
    }
  }

  /** If the code computes the name of a module, any of them may be meant. A package comes with its data. */
  forComputedImports(): Site | undefined {
    if (!this.sources.some(([, text]) => computesImports(text))) return undefined;
    const paths = new Set<string>();
    for (const candidates of this.candidates.values()) {
      const isMark = ([, name]: Candidate) => name.slice(name.indexOf("/") + 1) === PACKAGE_MARK;
      const packaged = new Set(candidates.filter(isMark).map(([root]) => root));
      for (const [root, name] of candidates)
        if ((isModule(name) || packaged.has(root)) && !this.files.has(root + name)) paths.add(root + name);
    }
    const { context } = this;
    return paths.size === 0
      ? undefined
      : new Site("", contentsOf("", [...paths], context), context.limits.archiveSize);
  }

  /** Gives the content, if the file is new. */
  private add(path: string): Uint8Array | undefined {
    const content = this.files.has(path) ? undefined : this.read(path);
    if (content === undefined) return undefined;
    this.allowance.charge(path, content.length);
    this.allowance.chargeFoldersOf(path);
    // A copy, since a view would take its whole buffer to the thread.
    this.files.set(path, new Uint8Array(content));
    return content;
  }

  /** Its imports could not be found in UTF-16. */
  private read(path: string): Uint8Array | undefined {
    const bytes = this.context.contribution.read(path);
    const isWide = path.endsWith(".py") && bytes?.subarray(0, 2).some((byte) => byte === 0 || byte === 0xff);
    return isWide ? Buffer.from(this.context.readText(path) ?? "") : bytes;
  }

  private peek(path: string): Uint8Array | undefined {
    try {
      return this.context.contribution.read(path, this.context.limits.sourceSize);
    } catch (error) {
      if (error instanceof PathRefusal) return undefined;
      throw error;
    }
  }
}
