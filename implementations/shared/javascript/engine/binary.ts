import { createRequire } from "node:module";
import { readKnownFile } from "../../sandbox/known-builds.js";
import QUICKJS from "./builds.json" with { type: "json" };
import type { ValueAddress as Value } from "./layout.js";

export const PAGE_SIZE = 65536;
/** The build asks for 16 MiB at the start. V8 collects garbage in step with such requests, touched or not. */
export const FIRST_PAGES = 96;
export const MOST_PAGES = 32768;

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
  const bytes = readKnownFile(QUICKJS, createRequire(import.meta.url).resolve(`${QUICKJS.package}/wasm`));
  // The number keeps its two bytes, so that nothing after it moves.
  bytes.set([0x80 | FIRST_PAGES, 0], QUICKJS.memoryMinimumOffset);
  return new WebAssembly.Module(bytes);
}

function trap(): never {
  throw new WebAssembly.RuntimeError("QuickJS aborted");
}

/**
 * Links the binary without Emscripten's JavaScript, which would show the guest the host's time zone
 * and program path. builds.json has the names that the build's minifier gave.
 */
export function link({ memory, grow, callHost, interrupt }: System): Api {
  const clear = (address: number, size: number) => {
    new Uint8Array(memory.buffer, address, size).fill(0);
  };
  const { namespace, served, refused } = QUICKJS.imports;
  const imports = {
    [served.memory]: memory,
    [served.grow]: (size: number) => grow(size >>> 0),
    [served.callHost]: (_context: number, _self: Value, count: number, args: Value, id: number) =>
      callHost(id, args, count),
    [served.interrupt]: interrupt,
    [served.now]: Date.now,
    // Of these fields, only the offset from UTC is read.
    [served.localTime]: (_time: bigint, fields: number) => clear(fields, 40),
    [served.setTimeZone]: () => undefined,
    [served.environmentSize]: (count: number, size: number) => {
      clear(count, 4);
      clear(size, 4);
      return 0;
    },
    [served.environment]: () => 0,
    [served.releaseHostFunction]: () => undefined,
    // Files, modules, alarms, assertions and exit.
    ...Object.fromEntries(refused.map((name) => [name, trap])),
  };
  const { exports } = new WebAssembly.Instance((compiled ??= compile()), { [namespace]: imports });
  const names: Record<keyof Api, string> = QUICKJS.exports;
  return Object.fromEntries(
    Object.entries(names).map(([role, name]) => [role, exports[name]]),
  ) as unknown as Api;
}
