import { posix } from "node:path";
import { compileFunction } from "node:vm";
import { cached } from "../../../../../runtime/internal/engines.js";
import type { Diagnostics } from "../../diagnostic.js";
import type { Place } from "../../model.js";
import { isPath, type Files } from "../../sources/files.js";
import type { Resolver } from "../../sources/resolver.js";
import { applyEdits, tokenize, type Edit, type Tokens } from "../../sources/tokens.js";
import { isInPackage, isTypeScript, parseSource } from "../../syntax.js";
import { isTooLongToParse } from "../computed-imports.js";
import { complaintAbout, textOf } from "../import-problems.js";
import type { Bundling } from "../job.js";
import { fileNameOf } from "../own-modules.js";
import { targetOf } from "../targets.js";
import { yieldEdits } from "../yield-in-loops.js";
import { isInSandbox } from "../../sources/browser-builds.js";
import { FOR_IMPORT, LOADER, PARAMETERS, type Link } from "./contract.js";
import { requestsIn, type Pattern, type Request, type Requests } from "./requests.js";

/** An ES module, or the like, that the loader must get from the bundler. */
export interface Held {
  readonly path: string;
  readonly isImport: boolean;
}

/** A file that the loader runs, or one that asks it for modules. */
export interface Row {
  readonly path: string;
  readonly links: Map<string, Link>;
  readonly reaches: Held[];
  /** Undefined if the bundler holds the file. */
  readonly code: string | undefined;
}

interface Connected {
  readonly text: string;
  readonly held: Held[];
  /** Whether we gave it a `require` of its own. */
  readonly declaresRequire: boolean;
}

/** Stands for the path of the module "pienza". */
export const API = "pienza:api";

