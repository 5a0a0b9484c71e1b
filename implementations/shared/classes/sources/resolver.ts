import { isBuiltin } from "node:module";
import { posix } from "node:path";
import { exports, imports } from "resolve.exports";
import { cached, isObject } from "../../../../runtime/internal/engines.js";
import { isTypeScript } from "../syntax.js";
import {
  importsIn,
  isInSandbox,
  isMadeForPages,
  isStub,
  namesBrowsers,
  needsDom,
  needsNode,
  suitsSandbox,
  usesDom,
  usesNodeGlobals,
} from "./browser-builds.js";
import { isPath, under, type Files, type Found } from "./files.js";
import { Manifests, type Manifest } from "./manifests.js";
import { TsConfigs } from "./tsconfig.js";

export type Platform = "node" | "sandbox";

/** "empty" is a module that a package's `browser` field turns off. */
export type Resolution = Found | "builtin" | "empty";

type Build = "node" | "browser";

const EXTENSIONS = [".ts", ".js", ".mts", ".mjs", ".cts", ".cjs", ".json"];

const CONDITIONS: Record<Build, readonly string[]> = {
  node: ["node", "node-addons", "module-sync"],
  // "worker" is a browser without a DOM.
  browser: ["worker", "browser", "module-sync"],
};

const MOST_SEARCHED = 64;

/** For a package that has nothing under the usual conditions. */
const LAST_CONDITIONS = ["node", "module", "import", "require"];

/**
 * Node's and TypeScript's rules for finding a module, over `Files`. The bundler's own resolver would
 * read the disk, where it follows links and obeys config files.
 */
export class Resolver {
  readonly tsConfigs: TsConfigs;
  readonly manifests: Manifests;
  private readonly resolutions = new Map<string, Promise<Resolution>>();
  private readonly builds = new Map<string, Promise<Build>>();
  private forNode: Resolver | undefined;

  /** `levelsAbove` is how many folders above the root may hold node_modules. */
  constructor(
    private readonly files: Files,
    private readonly platform: Platform,
    private readonly levelsAbove: number,
  ) {
    this.manifests = new Manifests(files, levelsAbove);
    this.tsConfigs = new TsConfigs(files, this.manifests);
  }

  resolve(specifier: string, importer: string, isRequire = false): Promise<Resolution> {
    const folder = posix.dirname(importer);
    const key = JSON.stringify([specifier, folder, isRequire]);
    return cached(this.resolutions, key, () => this.resolveIn(specifier, folder, isRequire));
  }

  /** Whether its name or its package says that the file is an ES module. */
  async isDeclaredModule(path: string): Promise<boolean> {
    if (/\.[cm][jt]s$/.test(path)) return /\.m[jt]s$/.test(path);
    return (await this.manifests.nearest(posix.dirname(path)))?.fields.type === "module";
  }

  /** An addon made with napi-rs keeps each of its builds in a package that is named after it. */
  async isBuildOfAddon(specifier: string, importer: string): Promise<boolean> {
    const { name, napi } = (await this.manifests.nearest(posix.dirname(importer)))?.fields ?? {};
    return isObject(napi) && typeof name === "string" && specifier.startsWith(`${name}-`);
  }

  /** The folder of an installed package. */
  async packageFolder(name: string, importer: string): Promise<string | undefined> {
    for (const ancestor of this.manifests.ancestors(posix.dirname(importer))) {
      const manifest = await this.manifests.in(posix.join(ancestor, "node_modules", name));
      if (manifest) return manifest.folder;
    }
    return undefined;
  }

  private async resolveIn(specifier: string, folder: string, isRequire: boolean): Promise<Resolution> {
    const found = await this.lookUp(specifier, folder, isRequire);
    if (this.platform === "node" || isInSandbox(specifier)) return found;
    const named = isPath(specifier) ? undefined : await this.forName(specifier, found, folder, isRequire);
    const chosen = named ?? found;
    if (typeof chosen === "string") return chosen;
    const owner = await this.manifests.nearest(posix.dirname(chosen.path));
    if (!isObject(owner?.fields.browser) || (await this.buildOf(owner)) === "node") return chosen;
    return this.forFile(chosen.path, owner);
  }

  /** What the importer's `browser` map puts in the place of a package or a built-in. */
  private async forName(name: string, found: Resolution, folder: string, isRequire: boolean) {
    const manifest = await this.manifests.nearest(folder);
    const map = manifest?.fields.browser;
    if (!manifest || !isObject(map) || !Object.hasOwn(map, name)) return undefined;
    if (typeof found === "object" && (await this.buildOf(manifest)) === "node") return undefined;
    const substitute = map[name];
    if (typeof substitute === "string") return this.lookUp(substitute, manifest.folder, isRequire);
    return typeof found === "object" && (await this.isOffForSize(name, found.path, manifest))
      ? undefined
      : "empty";
  }

