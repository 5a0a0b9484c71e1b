import { readFile } from "node:fs/promises";
import { identifyBuild, sha256Of } from "../../shared/sandbox/known-builds.js";
import {
  Cursor,
  findSection,
  leb128,
  SECTION,
  withMemoryMaximum,
  type Replacement,
} from "../../shared/sandbox/wasm-memory.js";
import RUBY from "./builds.json" with { type: "json" };

/** An import of the JavaScript bridge, taken over to grow memory because it has the type of `memory.grow`. */
export const GROW_IMPORT = RUBY.growImport;

const GLOBAL = 3;
const CALL = 0x10;

const modules = new Map<string, WeakRef<Promise<WebAssembly.Module>>>();

/** Instances share a module for as long as one of them holds this promise. */
export function compiledRuby(path: string, memory: number): Promise<WebAssembly.Module> {
  const key = `${memory} ${path}`;
  let module = modules.get(key)?.deref();
  if (module === undefined) {
    module = compile(path, memory);
    modules.set(key, new WeakRef(module));
    module.catch(() => modules.delete(key));
  }
  return module;
}

async function compile(path: string, memory: number): Promise<WebAssembly.Module> {
  const binary = await readFile(path);
  // The host has checked the file, but it may have been replaced since, and the patches go by offset.
  const { growOffset, growImportIndex, globals } = identifyBuild(RUBY, path, sha256Of(binary));
  // Only by growing the memory itself can the host tell a real shortage from `raise NoMemoryError`.
  binary.set([CALL, growImportIndex], growOffset);
  return WebAssembly.compile(withMemoryMaximum(binary, memory, exportsWith(globals, binary)));
}

function exportsWith(globals: Record<string, number>, binary: Buffer): Replacement {
  const section = findSection(binary, SECTION.export);
  if (!section) throw new Error("Ruby's binary exports nothing.");
  const cursor = new Cursor(binary, section.contentStart);
  const added = Object.entries(globals);
  const content = [
    ...leb128(cursor.next() + added.length),
    ...binary.subarray(cursor.offset, section.end),
    ...added.flatMap(([name, index]) => [name.length, ...Buffer.from(name), GLOBAL, ...leb128(index)]),
  ];
  return [section, content];
}
