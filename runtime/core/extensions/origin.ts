import { readFileSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type { Contribution } from "../contribution/contribution.js";
import { displayFile } from "../contribution/folder.js";
import { decodeText, UndecodableText } from "../contribution/text.js";
import type { Reporter } from "../monitor/monitor.js";
import type { ModuleCompiler } from "./compiler.js";
import { ExtensionFault, sentenceOf } from "./fault.js";
import type { Files } from "./files.js";
import { namesIn, OWN_PACKAGE, SERVICES } from "./packages.js";
import { parseServiceFile, type ServiceLine } from "./service-file.js";

export interface ServiceEntry extends ServiceLine {
  /** The URL that any thread can import its module from, and the export that the entry names. Loads nothing. */
  locate(): Promise<{ readonly module: string; readonly exportName: string | undefined }>;
  /** Gives the export or, if that is a class, an instance made with `args`. Rejects unless it has the method. */
  load(method?: string, ...args: unknown[]): Promise<unknown>;
}

const SUFFIXES = [".ts", ".js", ".mts", ".mjs", ".cts", ".cjs"];

/** A package or a trusted contribution, as a source of service files and of the modules that they name. */
export class Origin {
  private compiler: Promise<ModuleCompiler> | undefined;

  private constructor(
    private readonly files: Files,
    private readonly isPackage: boolean,
  ) {}

  static ofContribution(contribution: Contribution): Origin {
    return new Origin(contribution, false);
  }

  static ofPackage(directory: string): Origin {
    const files: Files = {
      directory,
      list: () => [],
      has: (path) => statSync(resolve(directory, path), { throwIfNoEntry: false })?.isFile() ?? false,
      read: (path) => readFileSync(resolve(directory, path)),
      display: (path) => displayFile(resolve(directory, path)),
    };
    return new Origin(files, true);
  }

  /** The entries of each of its service files, by the file's name. */
  read(monitor: Reporter): [string, ServiceEntry[]][] {
    const { directory } = this.files;
    const names =
      directory === undefined
        ? this.files
            .list()
            .flatMap((path) => (dirname(path) === SERVICES ? path.slice(SERVICES.length + 1) : []))
        : namesIn(join(directory, SERVICES));
    // Editors leave hidden files and backups beside the real ones.
    return names
      .filter((name) => !/^\.|~$/.test(name))
      .map((name) => [name, this.readFile(`${SERVICES}/${name}`, monitor)]);
  }

  async close(): Promise<void> {
    (await this.compiler?.catch(() => undefined))?.dispose();
  }

  private readFile(path: string, monitor: Reporter): ServiceEntry[] {
    const file = this.files.display(path);
    let text;
    try {
      text = decodeText((this.files.has(path) && this.files.read(path)) || new Uint8Array());
    } catch (error) {
      const { line, column } = error instanceof UndecodableText ? error : { line: 1, column: 1 };
      monitor.error(
        "InvalidServiceEntry",
        { file, line, column },
        sentenceOf(error),
        "Make it a readable UTF-8 file.",
        error,
      );
      return [];
    }
    return parseServiceFile(text, file, monitor).map((line) => ({
      ...line,
      locate: () => this.locate(line),
      load: (method, ...args) => this.load(line, method, args),
    }));
  }

  private async locate({ subject, location }: ServiceLine): ReturnType<ServiceEntry["locate"]> {
    const [written = "", named] = subject.split("#");
    // As in `implementation.java`, acme.Audit is the class Audit of acme/Audit.ts.
    const asClass = SUFFIXES.map((suffix) => written.replaceAll(".", "/") + suffix);
    const asPath = [
      written,
      written.replace(/\.([cm]?)js$/, ".$1ts"),
      ...SUFFIXES.map((suffix) => written + suffix),
    ];
    const path = [...asPath, ...asClass].find((each) => this.files.has(each));
    if (path === undefined) {
      const remedy = "Name a JavaScript or TypeScript file, from the folder that holds META-INF.";
      throw new ExtensionFault(`There is no module "${written}".`, location, remedy);
    }
    const exportName = named ?? (asClass.includes(path) ? written.split(/[./]/).at(-1) : undefined);
    const native = this.nativeUrl(path);
    if (native !== undefined) return { module: native, exportName };
    this.compiler ??= import("./compiler.js").then(({ ModuleCompiler }) => new ModuleCompiler(this.files));
    return { module: await (await this.compiler).compile(path), exportName };
  }

  /** Node loads a package's JavaScript as it is, if "pienza" there is the one that is running. */
  private nativeUrl(path: string): string | undefined {
    if (!this.isPackage || !/\.[cm]?js$/.test(path)) return undefined;
    const url = pathToFileURL(resolve(this.files.directory ?? "", path));
    try {
      return dirname(createRequire(url).resolve("pienza/package.json")) === OWN_PACKAGE
        ? url.href
        : undefined;
    } catch {
      return undefined;
    }
  }

  private async load(line: ServiceLine, method: string | undefined, args: unknown[]): Promise<unknown> {
    const { subject, location } = line;
    let extension: unknown;
    try {
      const { module, exportName = "default" } = await this.locate(line);
      const exports = (await import(module)) as Record<string, unknown>;
      const common = Object(exports.default) as Record<string, unknown>;
      const found =
        exports[exportName] ?? common[exportName] ?? (subject.includes("#") ? undefined : exports.default);
      const isClass = typeof found === "function" && found.prototype !== undefined;
      extension = isClass ? (Reflect.construct(found, args) as unknown) : found;
    } catch (error) {
      if (error instanceof ExtensionFault) throw error;
      const place = (await this.compiler?.catch(() => undefined))?.placeOf(error) ?? location;
      throw new ExtensionFault(
        `"${subject}" did not load: ${sentenceOf(error)}`,
        place,
        "Correct the module.",
        { cause: error },
      );
    }
    const remedy = `Export it by default, or name it as in "${subject.split("#")[0] ?? ""}#Name".`;
    if (extension === undefined) throw new ExtensionFault(`"${subject}" is not exported.`, location, remedy);
    if (method !== undefined && typeof Reflect.get(Object(extension) as object, method) !== "function")
      throw new ExtensionFault(
        `"${subject}" has no ${method} method.`,
        location,
        "Add one, or move the entry to the right file.",
      );
    return extension;
  }
}