  /** A dependency that would run anywhere is turned off only to save bytes, and results change without it. */
  private async isOffForSize(name: string, path: string, { fields }: Manifest): Promise<boolean> {
    if (!isObject(fields.dependencies) || !Object.hasOwn(fields.dependencies, name)) return false;
    const { dependencies, browser } = (await this.manifests.nearest(posix.dirname(path)))?.fields ?? {};
    const isLeaf = Object.keys(dependencies ?? {}).length === 0 && browser === undefined;
    return isLeaf && !needsNode(await this.textOf({ path }));
  }

  /** What a package's `browser` map puts in the place of one of its own files. */
  private async forFile(path: string, { folder, fields }: Manifest): Promise<Resolution> {
    for (const [original, substitute] of Object.entries(isObject(fields.browser) ? fields.browser : {})) {
      const stem = posix.join(folder, original);
      const endings = isPath(original) ? ["", ...EXTENSIONS, "/index.js"] : [""];
      if (original === "." || !endings.some((ending) => stem + ending === path)) continue;
      if (typeof substitute !== "string")
        return suitsSandbox(await this.textOf({ path })) ? { path } : "empty";
      const own = await this.file(under(folder, substitute));
      return own === "missing" ? this.lookUp(substitute, folder, true) : own;
    }
    return { path };
  }

  /** One choice holds for all of a package, as the files of two builds do not mix. */
  private buildOf(manifest: Manifest): Promise<Build> {
    if (this.platform === "node") return Promise.resolve("node");
    return cached(this.builds, manifest.folder, async () => {
      const usual = await this.entry(manifest, "node", false);
      const entry = await this.entry(manifest, "browser", false);
      if (typeof usual === "string" || typeof entry === "string") return "browser";
      const { browser } = manifest.fields;
      const named = Object.entries(isObject(browser) ? browser : {}).find(([original]) =>
        ["", ".js"].some((ending) => posix.join(manifest.folder, original) + ending === entry.path),
      )?.[1];
      const found = typeof named === "string" ? await this.file(under(manifest.folder, named)) : entry;
      if (typeof found === "string" || found.path === usual.path) return "browser";
      const forBrowsers = await this.firstTexts(found.path);
      if (isMadeForPages(found.path) || isStub(forBrowsers[0] ?? "") || forBrowsers.some(needsDom))
        return "node";
      const text = await this.textOf(usual);
      // Node's entry may be the other one and more.
      const wraps = (await this.ownImports(usual.path, text)).some(({ path }) => path === found.path);
      if (suitsSandbox(text) || (wraps && !needsNode(text))) return "node";
      const mayDiffer = usesNodeGlobals(text) || !namesBrowsers(manifest.fields) || forBrowsers.some(usesDom);
      return mayDiffer && (await this.runsInSandbox(usual.path)) ? "node" : "browser";
    });
  }

  /** Whether Node would load, for this file, nothing that a sandbox lacks. False if that takes long to tell. */
  private async runsInSandbox(entry: string): Promise<boolean> {
    this.forNode ??= new Resolver(this.files, "node", this.levelsAbove);
    const reached = new Set([entry]);
    for (const path of reached) {
      const text = await this.textOf({ path });
      if (needsNode(text) || path.endsWith(".node") || reached.size > MOST_SEARCHED) return false;
      for (const name of importsIn(text)) {
        const found = await this.forNode.resolve(name, path, !text.includes("export "));
        if (typeof found === "object") reached.add(found.path);
      }
    }
    return true;
  }

  /** The text of a file, and then of its first few imports. */
  private async firstTexts(path: string): Promise<string[]> {
    const text = await this.textOf({ path });
    const imported = await this.ownImports(path, text);
    return [text, ...(await Promise.all(imported.map((file) => this.textOf(file))))];
  }

  /** The first few files that one imports from its own package. */
  private async ownImports(path: string, text: string): Promise<{ readonly path: string }[]> {
    const names = importsIn(text).filter(isPath).slice(0, 8);
    const found = await Promise.all(names.map((name) => this.file(under(posix.dirname(path), name))));
    return found.filter((each) => typeof each === "object");
  }

  private async textOf({ path }: { readonly path: string }): Promise<string> {
    return (/\.[cm]?js$/.test(path) ? await this.files.read(path) : undefined) ?? "";
  }

