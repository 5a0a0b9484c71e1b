import { extname } from "node:path";
import type { Loader, OnLoadResult, OnResolveArgs, OnResolveResult, Plugin, PluginBuild } from "esbuild";
import { append } from "../../../../runtime/internal/engines.js";
import { OWN_SOURCE } from "../../javascript/source-map.js";
import type { Diagnostics } from "../diagnostic.js";
import { isPath, type Files } from "../sources/files.js";
import { Resolver } from "../sources/resolver.js";
import { isInPackage, isTypeScript, parseSource } from "../syntax.js";
import {
  computedArguments,
  disarm,
  hidePatterns,
  isTooLongToParse,
  mayComputeImports,
  mayHideImports,
} from "./computed-imports.js";
import { prepareDecorators, withStandardDecorators } from "./decorators.js";
import { complaintAbout, textOf, type Complaint } from "./import-problems.js";
import type { Bundling } from "./job.js";
import { membersRead, type DefaultRule } from "./modules/default-import.js";
import { API, ModuleTable, type Held, type Row } from "./modules/table.js";
import {
  apiModule,
  classesIn,
  classProvision,
  commonJsEntryModule,
  commonJsModule,
  entryModule,
  failingModule,
  fileNameOf,
  holdingModule,
  metaModule,
  nativeModule,
  scriptApiModule,
  scriptEntryModule,
  scriptProvision,
  urlOf,
} from "./own-modules.js";
import { targetOf } from "./targets.js";

export const USER_SOURCE = "user:";
export const META = "__pienzaMeta";

/** Rides in an esbuild message's `detail`, as esbuild knows the place and we know the rest. */
export interface Detail extends Complaint {
  /** It is a problem only if this file is sure to load. Else it is thrown when the file does. */
  readonly onlyFor?: string;
}

const USER = USER_SOURCE.slice(0, -1);
const OWN = OWN_SOURCE.slice(0, -1);
const META_SPECIFIER = "pienza:meta";
const HOLDING_SPECIFIER = "pienza:holding";
const DATA_LOADERS = new Map<string, Loader>([
  [".json", "json"],
  [".txt", "text"],
]);

const messages = (detail: Detail) => [{ text: detail.message, detail }];
const ownModule = (path: string, contents: string) => ({ path, namespace: OWN, pluginData: contents });

/** Answers every request of esbuild's, so that it has no cause to look at the disk. */
export class Sources {
  readonly plugin: Plugin = { name: "pienza", setup: (build) => this.serve(build) };
  private readonly resolver: Resolver;
  private readonly table: ModuleTable;
  private readonly classes: ReturnType<typeof classesIn>;
  private readonly heldFor = new Map<string, Held[]>();
  /** By file: those whose `import` statements name it. */
  private readonly importers = new Map<string, string[]>();

  constructor(
    private readonly job: Bundling,
    private readonly files: Files,
    private readonly diagnostics: Diagnostics,
  ) {
    this.resolver = new Resolver(files, job.platform, job.levelsAbove);
    this.table = new ModuleTable(job, files, this.resolver, diagnostics, (path) => this.endingOf(path));
    this.classes = classesIn(job.kind === "bundle" ? job.signatures : undefined);
  }

  warnOfMalformedFiles(): void {
    for (const file of this.resolver.manifests.malformed) {
      this.diagnostics.add({
        severity: "warning",
        messageId: "SyntaxError",
        place: { file, line: 1, column: 1 },
        message: `"${file}" is not valid JSON, so it was ignored in finding modules.`,
        remedy: "Correct the file.",
      });
    }
  }

  rows(): Promise<Row[]> {
    return Promise.all(this.table.rows.values());
  }

  /** Whether `import` statements alone lead to it from the user's files. */
  isSureToLoad(path: string): boolean {
    const reached = new Set([path]);
    for (const each of reached) for (const importer of this.importers.get(each) ?? []) reached.add(importer);
    return [...reached].some((each) => !isInPackage(each) || each === this.job.path);
  }

  private serve(build: PluginBuild): void {
    build.onResolve({ filter: /^/ }, (request) => this.resolve(request));
    build.onLoad({ filter: /^/ }, ({ namespace, path, pluginData }) => {
      if (namespace === USER) return this.load(path);
      if (namespace === OWN) return { contents: pluginData as string };
      const message = "An import with a computed path cannot be bundled.";
      return { errors: messages({ messageId: "ComputedImport", message, remedy: "Write each path out." }) };
    });
  }

  private async entry(): Promise<string> {
    const { job } = this;
    if (job.kind === "bundle") {
      const classes =
        "classes" in job.model ? job.model.classes : [{ path: job.path, exportName: job.model.exportName }];
      return entryModule(classes, job.signatures);
    }
    if (!(await this.table.isCommonJs(job.path))) return scriptEntryModule(job.path, job);
    const holding = this.holding(await this.table.add(job.path));
    return holding + commonJsEntryModule(fileNameOf(job.path, job.directory));
  }

  private holding(held: readonly Held[]): string {
    return holdingModule(held, this.job.directory);
  }

