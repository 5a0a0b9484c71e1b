import { isBuiltin } from "node:module";
import { posix } from "node:path";
import { exports, imports, type Package } from "resolve.exports";
import { isObject } from "../../../../runtime/internal/engines.js";
import { MODULES } from "../../javascript/platform/catalogs.js";
import { isTypeScript } from "../syntax.js";
import type { Files, Found } from "./files.js";

export type Platform = "node" | "sandbox";

/** "empty" is a module that a package's `browser` field turns off. */
export type Resolution = Found | "builtin" | "empty";

interface Manifest {
  readonly folder: string;
  readonly fields: Readonly<Record<string, unknown>>;
}

const EXTENSIONS = [".ts", ".js", ".mts", ".mjs", ".cts", ".cjs", ".json"];

/** Whether it names one of Node's modules that a sandbox has too. */
export const isInSandbox = (specifier: string): boolean => MODULES.has(specifier.replace(/^node:/, ""));

const isPath = (specifier: string) => /^(\.\.?([/\\]|$)|[/\\]|[A-Za-z]:[/\\])/.test(specifier);
const under = (folder: string, path: string) =>
  /^([/\\]|[A-Za-z]:)/.test(path) ? path : posix.join(folder, path);

/**
 * Node's and TypeScript's rules for finding a module, over `Files`. The bundler's own resolver would
 * read the disk, where it follows links and obeys config files.
 */
export class Resolver {
  private readonly manifests = new Map<string, Promise<Manifest | undefined>>();

  /** `levelsAbove` is how many folders above the root may hold node_modules. */
  constructor(
    private readonly files: Files,
    private readonly platform: Platform,
    private readonly levelsAbove: number,
  ) {}

  async resolve(specifier: string, importer: string, isRequire = false): Promise<Resolution> {
    const folder = posix.dirname(importer);
    const found = await this.lookUp(specifier, folder, isRequire);
    if (this.platform === "node" || isInSandbox(specifier)) return found;
    const manifest = await this.nearestManifest(folder);
    if (manifest === undefined || !isObject(manifest.fields.browser)) return found;
    for (const [original, substitute] of Object.entries(manifest.fields.browser)) {
      const path = posix.join(manifest.folder, original);
      const matches = isPath(specifier)
        ? typeof found === "object" && [path, `${path}.js`].includes(found.path)
        : original === specifier;
      if (!matches) continue;
      return typeof substitute === "string" ? this.lookUp(substitute, manifest.folder, isRequire) : "empty";
    }
    return found;
  }

  /** An addon made with napi-rs keeps each of its builds in a package that is named after it. */
  async isBuildOfAddon(specifier: string, importer: string): Promise<boolean> {
    const { name, napi } = (await this.nearestManifest(posix.dirname(importer)))?.fields ?? {};
    return isObject(napi) && typeof name === "string" && specifier.startsWith(`${name}-`);
  }

  private async lookUp(specifier: string, folder: string, isRequire: boolean): Promise<Resolution> {
    if (isPath(specifier)) return this.fileOrFolder(under(folder, specifier));
    if (isBuiltin(specifier)) return "builtin";
    if (!specifier.startsWith("#")) return this.inPackage(specifier, folder, isRequire);
    const manifest = await this.nearestManifest(folder);
    const target = manifest && this.mapped(imports, manifest, specifier, isRequire);
    if (manifest === undefined || target === undefined || target.startsWith("#")) return "missing";
    return this.lookUp(target, manifest.folder, isRequire);
  }

  private async inPackage(specifier: string, from: string, isRequire: boolean): Promise<Found> {
    const steps = specifier.split("/");
    const name = steps.splice(0, specifier.startsWith("@") ? 2 : 1).join("/");
    for (const ancestor of this.ancestors(from)) {
      const folder = posix.join(ancestor, "node_modules", name);
      const manifest = await this.manifest(folder);
      if (manifest?.fields.exports) {
        const target = this.mapped(exports, manifest, [".", ...steps].join("/"), isRequire);
        return target === undefined ? "missing" : this.files.find([under(folder, target)]);
      }
      const found = await this.fileOrFolder(posix.join(folder, steps.join("/")));
      if (found !== "missing") return found;
    }
    return "missing";
  }

  private mapped(map: typeof imports | typeof exports, manifest: Manifest, key: string, isRequire: boolean) {
    const fields = { ...manifest.fields, name: "package" } as Package;
    try {
      return map(fields, key, { require: isRequire, browser: this.platform === "sandbox" })?.[0];
    } catch {
      // It throws when no entry matches.
      return undefined;
    }
  }

  private async fileOrFolder(path: string): Promise<Found> {
    const found = await this.file(path);
    if (found !== "missing") return found;
    const fields = (await this.manifest(path))?.fields ?? {};
    const mains = this.platform === "node" ? ["main", "module"] : ["browser", "module", "main"];
    const entries = mains.map((main) => fields[main]).filter((entry) => typeof entry === "string");
    for (const entry of [...entries.flatMap((entry) => [entry, `${entry}/index`]), "index"]) {
      const main = await this.file(under(path, entry));
      if (main !== "missing") return main;
    }
    return "missing";
  }

  private file(path: string): Promise<Found> {
    if (path === "." || path.endsWith("/")) return Promise.resolve("missing");
    // TypeScript has "./a.js" stand for a.ts. A package's sources are not its code, though.
    const source = path.replace(/\.([cm]?)js$/, ".$1ts");
    const candidates = [source, path, ...EXTENSIONS.map((extension) => path + extension)];
    if (path.includes("node_modules/")) {
      candidates.sort((a, b) => Number(isTypeScript(a)) - Number(isTypeScript(b)));
    }
    return this.files.find([...new Set(candidates)]);
  }

  private *ancestors(folder: string): Generator<string> {
    const last = posix.normalize("../".repeat(this.levelsAbove)).replace(/\/$/, "");
    for (let ancestor = folder; ; ancestor = posix.join(ancestor, "..")) {
      yield ancestor;
      if (ancestor === "/" || (/^[./]+$/.test(ancestor) && ancestor.length >= last.length)) return;
    }
  }

  private async nearestManifest(folder: string): Promise<Manifest | undefined> {
    for (const ancestor of this.ancestors(folder)) {
      const manifest = await this.manifest(ancestor);
      if (manifest) return manifest;
    }
    return undefined;
  }

  private manifest(folder: string): Promise<Manifest | undefined> {
    let manifest = this.manifests.get(folder);
    if (manifest === undefined) this.manifests.set(folder, (manifest = this.readManifest(folder)));
    return manifest;
  }

  private async readManifest(folder: string): Promise<Manifest | undefined> {
    const found = await this.files.find([posix.join(folder, "package.json")]);
    const text = typeof found === "object" ? await this.files.read(found.path) : undefined;
    try {
      const fields: unknown = JSON.parse(text ?? "null");
      return isObject(fields) ? { folder, fields } : undefined;
    } catch {
      // What it should have led to is then reported as not found.
      return undefined;
    }
  }
}