const VERSION = "process.versions.node";
const MAY_NEED_TOKENS = /\brequire\b|\bimport\s*\(|\byield\b|versions\.node|source(Mapping)?URL/;
const MAY_NEED_LOADER = /\brequire\b|createRequire|versions\.node|\bimport\s*\((?!\s*["'][^"'\n]*["']\s*\))/;

/** The share of `sourceSize` for files that are bundled only in case a computed name leads to them. */
const SHARE_FOR_PATTERNS = 1 / 4;

function parses(text: string): boolean {
  try {
    compileFunction(text, PARAMETERS);
    return true;
  } catch {
    return false;
  }
}

/** Whether the top level of a file declares the name. */
function declares(name: string, { values }: Tokens): boolean {
  let depth = 0;
  return values.some((value, at) => {
    depth += Number(value === "{") - Number(value === "}");
    if (value !== name || values[at - 2] === "declare") return false;
    const before = values[at - 1] ?? "";
    const isImported = /^(import|as)$/.test(before) || values[at + 2] === "from";
    return (
      isImported || (depth === 0 && (/^(const|let|var|function)$/.test(before) || values[at + 1] === "="))
    );
  });
}

function placeAt(file: string, text: string, start: number): Place {
  const lines = text.slice(0, start).split("\n");
  return { file, line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 };
}

/**
 * The files that run as CommonJS, and where their names lead. The bundler would make them strict, and knows
 * nothing of computed names. So they go into the bundle as they are written, for a loader of our own.
 */
export class ModuleTable {
  readonly rows = new Map<string, Promise<Row>>();
  private readonly verdicts = new Map<string, Promise<boolean>>();
  private readonly mistakes = new Map<string, Promise<string | undefined>>();
  private readonly matched = new Set<string>();
  private room: number;

  /** `endingOf` gives what is added to a file. */
  constructor(
    private readonly job: Bundling,
    private readonly files: Files,
    private readonly resolver: Resolver,
    private readonly diagnostics: Diagnostics,
    private readonly endingOf: (path: string) => string,
  ) {
    this.room = job.sourceSize * SHARE_FOR_PATTERNS;
  }

  /** As in Node, JavaScript is CommonJS if it parses as that. */
  isCommonJs(path: string): Promise<boolean> {
    return cached(this.verdicts, path, async () => {
      const script = this.job.kind === "script" && path === this.job.path ? this.job : undefined;
      if (script ? script.isModule : !/\.c?js$/.test(path)) return false;
      const text = await this.files.read(path);
      if (text === undefined) return false;
      if (script) return parses(`(async function () {${text.replace(/^#!/, "//")}\n})`);
      if (!parses(text)) return false;
      return /\b(exports|require)\b/.test(text) || !(await this.resolver.isDeclaredModule(path));
    });
  }

  /** Adds CommonJS or JSON, and all that it may load. Gives what of that the bundler must hold. */
  async add(path: string): Promise<Held[]> {
    return this.follow([{ path, isImport: false }]);
  }

  /** Lets a file that the bundler holds use the loader, if it needs to or if `isForced`. */
  async connect(path: string, text: string, isForced: boolean): Promise<Connected> {
    const plain = { text, held: [], declaresRequire: false };
    if (!isForced && !MAY_NEED_LOADER.test(text)) return plain;
    const tokens = tokenize(text);
    const requests = requestsIn(tokens);
    const imports = requests.imports.filter(({ isComputed }) => isComputed);
    const edits = [...this.versionEdits(path, text, tokens), ...(await this.importEdits(path, imports))];
    const edited = applyEdits(text, edits).replace(/^#!/, "//");
    const usesRequire =
      isForced || requests.computesRequire || /\brequire\.(resolve|main|cache)\b/.test(text);
    if (!usesRequire && imports.length === 0) return { ...plain, text: edited };
    const named = requests.named.filter((each) => !each.isImport && (usesRequire || each.isDoubtful));
    const row = await cached(this.rows, path, () => this.link(path, text, { ...requests, named }, undefined));
    const declaresRequire = usesRequire && !declares("require", tokens);
    const declaration = `var require = ${LOADER}.requireFor(${this.quotedName(path)});`;
    const held = await this.follow(row.reaches);
    return { text: declaresRequire ? declaration + edited : edited, held, declaresRequire };
  }

  /**
   * A sandbox has no `process.versions.node`, so that packages which ask where they are do not look for files.
   * One that never asks was written for Node alone, and only wants the number.
   */
  private versionEdits(path: string, text: string, { values, starts }: Tokens): Edit[] {
    const asks = /typeof[ (]+(process|window|self)\b/.test(text);
    if (this.job.platform === "node" || !isInPackage(path) || asks) return [];
    return values.flatMap((value, at) => {
      const start = starts[at] ?? 0;
      const isUse = value === "process" && values[at - 1] !== "." && text.startsWith(VERSION, start);
      if (!isUse || values[at + 4] !== "node" || values[at + 5] === "=") return [];
      return [{ start, end: start + VERSION.length, text: "process.version.slice(1)" }];
    });
  }

  private async follow(start: readonly Held[]): Promise<Held[]> {
    const held = new Map<string, Held>();
    const seen = new Set<string>();
    for (let next = start; next.length > 0;) {
      const steps = next.map(async (each) => {
        const { path, isImport } = each;
        if (!path.endsWith(".json") && !(await this.isCommonJs(path))) held.set(`${isImport} ${path}`, each);
        else if (!seen.has(path)) {
          seen.add(path);
          return (await cached(this.rows, path, () => this.read(path))).reaches;
        }
        return [];
      });
      next = (await Promise.all(steps)).flat();
    }
    return [...held].sort().map(([, each]) => each);
  }

  private async read(path: string): Promise<Row> {
    const written = (await this.files.read(path)) ?? "";
    const plain = { path, links: new Map<string, Link>(), reaches: [] };
    if (path.endsWith(".json")) return { ...plain, code: written };
    const text = written.replace(/\r\n?/g, "\n").replace(/^#!/, "//");
    if (!MAY_NEED_TOKENS.test(text)) return { ...plain, code: text + this.endingOf(path) };
    const edits: Edit[] = [];
    const tokens = tokenize(text, (comment, start) => {
      // It would speak for the whole bundle.
      if (/^..[#@]\s*source/.test(comment)) edits.push({ start: start + 2, end: start + 3, text: " " });
    });
    const requests = requestsIn(tokens);
    const loops = this.job.platform === "sandbox" ? yieldEdits(text, tokens) : [];
    const imports = await this.importEdits(path, requests.imports);
    const all = [...edits, ...loops, ...imports, ...this.versionEdits(path, text, tokens)];
    return this.link(path, text, requests, applyEdits(text, all) + this.endingOf(path));
  }

  private quotedName(path: string): string {
    return JSON.stringify(fileNameOf(path, this.job.directory));
  }

  private async importEdits(path: string, imports: Requests["imports"]): Promise<Edit[]> {
    if (imports.length === 0) return [];
    const isAsInNode =
      (await this.resolver.isDeclaredModule(path)) || (isInPackage(path) && !isTypeScript(path));
    const text = `${LOADER}.import(${this.quotedName(path)}, ${isAsInNode}, `;
    return imports.map(({ start, end }) => ({ start, end, text }));
  }

  private async link(path: string, text: string, requests: Requests, code: string | undefined): Promise<Row> {
    const row: Row = { path, links: new Map(), reaches: [], code };
    const place = (start: number) => placeAt(path, text, start);
    const links = await Promise.all(requests.named.map((request) => this.linkOf(request, row, place)));
    requests.named.forEach(({ specifier, isImport }, index) => {
      const [key, link] = [(isImport ? FOR_IMPORT : "") + specifier, links[index]];
      // What one place only tries for, another may count on.
      if (link !== undefined && typeof row.links.get(key) !== "string") row.links.set(key, link);
    });
    const mayImport = requests.imports.some(({ isComputed }) => isComputed);
    for (const pattern of requests.patterns) {
      if (isInPackage(path)) await this.addMatches(pattern, row, mayImport, () => place(pattern.start));
      else if (pattern.isImport && isPath(pattern.prefix) && this.job.platform === "sandbox") {
        this.diagnostics.error(
          "ComputedImport",
          place(pattern.start),
          "A sandbox cannot import a path that is computed.",
          "Write each path out, so that it is bundled.",
        );
      }
    }
    return row;
  }

  /** Undefined leaves the name to the loader, and so to Node outside a sandbox. */
  private async linkOf(
    request: Request,
    row: Row,
    place: (start: number) => Place,
  ): Promise<Link | undefined> {
    const { specifier, isImport, isTried, isDoubtful, start } = request;
    const { job } = this;
    const target = await targetOf(job, this.resolver, {
      specifier,
      importer: row.path,
      isRequire: !isImport,
    });
    if (target.kind === "empty") return false;
    if (target.kind === "native") {
      // A package that tries for a module has another way, which it takes only if this one fails.
      return isTried && job.platform === "sandbox" && !isInSandbox(target.name) ? undefined : target.name;
    }
    if (target.kind !== "none") {
      const path = target.kind === "file" ? target.path : API;
      const isGuess = isDoubtful && isTried;
      if (isGuess && !(await this.isWorthGuessing(path, row.path))) return undefined;
      const mistake = isInPackage(row.path) ? await this.mistakeIn(path) : undefined;
      if (mistake !== undefined) return { message: mistake, isSyntax: true };
      row.reaches.push({ path, isImport });
      return fileNameOf(path, job.directory);
    }
    const { obstacle } = target;
    const complaint = complaintAbout(obstacle, specifier, job.kind === "script");
    const isTheirs = isInPackage(row.path) ? obstacle !== "refused" : isTried && obstacle === "missing";
    if (!isDoubtful && (!isTheirs || obstacle === "native")) {
      this.diagnostics.add({ ...complaint, severity: isTheirs ? "warning" : "error", place: place(start) });
    }
    if (job.platform === "node" || obstacle === "missing") return undefined;
    return { message: textOf(complaint) };
  }

  /** A package may name a file for another platform, such as React Native's, on a path that never runs here. */
  private mistakeIn(path: string): Promise<string | undefined> {
    return cached(this.mistakes, path, async () => {
      if (!isInPackage(path) || !/\.[cm]?js$/.test(path) || (await this.isCommonJs(path))) return undefined;
      const text = await this.files.read(path);
      if (text === undefined || isTooLongToParse(text)) return undefined;
      const parsed = parseSource(path, text);
      return "severity" in parsed ? `${path}:${parsed.place?.line ?? 1}: ${parsed.message}` : undefined;
    });
  }

  /** A mere mention of a path must not stop the bundle, nor bring the user's data into it. */
  private async isWorthGuessing(path: string, importer: string): Promise<boolean> {
    if (this.job.directory !== undefined || !isInPackage(importer) || !isInPackage(path)) return false;
    const listed = (await this.files.list(path)).files.find((each) => each.path === path);
    if (listed === undefined || !this.makesRoom(listed)) return false;
    return path.endsWith(".json") || this.isCommonJs(path);
  }

  private makesRoom({ path, size }: { path: string; size: number }): boolean {
    if (this.matched.has(path) || this.verdicts.has(path)) return true;
    if (size > this.room) return false;
    this.room -= size;
    this.matched.add(path);
    return true;
  }

  /** Bundles the files that a package's computed name may lead to, unless Node can find them on disk. */
  private async addMatches(
    pattern: Pattern,
    row: Row,
    mayImport: boolean,
    place: () => Place,
  ): Promise<void> {
    const prefix = this.job.directory === undefined ? await this.prefixOf(pattern, row.path) : undefined;
    if (prefix === undefined || !/(^|\/)node_modules\/(@[^/]+\/)?[^/@][^/]*\//.test(prefix)) return;
    const listing = await this.files.list(prefix);
    const endings = ["", ".js", ".json", ".cjs", "/index.js"].map((ending) => pattern.suffix + ending);
    let { isComplete } = listing;
    const matches = listing.files.filter((file) => {
      if (!endings.some((ending) => file.path.endsWith(ending)) || file.path === row.path) return false;
      const fits = this.makesRoom(file);
      isComplete &&= fits;
      return fits;
    });
    const kinds = await Promise.all(
      matches.map(async ({ path }) => path.endsWith(".json") || this.isCommonJs(path)),
    );
    matches.forEach(({ path }, index) => {
      if (kinds[index] || mayImport) row.reaches.push({ path, isImport: !kinds[index] });
    });
    if (isComplete) return;
    this.diagnostics.add({
      severity: "warning",
      messageId: "ComputedImport",
      place: place(),
      message: `This name is computed, and not all the files at "${prefix}" fit into the bundle.`,
      remedy: "Import those that you need by their full names, or have the host raise limits.sourceSize.",
    });
  }

  private async prefixOf({ prefix }: Pattern, importer: string): Promise<string | undefined> {
    const [, name, rest = ""] = /^((?:@[^/]+\/)?[^/]+)\/(.*)$/s.exec(prefix) ?? [];
    if (isPath(prefix))
      return prefix.startsWith(".") ? posix.join(posix.dirname(importer), prefix) : undefined;
    const folder = name && (await this.resolver.packageFolder(name, importer));
    return folder ? posix.join(`${folder}/`, rest) : undefined;
  }
}
