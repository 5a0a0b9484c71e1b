import { createRequire } from "node:module";
import { readKnownFile } from "../../sandbox/known-builds.js";
import { Cursor, findSection, leb128, SECTION, withSections } from "../../sandbox/wasm-memory.js";
import QUICKJS from "./builds.json" with { type: "json" };
import { withHooks } from "./hook-patch.js";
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

/** Told of a promise that is rejected with no handler, and again if it gets one. Each bigint is a whole value. */
export type RejectionTracker = (context: number, promise: bigint, reason: bigint, isHandled: number) => void;

export interface Linked extends Api {
  /** Gives a pointer through which C can call `tracker`. */
  pointerTo: (tracker: RejectionTracker) => number;
}

const TABLE = "table";
const IS_TABLE = 1;

/** A table takes only WebAssembly's own functions. This module imports a tracker, and exports it as one. */
// prettier-ignore
const ADAPTER = Uint8Array.of(
  0, 0x61, 0x73, 0x6d, 1, 0, 0, 0,
  1, 9, 1, 0x60, 5, 0x7f, 0x7e, 0x7e, 0x7f, 0x7f, 0, // (type (func (param i32 i64 i64 i32 i32)))
  2, 7, 1, 1, 0x61, 1, 0x66, 0, 0, // (import "a" "f" (func (type 0)))
  7, 5, 1, 1, 0x66, 0, 0, // (export "f" (func 0))
);

let compiled: WebAssembly.Module | undefined;
let adapter: WebAssembly.Module | undefined;

function withTableExported(binary: Uint8Array): Uint8Array<ArrayBuffer> {
  const section = findSection(binary, SECTION.export);
  if (!section) throw new Error("The QuickJS binary exports nothing. Reinstall its package.");
  const cursor = new Cursor(binary, section.contentStart);
  const count = leb128(cursor.next() + 1);
  const entry = [TABLE.length, ...Buffer.from(TABLE), IS_TABLE, 0];
  return withSections(binary, [
    [section, [...count, ...binary.subarray(cursor.offset, section.end), ...entry]],
  ]);
}

function addTracker(table: WebAssembly.Table, tracker: RejectionTracker): number {
  adapter ??= new WebAssembly.Module(ADAPTER);
  return table.grow(1, new WebAssembly.Instance(adapter, { a: { f: tracker } }).exports.f);
}

function compile(): WebAssembly.Module {
  const bytes = readKnownFile(QUICKJS, createRequire(import.meta.url).resolve(`${QUICKJS.package}/wasm`));
  // The number keeps its two bytes, so that nothing after it moves.
  bytes.set([0x80 | FIRST_PAGES, 0], QUICKJS.memoryMinimumOffset);
  return new WebAssembly.Module(withTableExported(withHooks(bytes)));
}

function trap(): never {
  throw new WebAssembly.RuntimeError("QuickJS aborted");
}

/**
 * Links the binary without Emscripten's JavaScript, which would show the guest the host's time zone
 * and program path. builds.json has the names that the build's minifier gave.
 */
export function link({ memory, grow, callHost, interrupt }: System): Linked {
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
  const api = Object.fromEntries(
    Object.entries(names).map(([role, name]) => [role, exports[name]]),
  ) as unknown as Api;
  return { ...api, pointerTo: (tracker) => addTracker(exports[TABLE] as WebAssembly.Table, tracker) };
}
