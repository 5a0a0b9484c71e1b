// Runs a bundle's CommonJS as Node would. It may use only what V8 and QuickJS both have.
import type { DefaultRule } from "./default-import.js";
import { BUILT_IN_KEY } from "../../../javascript/platform/contract.js";
import { FOR_IMPORT, PARAMETERS, type Native, type Script, type Table } from "./contract.js";
import { absence, standIn } from "./stand-in.js";

interface Module {
  readonly id: string;
  readonly filename: string;
  readonly path: string;
  readonly parent: Module | undefined;
  readonly children: Module[];
  readonly paths: string[];
  exports: unknown;
  loaded: boolean;
  require?: unknown;
}

const ENDINGS = ["", ".js", ".json", ".cjs", "/index.js", "/index.json"];

const isRelative = (name: string) => /^\.\.?([/\\]|$)/.test(name);
const folderOf = (file: string) => file.replace(/[/\\][^/\\]*$/, "") || "/";
const notFound = (message: string) => Object.assign(new Error(message), { code: "MODULE_NOT_FOUND" });

function normalize(path: string): string {
  const steps: string[] = [];
  for (const step of path.split("/")) {
    if (step === "..") steps.pop();
    else if (step !== "." && step !== "") steps.push(step);
  }
  return `/${steps.join("/")}`;
}

const fileOf = (url: unknown) =>
  String(url).startsWith("file://") ? decodeURIComponent(String(url).slice("file://".length)) : String(url);

function moduleAt(filename: string, parent?: Module): Module {
  const path = folderOf(filename);
  return { id: filename, filename, path, parent, children: [], paths: [], exports: {}, loaded: false };
}

/** What `import` sees of CommonJS. */
function importable(exports: unknown, rule: DefaultRule): unknown {
  const compiled = exports as Record<string, unknown> | null | undefined;
  if (!compiled?.__esModule) return exports;
  const isOnlyOfExports = (key: string) => key in compiled && !(key in Object(compiled.default));
  const isAsInNode = typeof rule === "boolean" ? rule : rule.some(isOnlyOfExports);
  if (!isAsInNode && "default" in compiled) return exports;
  return Object.defineProperties({}, { ...viewOf(compiled), __esModule: { value: true } });
}

function viewOf(exports: unknown): PropertyDescriptorMap {
  const owner = (Object(exports) === exports ? exports : {}) as Record<string, unknown>;
  const named = Object.keys(owner).map((key) => [key, { get: () => owner[key], enumerable: true }] as const);
  return { ...Object.fromEntries(named), default: { value: exports, enumerable: true } };
}

