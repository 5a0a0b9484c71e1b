import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { Script } from "node:vm";
import { readKnownFile } from "../../shared/sandbox/known-builds.js";
import { cappedTables, withMemoryMaximum } from "../../shared/sandbox/wasm-memory.js";
import PYODIDE from "./builds.json" with { type: "json" };

/** What every interpreter on a thread is made from. Nothing in it is ever changed. */
interface Distribution {
  /** Evaluates to the realm's `createEngine`. */
  readonly realmScript: Script;
  /** Evaluates to Emscripten's module factory. */
  readonly emscriptenScript: Script;
  readonly standardLibrary: Buffer;
  /** The files of the guest's `pienza` package, by name. */
  readonly guestFiles: ReadonlyMap<string, Buffer>;
  /** Changes whenever a snapshot would. */
  readonly fingerprint: string;
}

const MAX_COMPILED_MODULES = 4;
/** Tables lie outside the memory. The interpreter has 14,000 functions in its own, and numpy adds 7,000. */
const MAX_TABLE_ENTRIES = 65_536;

const require = createRequire(import.meta.url);
const readPyodide = (name: string) => readKnownFile(PYODIDE, require.resolve(`${PYODIDE.package}/${name}`));
const compiledModules = new Map<number, WebAssembly.Module>();
let loaded: Distribution | undefined;

export const distribution = (): Distribution => (loaded ??= load());

/** The cap is part of the binary, so each cap has a module of its own. */
export function moduleCappedAt(bytes: number): WebAssembly.Module {
  const module = compiledModules.get(bytes) ?? compile(readPyodide("pyodide.asm.wasm"), bytes);
  compiledModules.set(bytes, module);
  const [oldest = bytes] = compiledModules.keys();
  if (compiledModules.size > MAX_COMPILED_MODULES) compiledModules.delete(oldest);
  return module;
}

const compile = (binary: Uint8Array, bytes: number) =>
  new WebAssembly.Module(withMemoryMaximum(binary, bytes, cappedTables(binary, MAX_TABLE_ENTRIES)));

function load(): Distribution {
  const guestFolder = new URL("./guest/pienza/", import.meta.url);
  const names = readdirSync(guestFolder).filter((name) => name.endsWith(".py"));
  const guestFiles = new Map(names.sort().map((name) => [name, readFileSync(new URL(name, guestFolder))]));
  const realm = readFileSync(new URL("./realm/engine.guest.js", import.meta.url), "utf8");
  const emscripten = readPyodide("pyodide.asm.mjs");
  const standardLibrary = readPyodide("python_stdlib.zip");
  // V8's version decides which call trampoline Pyodide installs, and the memory records that choice.
  const parts = [process.versions.v8, JSON.stringify(PYODIDE), realm];
  const hash = createHash("sha256");
  for (const part of [...parts, ...[...guestFiles].flat()]) hash.update(part);
  return {
    realmScript: asScript("realm.js", `${realm}\nreturn guest.createEngine;`),
    emscriptenScript: asScript("pyodide.asm.js", withoutModuleSyntax(emscripten.toString())),
    standardLibrary,
    guestFiles,
    fingerprint: hash.digest("hex"),
  };
}

function asScript(filename: string, body: string): Script {
  return new Script(`(function () { "use strict"; ${body}\n})()`, { filename });
}

/**
 * A dynamic import would reject with an error of the host's realm, so none may remain.
 * `npm run engines` checks that the build has module syntax in these forms alone.
 */
function withoutModuleSyntax(source: string): string {
  return source
    .replace(/\bimport\s*\(/g, "Promise.reject(")
    .replaceAll("import.meta.url", '"pyodide.asm.js"')
    .replace(/\bexport default\b/, "return");
}