  private async resolve(request: OnResolveArgs): Promise<OnResolveResult> {
    const { path: specifier, importer, kind, namespace } = request;
    const { job } = this;
    if (kind === "entry-point") return ownModule("entry", await this.entry());
    if (namespace === OWN) {
      if (specifier === API) return this.api();
      const isNative = importer === "api" || importer.startsWith("native/");
      return isNative ? { path: specifier, external: true } : this.file(specifier, request);
    }
    if (specifier === META_SPECIFIER)
      return ownModule(
        `meta/${importer}`,
        metaModule(importer, job.directory, await this.resolvedIn(importer)),
      );
    if (specifier === HOLDING_SPECIFIER) {
      return ownModule(`holding/${importer}/`, this.holding(this.heldFor.get(importer) ?? []));
    }
    const target = await targetOf(job, this.resolver, {
      specifier,
      importer,
      isRequire: kind === "require-call",
    });
    if (target.kind === "file") return this.file(target.path, request);
    if (target.kind === "native")
      return ownModule(`native/${target.name}`, nativeModule(target.name, job.platform));
    if (target.kind !== "none")
      return target.kind === "api" ? this.api() : ownModule("empty", "module.exports = {};");
    const { obstacle } = target;
    const complaint = complaintAbout(obstacle, specifier, job.kind === "script");
    if (!isInPackage(importer) || obstacle === "refused") return { errors: messages(complaint) };
    // Packages try for optional modules and catch the failure, so it is theirs to have at run time.
    const failing = ownModule(`failing/${obstacle}/${specifier}/`, failingModule(textOf(complaint)));
    if (kind === "import-statement")
      return { ...failing, warnings: messages({ ...complaint, onlyFor: importer }) };
    if (job.platform === "node") return { path: specifier, external: true };
    return { ...failing, warnings: obstacle === "native" ? messages(complaint) : [] };
  }

  /** Where the names lead that a file writes out in `import.meta.resolve`. Undefined if it has no use for that. */
  private async resolvedIn(path: string): Promise<Record<string, string> | undefined> {
    const text = (await this.files.read(path)) ?? "";
    if (!/\bresolve\b/.test(text)) return undefined;
    const known = new Map<string, string>();
    for (const [, name = ""] of text.matchAll(
      /\bmeta\.resolve(?:\?\.)?\(\s*["'`]([^"'`\n]{1,200})["'`]\s*\)/g,
    )) {
      if (isPath(name) || name.includes(":")) continue;
      const found = await this.resolver.resolve(name, path);
      if (found === "builtin") known.set(name, `node:${name}`);
      else if (typeof found === "object") known.set(name, urlOf(found.path, this.job.directory));
    }
    return Object.fromEntries(known);
  }

  private api(): OnResolveResult {
    return ownModule("api", this.job.kind === "script" ? scriptApiModule() : apiModule(this.job.platform));
  }

  private async file(path: string, request: OnResolveArgs): Promise<OnResolveResult> {
    const { path: specifier, importer, kind, namespace } = request;
    if (kind === "import-statement") append(this.importers, path, importer);
    if (!(await this.table.isCommonJs(path))) return { path, namespace: USER };
    // esbuild itself imports as Node does into a file that is named .mjs or .mts.
    const isPlain = kind === "require-call" || /\.m[jt]s$/.test(importer);
    const view = isPlain ? "plain" : namespace === USER && (await this.defaultRule(importer, specifier));
    const code = commonJsModule(fileNameOf(path, this.job.directory), view);
    return ownModule(`commonjs/${path}/${String(view)}/`, this.holding(await this.table.add(path)) + code);
  }

  private async defaultRule(importer: string, specifier: string): Promise<DefaultRule> {
    if (isInPackage(importer)) return this.resolver.isDeclaredModule(importer);
    return membersRead((await this.files.read(importer)) ?? "", specifier);
  }

  private endingOf(path: string): string {
    const { job } = this;
    const lines = [...(this.classes.get(path) ?? [])].map((name) => classProvision(path, name));
    if (job.kind === "script" && path === job.path && !job.isModule) lines.push(scriptProvision(job));
    return lines.map((line) => `\n${line}`).join("");
  }

  private async load(path: string): Promise<OnLoadResult> {
    const isScript = this.job.kind === "script" && path === this.job.path;
    const dataLoader = isScript ? undefined : DATA_LOADERS.get(extname(path));
    const written = await this.files.read(path);
    if (written === undefined) {
      const message = `Cannot read "${path}".`;
      return { errors: messages({ messageId: "ImportNotFound", message, remedy: "Save it as UTF-8 text." }) };
    }
    if (dataLoader) return { contents: written, loader: dataLoader };
    const decorated = await prepareDecorators(path, written, this.files, this.resolver, this.diagnostics);
    const isLong = isInPackage(path) && !isTypeScript(path) && isTooLongToParse(written);
    const { text, held, declaresRequire } = await this.table.connect(path, decorated.text, isLong);
    // No edit of the text may come after this one.
    const lines = [isLong && declaresRequire ? disarm(text) : this.withoutPatterns(path, text)];
    if (/import\s*\.\s*meta|__dirname|__filename/.test(text))
      lines.push(`;import ${META} from "${META_SPECIFIER}";`);
    if (held.length > 0) lines.push(`;import "${HOLDING_SPECIFIER}";`);
    this.heldFor.set(path, held);
    lines.push(this.endingOf(path));
    // esbuild would read the file that such a comment names, and heeds only the last one.
    if (text.includes("sourceMappingURL")) lines.push("//# sourceMappingURL=none:");
    const contents = lines.join("\n");
    if (decorated.isStandard) return withStandardDecorators(USER_SOURCE + path, contents);
    return { contents, loader: isTypeScript(path) ? "ts" : "js" };
  }

  private withoutPatterns(path: string, text: string): string {
    const { isTrusted } = this.files;
    if (
      isTrusted ? !mayComputeImports(text) : isInPackage(path) && !isTypeScript(path) && !mayHideImports(text)
    )
      return text;
    const program = parseSource(path, text);
    if ("severity" in program) {
      if (isTrusted) return text;
      this.diagnostics.add(program);
      return "module.exports = {};";
    }
    return hidePatterns(text, computedArguments(program));
  }
}
