import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { createRequire, isBuiltin } from "node:module";
import { tmpdir } from "node:os";
import { basename, dirname, join, relative, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { originalPositionFor, TraceMap } from "@jridgewell/trace-mapping";
import type { BuildFailure, Plugin } from "esbuild";
import { leavesRoot } from "../contribution/paths.js";
import { decodeText } from "../contribution/text.js";
import type { Location } from "../monitor/problem.js";
import { build } from "../util/esbuild.js";
import { ExtensionFault, sentenceOf } from "./fault.js";
import type { Files } from "./files.js";

const CODE = /\.[cm]?[jt]s$/;
const RELATIVE_URL = /\bnew URL\(\s*(["'`])([^"'`$:\n]+)\1\s*,\s*import\.meta\.url\s*,?\s*\)/g;
const own = createRequire(import.meta.url);
const quote = (text: string) => JSON.stringify(text);

/** Removed at exit, if their domain was never closed. */
const folders = new Set<string>();
function remove(folder: string): void {
  folders.delete(folder);
  rmSync(folder, { recursive: true, force: true });
}
process.once("exit", () => folders.forEach(remove));

interface Module {
  readonly output: string;
  /** Gives the source files that it leads to. */
  compiling?: Promise<readonly string[]>;
  sourceMap?: string;
}

/**
 * Turns an extension's modules into files that every thread can import, in a private temporary
 * folder. Each source gives one file, so that two entries that import a module share its state.
 */
export class ModuleCompiler {
  private readonly folder = realpathSync(mkdtempSync(join(tmpdir(), "pienza-extension-")));
  private readonly root: string;
  private readonly modules = new Map<string, Module>();

  constructor(private readonly files: Files) {
    folders.add(this.folder);
    this.root = files.directory === undefined ? this.unpack() : realpathSync(files.directory);
  }

  /** Gives the module's URL, once it and all that it leads to are written. Rejects with an ExtensionFault. */
  async compile(path: string): Promise<string> {
    const entry = realpathSync(resolve(this.root, path));
    const reached = new Set([entry]);
    for (const file of reached) {
      const module = this.moduleOf(file);
      for (const next of await (module.compiling ??= this.write(file, module))) reached.add(next);
    }
    return this.urlOf(entry);
  }

  /** Where in the extension's source an error was thrown, if it was. */
  placeOf(error: unknown): Location | undefined {
    const stack = error instanceof Error ? (error.stack ?? "") : "";
    for (const [, url, line, column] of stack.matchAll(/(file:\S+):(\d+):(\d+)/g)) {
      const [file, { sourceMap } = {}] =
        [...this.modules].find(([source]) => this.urlOf(source) === url) ?? [];
      if (file === undefined || sourceMap === undefined) continue;
      const place = originalPositionFor(new TraceMap(sourceMap), {
        line: Number(line),
        column: Number(column) - 1,
      });
      if (place.line !== null) return this.place(file, place);
    }
    return undefined;
  }

  dispose(): void {
    remove(this.folder);
  }

  private unpack(): string {
    const root = join(this.folder, "source");
    for (const path of this.files.list().filter((each) => !leavesRoot(each))) {
      mkdirSync(dirname(join(root, path)), { recursive: true });
      writeFileSync(join(root, path), this.files.read(path) ?? "");
    }
    return root;
  }

  private place(file: string, at?: { line: number; column: number } | null): Location {
    const path = relative(this.root, file).replaceAll("\\", "/");
    return { file: this.files.display(path), line: at?.line, column: at ? at.column + 1 : undefined };
  }

  private moduleOf(file: string): Module {
    const module = this.modules.get(file) ?? {
      output: join(this.folder, `${this.modules.size}-${basename(file)}.mjs`),
    };
    this.modules.set(file, module);
    return module;
  }

  private urlOf(file: string): string {
    return pathToFileURL(this.moduleOf(file).output).href;
  }

  private async write(file: string, module: Module): Promise<string[]> {
    const reached: string[] = [];
    const link = (next: string) => {
      reached.push(next);
      return this.urlOf(next);
    };
    const { outputFiles } = await build({
      entryPoints: [file],
      outfile: module.output,
      absWorkingDir: this.root,
      write: false,
      bundle: true,
      format: "esm",
      platform: "node",
      target: "node20",
      // What Node itself would pick from a package.
      conditions: [],
      mainFields: ["main"],
      sourcemap: "external",
      sourcesContent: false,
      logLevel: "silent",
      tsconfigRaw: { compilerOptions: { experimentalDecorators: true } },
      banner: { js: `const require = (await import("node:module")).createRequire(${quote(file)});` },
      define: {
        "import.meta.dirname": quote(dirname(file)),
        "import.meta.filename": quote(file),
        __dirname: quote(dirname(file)),
        __filename: quote(file),
      },
      plugins: [this.linker(link)],
    }).catch((error: unknown) => {
      const [first] = (error as Partial<BuildFailure>).errors ?? [];
      const at =
        first?.location?.namespace === "" || first?.location?.namespace === "file"
          ? first.location
          : undefined;
      const isOurs = at !== undefined && first?.pluginName === "";
      const place = isOurs ? this.place(resolve(this.root, at.file), at) : this.place(file);
      throw new ExtensionFault(sentenceOf(first?.text ?? error), place, "Correct the module.");
    });
    for (const { path, text } of outputFiles) {
      if (path.endsWith(".map")) module.sourceMap = text;
      else writeFileSync(module.output, text);
    }
    return reached;
  }

  /** Points each import, and each `new URL("./file", import.meta.url)`, at where its target will be. */
  private linker(link: (file: string) => string): Plugin {
    const setup: Plugin["setup"] = (build) => {
      build.onResolve({ filter: /./ }, async ({ path, kind, resolveDir, importer, pluginData }) => {
        if (kind === "entry-point" || pluginData === link) return undefined;
        if (isBuiltin(path)) return { path, external: true };
        const isRequired = kind === "require-call" || kind === "require-resolve";
        const native = (file: string) => ({
          path: isRequired ? file : pathToFileURL(file).href,
          external: true,
        });
        if (path === "pienza" || path === "pienza/spi") return native(own.resolve(path));
        const found = await build.resolve(path, { kind, resolveDir, importer, pluginData: link });
        if (found.errors.length > 0 || found.external || !CODE.test(found.path)) return undefined;
        if (!path.startsWith(".") && !/ts$/.test(found.path)) return native(found.path);
        return isRequired ? undefined : { path: link(found.path), external: true };
      });
      build.onLoad({ filter: CODE }, ({ path }) => {
        const contents = decodeText(readFileSync(path)).replace(RELATIVE_URL, (whole, _, written: string) => {
          const target = resolve(dirname(path), written);
          const source = [target, target.replace(/js$/, "ts")].find(
            (each) => CODE.test(each) && existsSync(each),
          );
          const url = source ? link(realpathSync(source)) : new URL(written, pathToFileURL(path)).href;
          // Keeps the lines that follow where they were.
          return `new URL(${quote(url)}${whole.replace(/[^\n]/g, "")})`;
        });
        return { contents, loader: path.endsWith("ts") ? "ts" : "js" };
      });
    };
    return { name: "pienza-extension", setup };
  }
}
