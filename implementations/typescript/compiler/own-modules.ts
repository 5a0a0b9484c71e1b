import { createRequire } from "node:module";
import { posix, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { DECORATORS } from "../model.js";
import type { Platform } from "./resolver.js";

/** The modules that we add to a bundle. They reach the container through its `Linker`, named `__pienza`. */

const quote = (value: unknown) => JSON.stringify(value);
const own = createRequire(import.meta.url);

/** Left in a bundle only if it uses one of `OBJECT_EXPORTS`, so that others need not load their library. */
export const OBJECT_IMPORT = "__pienza.objectExport(";

const OBJECT_EXPORTS = ["DataFactory", "DataObject", "DataList"];
const CONTAINER_EXPORTS = [
  ...DECORATORS,
  "ServiceRuntimeException",
  "ServiceUnavailableException",
  "ConversationEndedException",
];

export const PORTABLE_EXPORTS = [...CONTAINER_EXPORTS, ...OBJECT_EXPORTS];

export const entryModule = (specifier: string, exportName: string): string =>
  `import { ${quote(exportName)} as type } from ${quote(specifier)};\n__pienza.provide(type);`;

/** Outside the sandbox, the rest of the running package loads if a component uses it. */
export function apiModule(platform: Platform): string {
  const portable = [
    `export const { ${CONTAINER_EXPORTS.join(", ")} } = __pienza.api;`,
    ...OBJECT_EXPORTS.map((name) => `export const ${name} = /* @__PURE__ */ ${OBJECT_IMPORT}${quote(name)});`),
  ].join("\n");
  if (platform === "sandbox") return portable;
  const rest = Object.keys(own("pienza") as object).filter((name) => !PORTABLE_EXPORTS.includes(name));
  return [
    portable,
    `const running = (name) => require(${quote(own.resolve("pienza"))})[name];`,
    ...rest.map((name) => `export const ${name} = /* @__PURE__ */ running(${quote(name)});`),
  ].join("\n");
}

/** Leaves the loading to Node. */
export function nativeModule(specifier: string): string {
  return `module.exports = require(${quote(specifier === "pienza/spi" ? own.resolve(specifier) : specifier)});`;
}

/** One file's `import.meta`. With no `directory`, the contribution's root stands for the file system's. */
export function metaModule(path: string, directory: string | undefined): string {
  const filename = directory === undefined ? `/${path}` : resolve(directory, path);
  const dirname = directory === undefined ? posix.dirname(filename) : resolve(filename, "..");
  const url =
    directory === undefined
      ? `file://${filename.split("/").map(encodeURIComponent).join("/")}`
      : pathToFileURL(filename).href;
  return `export default ${quote({ url, filename, dirname })};`;
}
