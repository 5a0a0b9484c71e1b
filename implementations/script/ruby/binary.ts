import { readFile } from "node:fs/promises";
import { Cursor, leb128, withMemoryMaximum } from "../../shared/sandbox/wasm-memory.js";
import { RUBY_PACKAGE } from "./locate.js";

/** An import of the JavaScript bridge, taken over to grow memory because it has the type of `memory.grow`. */
export const GROW_IMPORT = "is-js: func(value: handle<js-abi-value>) -> bool";
const GROW_IMPORT_INDEX = 3;

const HEADER_SIZE = 8;
const EXPORT_SECTION = 7;
const GLOBAL = 3;
const CALL = 0x10;
const EXPORTED_GLOBALS = { stackPointer: 0, asyncifyData: 2 };

/** In sbrk, the only place where memory grows: i32.const 16, i32.shr_u, memory.grow, local.tee 0, i32.const -1. */
const SBRK = Buffer.from("41107640002200417f", "hex");
const GROW_OFFSET = 3;
/** asyncify_start_unwind: sets global 1 to "unwinding", and global 2 to its argument. */
const START_UNWIND = Buffer.from("4101240120002402", "hex");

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
  const sbrk = binary.indexOf(SBRK);
  if (sbrk < 0 || binary.lastIndexOf(SBRK) !== sbrk || !binary.includes(START_UNWIND)) throw unknownBuild();
  // Only by growing the memory itself can the host tell a real shortage from `raise NoMemoryError`.
  binary.set([CALL, GROW_IMPORT_INDEX], sbrk + GROW_OFFSET);
  const module = await WebAssembly.compile(withMemoryMaximum(withGlobalsExported(binary), memory));
  if (WebAssembly.Module.imports(module)[GROW_IMPORT_INDEX]?.name !== GROW_IMPORT) throw unknownBuild();
  return module;
}

function unknownBuild(): Error {
  return new Error(
    `This build of Ruby is not one that Pienza knows. Run: npm install ${RUBY_PACKAGE}@2.10.1`,
  );
}

function withGlobalsExported(binary: Buffer): Buffer {
  const cursor = new Cursor(binary, HEADER_SIZE);
  for (;;) {
    const start = cursor.offset;
    const id = cursor.next();
    const end = cursor.next() + cursor.offset;
    if (id === EXPORT_SECTION) {
      const added = Object.entries(EXPORTED_GLOBALS);
      const content = [
        ...leb128(cursor.next() + added.length),
        ...binary.subarray(cursor.offset, end),
        ...added.flatMap(([name, index]) => [name.length, ...Buffer.from(name), GLOBAL, index]),
      ];
      const section = Uint8Array.from([EXPORT_SECTION, ...leb128(content.length), ...content]);
      return Buffer.concat([binary.subarray(0, start), section, binary.subarray(end)]);
    }
    cursor.offset = end;
  }
}