/** `builtIns` are the names of Node's modules, which tell one that a sandbox lacks from a missing package. */
export function createLoader(
  table: Table,
  linker: unknown,
  builtIns: readonly string[],
  native: Native | undefined,
) {
  const cache = Object.create(null) as Record<string, Module | undefined>;
  /** The ES modules that are reached from here, which the bundler holds. */
  const bundled = new Map<string, { require?: () => unknown; import?: () => Promise<unknown> }>();
  const standIns = new Map<string, object>();
  /** A package that finds no parent takes itself for the command that was run. */
  const root = moduleAt("/");
  const has = (file: string) => table[file]?.[1] !== undefined || bundled.has(file) || file in cache;
  const node = (name: string): unknown => native?.require(name);
  const sandboxes = (name: string) =>
    (Reflect.get(globalThis, Symbol.for(BUILT_IN_KEY)) as (name: string) => unknown)(name);

  /** What a module that a sandbox lacks can give without the outside world. */
  function workingPartOf(name: string): object {
    if (name === "module") return { createRequire: (url: unknown) => requireOf(moduleAt(fileOf(url))) };
    if (name !== "fs" && name !== "fs/promises") return {};
    return Object.defineProperty({}, "constants", { get: () => sandboxes("constants"), configurable: true });
  }

  function builtIn(specifier: string): unknown {
    const name = specifier.replace(/^node:/, "");
    const found = native ? node(specifier) : sandboxes(name);
    if (found !== undefined) return found;
    if (!standIns.has(name)) standIns.set(name, standIn(name, workingPartOf(name)));
    return standIns.get(name);
  }

  function search(name: string, from: string): string | undefined {
    const stems = isRelative(name) ? [`${folderOf(from)}/${name}`] : name.startsWith("/") ? [name] : [];
    const isPackage = stems.length === 0;
    for (let folder = from; isPackage && folder !== "/";) {
      stems.push(`${(folder = folderOf(folder))}/node_modules/${name}`);
    }
    return stems.flatMap((stem) => ENDINGS.map((ending) => normalize(stem + ending))).find(has);
  }

  function resolveNatively(name: string, from: string, { require, isOnDisk }: Native): string {
    if (!isOnDisk) return search(name, from) ?? require.resolve(name);
    try {
      return process.getBuiltinModule("node:module").createRequire(from).resolve(name);
    } catch (error) {
      // The user's own files may also name a path from the component's file.
      if (from.includes("node_modules")) throw error;
      return require.resolve(name);
    }
  }

  function resolve(name: string, from: string, kind = ""): string | false {
    if (typeof name !== "string") throw new TypeError("The name of a module must be a string.");
    const links = table[from]?.[0] ?? {};
    const key = [kind + name, name].find((each) => Object.hasOwn(links, each));
    const link = key === undefined ? undefined : links[key];
    if (typeof link === "object")
      throw link.isSyntax ? new SyntaxError(link.message) : notFound(link.message);
    if (link !== undefined) return link;
    if (native) return resolveNatively(name, from, native);
    const plain = name.replace(/^node:/, "");
    if (sandboxes(plain) !== undefined) return `node:${plain}`;
    if (name !== plain || builtIns.includes(name)) throw absence(plain);
    const found = search(fileOf(name), from);
    if (found !== undefined) return found;
    throw notFound(
      `Cannot find module '${name}'. A sandbox has only the modules that were found when it was bundled. ` +
        "Install it, and import it by its full name.",
    );
  }

  /** Node would give a package's file its own copies of the modules that are bundled. */
  function fromDisk(file: string): Script | undefined {
    if (!native?.isOnDisk || !/node_modules.*\.c?js$/.test(file)) return undefined;
    const text = process.getBuiltinModule("node:fs").readFileSync(file, "utf8");
    // Only Node's own loader can serve an `import()`.
    if (/\bimport\s*\(/.test(text)) return undefined;
    const { compileFunction } = process.getBuiltinModule("node:vm");
    try {
      return compileFunction(text, PARAMETERS, {
        filename: file,
        contextExtensions: [native.globals],
      }) as Script;
    } catch {
      // Node runs it if it is an ES module, and else reports the mistake.
      return undefined;
    }
  }

  function evaluate(script: Script, module: Module): unknown {
    const { exports, filename, path } = module;
    return script.call(exports, exports, requireOf(module), module, filename, path, linker, loader);
  }

  function run(file: string, script: Script | string, parent: Module): Module {
    const module = (cache[file] = moduleAt(file, parent));
    parent.children.push(module);
    try {
      if (typeof script === "string") module.exports = JSON.parse(script);
      else evaluate(script, module);
      module.loaded = true;
      return module;
    } finally {
      if (!module.loaded) Reflect.deleteProperty(cache, file);
    }
  }

  function load(file: string | false, parent = root, isOwn = false): unknown {
    if (file === false) return {};
    if (file.startsWith("node:")) return builtIn(file);
    const known = cache[file];
    if (known) return known.exports;
    const held = bundled.get(file);
    if (held?.require) return held.require();
    const script = table[file]?.[1] ?? (isOwn ? fromDisk(file) : undefined);
    if (script !== undefined) return run(file, script, parent).exports;
    if (native) return node(file);
    throw notFound(`Cannot require "${file}", which is an ES module. Use import().`);
  }

  /** Whether a package asks for one of its own files. */
  const isOwnFile = (file: string | false, from: string) => {
    const [folder] = /^.*node_modules[/\\](@[^/\\]+[/\\])?[^/\\]+[/\\]/.exec(from) ?? [];
    return folder !== undefined && file !== false && file.startsWith(folder);
  };

  function requireOf(module: Module): (name: string) => unknown {
    const { filename } = module;
    const require = (name: string) => {
      const file = resolve(name, filename);
      return load(file, module, native !== undefined && isOwnFile(file, filename));
    };
    const resolveName = (name: string, options?: { paths?: string[] }) => {
      if (native && options?.paths) return native.require.resolve(name, options);
      const file = resolve(name, filename);
      return file === false || file.startsWith("node:") ? name : file;
    };
    module.require = require;
    return Object.assign(require, { resolve: resolveName, cache, main: undefined, extensions: {} });
  }

  async function importFrom(from: string, isAsInNode: boolean, specifier: unknown): Promise<unknown> {
    // The importer's own code ends first.
    await Promise.resolve();
    const text = String(specifier);
    const isUrl = native?.isOnDisk && text.startsWith("file:");
    const name = isUrl ? process.getBuiltinModule("node:url").fileURLToPath(text) : text;
    const file = resolve(name, from, FOR_IMPORT);
    const held = file === false ? undefined : bundled.get(file);
    if (held?.import) return held.import();
    const loaded = load(file, root, isOwnFile(file, from)) as Record<string | symbol, unknown> | undefined;
    if (held || loaded?.[Symbol.toStringTag] === "Module") return loaded;
    const exports = importable(loaded, isAsInNode) as typeof loaded;
    return exports?.__esModule ? exports : Object.defineProperties({}, viewOf(exports));
  }

  const loader = {
    builtIn,
    load,
    importable,
    import: importFrom,
    requireFor: (file: string) => requireOf(moduleAt(file)),
    hold(file: string, ways: { require?: () => unknown; import?: () => Promise<unknown> }): void {
      bundled.set(file, { ...bundled.get(file), ...ways });
    },
    /** Runs a component's script, which may await. It is not `require.main`, as nobody ran it as a command. */
    async main(file: string): Promise<void> {
      const module = (cache[file] = moduleAt(file, root));
      await evaluate(table[file]?.[1] as Script, module);
      module.loaded = true;
    },
  };
  return loader;
}
