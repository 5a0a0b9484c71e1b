import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import type { ValueAddress as Value } from "./layout.js";

export const PAGE_SIZE = 65536;
/** The build asks for 16 MiB at the start. V8 collects garbage in step with such requests, touched or not. */
export const FIRST_PAGES = 96;
export const MOST_PAGES = 32768;

const PACKAGE = "@jitl/quickjs-wasmfile-release-sync";
const BINARY_SIZE = 503_134;
/** `import "a" "a" memory`, with a maximum and a minimum of 256 pages. */
const MEMORY_IMPORT = Buffer.from([1, 0x61, 1, 0x61, 2, 1, 0x80, 2]);

/** The C interface of quickjs-emscripten. Each `Value` that it returns is the caller's to free. */
export interface Api {
  initialize: () => void;
  malloc: (size: number) => number;
  free: (address: number) => void;
  newRuntime: () => number;
  newContext: (runtime: number, intrinsics: number) => number;
  enableInterrupts: (runtime: number) => void;
  newFunction: (context: number, name: number, length: number, isConstructor: number, id: number) => Value;
  /** Takes over the bytes. */
  newArrayBuffer: (context: number, bytes: number, length: number) => Value;
  decode: (context: number, buffer: Value) => Value;
  duplicate: (context: number, value: Value) => Value;
  release: (context: number, value: Value) => void;
  item: (context: number, array: Value, index: number) => Value;
  call: (context: number, callee: Value, self: Value, count: number, args: number) => Value;
  evaluate: (context: number, text: number, length: number, file: number, detect: 0, flags: number) => Value;
  /** Gives the number of jobs that ran, or what one of them threw. */
  runJobs: (runtime: number, most: number, lastContext: number) => Value;
  raise: (context: number, error: Value) => Value;
  takeException: (context: number, exception: Value) => Value;
}

/** All that the engine can ask of the outside. */
export interface System {
  readonly memory: WebAssembly.Memory;
  readonly grow: (size: number) => boolean;
  readonly callHost: (id: number, args: Value, count: number) => Value;
  readonly interrupt: () => void;
}

let compiled: WebAssembly.Module | undefined;

function compile(): WebAssembly.Module {
  const bytes = readFileSync(createRequire(import.meta.url).resolve(`${PACKAGE}/wasm`));
  const start = bytes.indexOf(MEMORY_IMPORT);
  if (bytes.length !== BINARY_SIZE || start < 0) {
    throw new Error(
      `${PACKAGE} is not the version that Pienza pins. Remove any override of it, and reinstall.`,
    );
  }
  bytes.set([0x80 | FIRST_PAGES, 0], start + MEMORY_IMPORT.length - 2);
  return new WebAssembly.Module(bytes);
}

function trap(): never {
  throw new WebAssembly.RuntimeError("QuickJS aborted");
}

/**
 * Links the binary without Emscripten's JavaScript, which would show the guest the host's time zone
 * and program path. The letters are the names that this build's minifier gave.
 */
export function link({ memory, grow, callHost, interrupt }: System): Api {
  const clear = (address: number, size: number) => {
    new Uint8Array(memory.buffer, address, size).fill(0);
  };
  const imports = {
    a: memory,
    k: (size: number) => grow(size >>> 0),
    s: (_context: number, _self: Value, count: number, args: Value, id: number) => callHost(id, args, count),
    i: interrupt,
    p: Date.now,
    // localtime, of which only the offset from UTC is read; tzset; the size of the environment, and its text.
    m: (_time: bigint, fields: number) => clear(fields, 40),
    n: () => undefined,
    f: (count: number, size: number) => {
      clear(count, 4);
      clear(size, 4);
      return 0;
    },
    e: () => 0,
    // A host function was collected.
    t: () => undefined,
    // Files, modules, alarms, assertions and exit.
    ...Object.fromEntries(Array.from("bcdghjloqr", (name) => [name, trap])),
  };
  const c = new WebAssembly.Instance((compiled ??= compile()), { a: imports }).exports;
  return {
    initialize: c.u,
    malloc: c.v,
    free: c.M,
    newRuntime: c.K,
    newContext: c.N,
    enableInterrupts: c.Fa,
    newFunction: c.Da,
    newArrayBuffer: c.X,
    decode: c.Ka,
    duplicate: c.T,
    release: c.P,
    item: c.ia,
    call: c.ma,
    evaluate: c.pa,
    runJobs: c.ga,
    raise: c.w,
    takeException: c.na,
  } as Api;
}