  private async lookUp(specifier: string, folder: string, isRequire: boolean): Promise<Resolution> {
    if (isPath(specifier)) return this.fileOrFolder(under(folder, specifier), isRequire);
    if (isBuiltin(specifier)) return "builtin";
    for (const alias of await this.tsConfigs.aliases(specifier, folder)) {
      const found = await this.fileOrFolder(alias, isRequire);
      if (typeof found === "object" && !/\.d\.[cm]?ts$/.test(found.path)) return found;
    }
    if (!specifier.startsWith("#")) return this.inPackage(specifier, folder, isRequire);
    const manifest = await this.manifests.nearest(folder);
    const target = manifest && mapped(imports, manifest, specifier, await this.buildOf(manifest), isRequire);
    if (manifest === undefined || target === undefined || target.startsWith("#")) return "missing";
    return this.lookUp(target, manifest.folder, isRequire);
  }

  private async inPackage(specifier: string, from: string, isRequire: boolean): Promise<Found> {
    const steps = specifier.split("/");
    const name = steps.splice(0, specifier.startsWith("@") ? 2 : 1).join("/");
    const subpath = [".", ...steps].join("/");
    const own = await this.manifests.nearest(from);
    if (own?.fields.name === name && own.fields.exports) {
      const found = await this.exported(own, subpath, await this.buildOf(own), isRequire);
      if (found !== "missing") return found;
    }
    for (const ancestor of this.manifests.ancestors(from)) {
      const folder = posix.join(ancestor, "node_modules", name);
      const manifest = await this.manifests.in(folder);
      if (manifest?.fields.exports) {
        return this.exported(manifest, subpath, await this.buildOf(manifest), isRequire);
      }
      const found = await this.fileOrFolder(posix.join(folder, steps.join("/")), isRequire);
      if (found !== "missing") return found;
    }
    return "missing";
  }

  private async exported(manifest: Manifest, key: string, build: Build, isRequire: boolean): Promise<Found> {
    const target = mapped(exports, manifest, key, build, isRequire);
    if (target === undefined) return "missing";
    const path = under(manifest.folder, target);
    return this.files.find([path, path.replace(/\.([cm]?)js$/, ".$1ts")]);
  }

  private entry(manifest: Manifest, build: Build, isRequire: boolean): Promise<Found> {
    return manifest.fields.exports
      ? this.exported(manifest, ".", build, isRequire)
      : this.main(manifest, build, isRequire);
  }

  private async fileOrFolder(path: string, isRequire: boolean): Promise<Found> {
    const found = await this.file(path);
    if (found !== "missing") return found;
    const manifest = await this.manifests.in(path);
    if (manifest === undefined) return this.file(under(path, "index"));
    return this.main(manifest, await this.buildOf(manifest), isRequire);
  }

  /** Node knows no `module` field. Taking it too would load two copies of a package that is also required. */
  private async main({ folder, fields }: Manifest, build: Build, isRequire: boolean): Promise<Found> {
    const first = async (...entries: unknown[]): Promise<Found> => {
      for (const entry of entries.filter((each) => typeof each === "string")) {
        for (const path of [entry, `${entry}/index`]) {
          const found = await this.file(under(folder, path));
          if (found !== "missing") return found;
        }
      }
      return "missing";
    };
    if (build === "node") return first(fields.main, "index", fields.module);
    const special = await first(isObject(fields.browser) ? fields.browser["."] : fields.browser);
    if (special !== "missing") return special;
    const main = await first(fields.main, "index");
    const module = await first(fields.module);
    if (main === "missing") return module;
    if (isRequire || typeof main === "string" || typeof module === "string") return main;
    const isMapped = (path: string) =>
      Object.keys(isObject(fields.browser) ? fields.browser : {}).some((key) => under(folder, key) === path);
    if (isMapped(main.path) || isMapped(module.path)) return isMapped(main.path) ? main : module;
    return needsNode(await this.textOf(main)) && !needsNode(await this.textOf(module)) ? module : main;
  }

  private file(path: string): Promise<Found> {
    if (path === "." || path.endsWith("/")) return Promise.resolve("missing");
    // TypeScript has "./a.js" stand for a.ts. A package's sources are not its code, though.
    const source = path.replace(/\.([cm]?)js$/, ".$1ts");
    const candidates = [source, path, ...EXTENSIONS.map((extension) => path + extension)];
    if (path.includes("node_modules/")) {
      const rank = (each: string) =>
        isTypeScript(each) ? 2 : Number(each !== path && /\.[cm]js$/.test(each));
      candidates.sort((a, b) => rank(a) - rank(b));
    }
    return this.files.find([...new Set(candidates)]);
  }
}

function mapped(
  map: typeof imports | typeof exports,
  { fields }: Manifest,
  key: string,
  build: Build,
  isRequire: boolean,
): string | undefined {
  const usual = [...CONDITIONS[build], isRequire ? "require" : "import"];
  for (const conditions of [usual, [...usual, ...LAST_CONDITIONS]]) {
    try {
      return map({ ...fields, name: "package" }, key, { conditions, unsafe: true })?.[0];
    } catch {
      // It throws when no entry matches.
    }
  }
  return undefined;
}
