import { extname, resolve } from "node:path";
import type { Loader, OnLoadResult, OnResolveArgs, OnResolveResult, Plugin, PluginBuild } from "esbuild";
import { OWN_SOURCE } from "../../javascript/source-map.js";
import type { Diagnostic, Diagnostics } from "../diagnostic.js";
import { isCode, isInPackage, isTypeScript, parseSource, placeOf } from "../syntax.js";
import { computedImports, hidePatterns, mayComputeImports } from "./computed-imports.js";
import type { Files } from "../sources/files.js";
import type { Bundling } from "./job.js";
import {
  apiModule,
  classesIn,
  classProvision,
  entryModule,
  metaModule,
  nativeModule,
  scriptEntryModule,
  scriptProvision,
} from "./own-modules.js";
import { isInSandbox, Resolver } from "../sources/resolver.js";
import { withoutTypeArguments } from "./type-arguments.js";

export const USER_SOURCE = "user:";
export const META = "__pienzaMeta";

/** Rides in an esbuild message's `detail`, as esbuild knows the place and we know the rest. */
export type Complaint = Pick<Diagnostic, "messageId" | "remedy">;

const USER = USER_SOURCE.slice(0, -1);
const OWN = OWN_SOURCE.slice(0, -1);
const META_SPECIFIER = "pienza:meta";
const DATA_LOADERS = new Map<string, Loader>([
  [".json", "json"],
  [".txt", "text"],
]);

const complaint = (messageId: string, text: string, remedy: string) => [
  { text, detail: { messageId, remedy } satisfies Complaint },
];
const ownModule = (path: string, contents: string) => ({ path, namespace: OWN, pluginData: contents });

/** Answers every request of esbuild's, so that it has no cause to look at the disk. */
export function sourcesPlugin(job: Bundling, files: Files, diagnostics: Diagnostics): Plugin {
  const sources = new Sources(job, files, diagnostics);
  return { name: "pienza", setup: (build) => sources.serve(build) };
}

class Sources {
  private readonly resolver: Resolver;
  private readonly classes: ReturnType<typeof classesIn>;

  constructor(
    private readonly job: Bundling,
    private readonly files: Files,
    private readonly diagnostics: Diagnostics,
  ) {
    this.resolver = new Resolver(files, job.platform, job.levelsAbove);
    this.classes = classesIn(job.kind === "bundle" ? job.signatures : undefined);
  }

  serve(build: PluginBuild): void {
    build.onResolve({ filter: /^/ }, (request) => this.resolve(request));
    build.onLoad({ filter: /^/ }, ({ namespace, path, pluginData }) => {
      if (namespace === USER) return this.load(path);
      if (namespace === OWN) return { contents: pluginData as string };
      const text = "An import with a computed path cannot be bundled.";
      return { errors: complaint("ComputedImport", text, "Write each path out.") };
    });
  }

  private async resolve(request: OnResolveArgs): Promise<OnResolveResult> {
    const { path, importer, kind, namespace } = request;
    const { job } = this;
    if (kind === "entry-point") {
      if (job.kind === "script") return ownModule("entry", scriptEntryModule(job.path, job));
      const classes =
        "classes" in job.model ? job.model.classes : [{ path: job.path, exportName: job.model.exportName }];
      return ownModule("entry", entryModule(classes, job.signatures));
    }
    if (namespace === OWN) {
      return importer === "entry" ? { path, namespace: USER } : { path, external: true };
    }
    if (path === "pienza" && job.kind === "script") {
      const remedy =
        "Use its references and properties, which are globals, or make it a TypeScript component.";
      return { errors: complaint("UnsupportedImport", 'A script cannot import "pienza".', remedy) };
    }
    if (path === "pienza") return ownModule("api", apiModule(job.platform));
    if (path === META_SPECIFIER) return ownModule(`meta/${importer}`, metaModule(importer, job.directory));
    const found =
      path === "pienza/spi"
        ? "builtin"
        : await this.resolver.resolve(path, importer, kind === "require-call");
    if (found === "empty") return ownModule("empty", "module.exports = {};");
    if (
      found === "missing" &&
      job.platform === "sandbox" &&
      (await this.resolver.isBuildOfAddon(path, importer))
    )
      return this.withoutFile("native", request);
    if (typeof found === "string") return this.withoutFile(found, request);
    if (found.path.endsWith(".node") && job.platform === "sandbox")
      return this.withoutFile("native", request);
    if (found.path.endsWith(".node") && job.directory !== undefined) {
      return ownModule(`addon/${found.path}`, nativeModule(resolve(job.directory, found.path)));
    }
    return { path: found.path, namespace: USER };
  }

