import { createRequire } from "node:module";
import { posix, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import type { Signatures } from "../../../../runtime/spi.js";
import { SCRIPT_API_KEY } from "../../javascript/platform/contract.js";
import { DECORATORS } from "../model.js";
import type { ClassGroup } from "./job.js";
import { LOADER } from "./modules/contract.js";
import type { Platform } from "../sources/resolver.js";
import type { DefaultRule } from "./modules/default-import.js";
import type { ScriptShape } from "./script-shape.js";

/** The modules that we add to a bundle. They reach the container through its `Linker`, named `__pienza`. */

const quote = (value: unknown) => JSON.stringify(value);
const own = createRequire(import.meta.url);

/** Left in a bundle only if it uses one of `OBJECT_EXPORTS`, so that others need not load their library. */
export const OBJECT_IMPORT = "__pienza.objectExport(";

const OBJECT_EXPORTS = ["DataFactory", "DataObject", "DataList"];
export const SCRIPT_EXPORTS = ["byReference", "release"];
const CONTAINER_EXPORTS = [
  ...DECORATORS,
  ...SCRIPT_EXPORTS,
  "ServiceRuntimeException",
  "ServiceUnavailableException",
  "ConversationEndedException",
  "NoRegisteredCallbackException",
];

export const PORTABLE_EXPORTS = [...CONTAINER_EXPORTS, ...OBJECT_EXPORTS];

/** The names of the classes that signatures mention, by file. */
export function classesIn(signatures: Signatures | undefined): Map<string, Set<string>> {
  const classes = new Map<string, Set<string>>();
  const { service, services = {}, references = {} } = signatures ?? {};
  for (const contract of [service, ...Object.values(services), ...Object.values(references)]) {
    for (const type of Object.values(contract?.types ?? {})) {
      const [, path, name] = /^(.*)#(.*)$/s.exec((type.kind === "record" && type.origin) || "") ?? [];
      if (path && name) classes.set(path, (classes.get(path) ?? new Set<string>()).add(name));
    }
  }
  return classes;
}

/** Ends a file, so that it hands over a class whether it exports it or not. */
export const classProvision = (path: string, name: string): string =>
  `;__pienza.objects?.provideClass(${quote(`${path}#${name}`)}, ${name});`;

/** It also loads the files of classes that the component imports only as types. */
export function entryModule(classes: ClassGroup["classes"], signatures: Signatures | undefined): string {
  return [
    ...classes.map(
      ({ path, exportName }, index) => `import { ${quote(exportName)} as type${index} } from ${quote(path)};`,
    ),
    ...[...classesIn(signatures).keys()].map((file) => `import ${quote(file)};`),
    signatures ? `__pienza.objects?.provideSignatures(JSON.parse(${quote(quote(signatures))}));` : "",
    ...classes.map((_, index) => `__pienza.provide(type${index});`),
  ].join("\n");
}

export function scriptEntryModule(path: string, { isModule }: ScriptShape): string {
  return isModule
    ? `import * as exported from ${quote(path)};\n__pienza.operations = { ...exported };`
    : `import ${quote(path)};`;
}

/** The same, for a script that the loader runs. */
export const commonJsEntryModule = (fileName: string): string => `await ${LOADER}.main(${quote(fileName)});`;

/** Ends a script that is no ES module. Bundling hides its top-level names, so it hands them over. */
export function scriptProvision({ names }: ScriptShape): string {
  const hasExports = 'typeof module === "object" && Object.keys(module?.exports ?? {}).length > 0';
  return `;__pienza.operations = ${hasExports} ? module.exports : { ${names.join(", ")} };`;
}

/** What the bundler sees of CommonJS. */
export function commonJsModule(fileName: string, view: "plain" | DefaultRule): string {
  const exports = `${LOADER}.load(${quote(fileName)})`;
  return `module.exports = ${view === "plain" ? exports : `${LOADER}.importable(${exports}, ${quote(view)})`};`;
}

/** Hands the loader the modules that the bundler holds, without running them. */
export function holdingModule(
  held: readonly { readonly path: string; readonly isImport: boolean }[],
  directory: string | undefined,
): string {
  const lines = held.map(({ path, isImport }) => {
    const way = isImport ? "import" : "require";
    return `${LOADER}.hold(${quote(fileNameOf(path, directory))}, { ${way}: () => ${way}(${quote(path)}) });\n`;
  });
  return lines.join("");
}

export const failingModule = (message: string): string =>
  `module.exports = {}; throw Object.assign(new Error(${quote(message)}), { code: "MODULE_NOT_FOUND" });`;

/** Outside the sandbox, the rest of the running package loads if a component uses it. */
export function apiModule(platform: Platform): string {
  const portable = [
    `export const { ${CONTAINER_EXPORTS.join(", ")} } = __pienza.api;`,
    ...OBJECT_EXPORTS.map(
      (name) => `export const ${name} = /* @__PURE__ */ ${OBJECT_IMPORT}${quote(name)});`,
    ),
  ].join("\n");
  if (platform === "sandbox") return portable;
  const rest = Object.keys(own("pienza") as object).filter((name) => !PORTABLE_EXPORTS.includes(name));
  return [
    portable,
    `const running = (name) => require(${quote(own.resolve("pienza"))})[name];`,
    ...rest.map((name) => `export const ${name} = /* @__PURE__ */ running(${quote(name)});`),
  ].join("\n");
}

/** A script has no container. The sandbox gives it these. */
export const scriptApiModule = (): string =>
  `export const { ${SCRIPT_EXPORTS.join(", ")} } = globalThis[Symbol.for(${quote(SCRIPT_API_KEY)})]();`;

export const spiPath = (): string => own.resolve("pienza/spi");

/** Leaves the loading to Node, or to the sandbox. */
export function nativeModule(name: string, platform: Platform): string {
  return `module.exports = ${platform === "node" ? "require" : `${LOADER}.builtIn`}(${quote(name)});`;
}

/** A file's `__filename`. With no `directory`, the contribution's root stands for the file system's. */
export function fileNameOf(path: string, directory: string | undefined): string {
  // Nothing is above that root, so each step up becomes a folder.
  return directory === undefined
    ? `/${path.replace(/(?<=^|\/)\.\.(?=\/)/g, "__")}`
    : resolve(directory, path);
}

export function urlOf(path: string, directory: string | undefined): string {
  const filename = fileNameOf(path, directory);
  return directory === undefined
    ? `file://${filename.split("/").map(encodeURIComponent).join("/")}`
    : pathToFileURL(filename).href;
}

const RESOLVE = `(given) => {
  const name = String(given);
  if (Object.hasOwn(known, name)) return known[name];
  if (/^(\\.{0,2}\\/|\\.\\.?$|[a-z][\\w+.-]*:)/i.test(name)) return new URL(name, meta.url).href;
  const message = "Cannot resolve " + JSON.stringify(name) + ". Install it, and write its name in full in import.meta.resolve().";
  throw Object.assign(new Error(message), { code: "ERR_MODULE_NOT_FOUND" });
}`;

/** One file's `import.meta`. It has `resolve` if given `known`, the URLs of the packages that the file asks for. */
export function metaModule(
  path: string,
  directory: string | undefined,
  known?: Record<string, string>,
): string {
  const filename = fileNameOf(path, directory);
  const dirname = directory === undefined ? posix.dirname(filename) : resolve(filename, "..");
  const meta = quote({ url: urlOf(path, directory), filename, dirname });
  if (known === undefined) return `export default ${meta};`;
  return `const meta = ${meta}, known = JSON.parse(${quote(quote(known))}); meta.resolve = ${RESOLVE}; export default meta;`;
}