  private withoutFile(
    reason: "builtin" | "native" | "missing" | "refused",
    request: OnResolveArgs,
  ): OnResolveResult {
    const { path, importer, kind } = request;
    if (reason === "refused") {
      const text = `The import "${path}" leads out of the contribution.`;
      return { errors: complaint("PathOutsideContribution", text, "Put the file inside the contribution.") };
    }
    if (reason === "builtin" && (this.job.platform === "node" || isInSandbox(path))) {
      return ownModule(`node/${path}`, nativeModule(path));
    }
    const component = this.job.kind === "script" ? "TypeScript component" : "component";
    const problem =
      reason !== "missing"
        ? complaint(
            reason === "native" ? "NativeCodeInSandbox" : "BuiltInInSandbox",
            reason === "native"
              ? `"${path}" is native code, which a sandbox cannot run.`
              : `"${path}" needs Node, which a sandbox does not have.`,
            `Reach it through a reference to a host service, or give a trusted ${component} mode="worker".`,
          )
        : complaint(
            "ImportNotFound",
            `Cannot find the module "${path}".`,
            path.startsWith(".")
              ? "Correct the path."
              : "Install the package in the contribution's node_modules.",
          );
    // Packages try for optional modules and catch the failure, so it is theirs to have at run time.
    if (kind === "import-statement" || !isInPackage(importer)) return { errors: problem };
    return { path, external: true, warnings: reason === "missing" ? [] : problem };
  }

  private async load(path: string): Promise<OnLoadResult> {
    const script = this.job.kind === "script" && path === this.job.path ? this.job : undefined;
    const dataLoader = script ? undefined : DATA_LOADERS.get(extname(path));
    if (dataLoader === undefined && !script && !isCode(path)) {
      const remedy = "Import only TypeScript, JavaScript, .json and .txt files.";
      return { errors: complaint("UnsupportedImport", `"${path}" cannot be imported.`, remedy) };
    }
    const text = await this.files.read(path);
    if (text === undefined) {
      return { errors: complaint("ImportNotFound", `Cannot read "${path}".`, "Save it as UTF-8 text.") };
    }
    if (dataLoader) return { contents: text, loader: dataLoader };
    const lines = [
      this.withoutPatterns(path, await withoutTypeArguments(path, text, this.files, this.resolver)),
    ];
    if (/import\s*\.\s*meta|__dirname|__filename/.test(text)) {
      lines.push(`;import ${META} from "${META_SPECIFIER}";`);
    }
    for (const name of this.classes.get(path) ?? []) lines.push(classProvision(path, name));
    if (script && !script.isModule) lines.push(scriptProvision(script));
    // esbuild would read the file that such a comment names, and heeds only the last one.
    if (text.includes("sourceMappingURL")) lines.push("//# sourceMappingURL=none:");
    return { contents: lines.join("\n"), loader: isTypeScript(path) ? "ts" : "js" };
  }

  private withoutPatterns(path: string, text: string): string {
    const { isTrusted, platform } = this.job;
    if (isTrusted && !mayComputeImports(text)) return text;
    const program = parseSource(path, text);
    if ("severity" in program) {
      if (isTrusted) return text;
      this.diagnostics.add(program);
      return "module.exports = {};";
    }
    const imports = computedImports(program);
    for (const { argument, isCertain } of imports) {
      if (!isCertain || platform === "node" || isInPackage(path)) continue;
      this.diagnostics.error(
        "ComputedImport",
        placeOf(path, argument),
        "A sandbox cannot import a path that is computed.",
        "Write each path out, so that it is bundled.",
      );
    }
    return hidePatterns(text, imports);
  }
}
