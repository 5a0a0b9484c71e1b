/** All that passes between the host and an interpreter's realm. The host hands in only primitives, `Host` and `FileHost`. */

/** What the realm may ask of the host. `address` and `length` name a range of the interpreter's memory. */
export const CHECK_DEADLINE = 0;
export const READ_CLOCK = 1;
export const FILL_RANDOM = 2;
export const WRITE_STDOUT = 3;
export const WRITE_STDERR = 4;
/** This request and those above it are file descriptors, far beyond any that a file can have. */
export const PIPE = 10_000;

/** The host's answer when no more guest code may run. */
export const UNWIND = -1;

export type Host = (request: number, address: number, length: number) => number;

/** In place of a size. */
export const FOLDER = -1;

export type Entry = readonly [name: string, size: number];

/** What a shared library asks of its linker. */
export interface SharedLibrary {
  /** Of its file. */
  readonly size: number;
  readonly dataSize: number;
  readonly dataAlignment: number;
  readonly tableSize: number;
  /** The paths of other libraries. */
  readonly needed: readonly string[];
  /** Those that it can do without. */
  readonly weakSymbols: readonly string[];
  /** Roughly the bytes that V8 takes to compile it. */
  readonly cost: number;
}

/** The sandbox's read-only files, by their paths in it. */
export interface FileHost {
  /** The JSON of a list of Entry. `folder` ends in a slash. */
  readonly list: (folder: string) => string;
  /** Gives how many bytes it put in `target`, or an error's number, negated. */
  readonly read: (path: string, position: number, target: Uint8Array) => number;
  /** The JSON of a SharedLibrary, or of the words that say why the file may not be loaded. */
  readonly describe: (path: string) => string;
}

/** The functions of the guest's `pienza._component` that the host calls. */
export const ENTRY_POINTS = [
  "check",
  "load",
  "invoke",
  "invoke_handle",
  "produce",
  "close",
  "forget",
  "resume",
] as const;
export type EntryPoint = (typeof ENTRY_POINTS)[number];

/** Why the interpreter is no longer usable, or undefined if all went well. */
export type Fault = string | undefined;

export interface Engine {
  readonly memory: WebAssembly.Memory;
  /** Set when the memory cap refuses an allocation. The host clears it. */
  wasGrowthRefused: boolean;
  /** Makes a file outside the quota, and returns its content for the host to fill. */
  addFile(path: string, size: number): Uint8Array;
  /** Starts Python from nothing. */
  boot(): Fault;
  /** Makes room for a snapshot. */
  growTo(size: number): void;
  /** Takes over from the snapshot that the host has written to the memory. The mount points are joined by colons. */
  resume(memory: number, fileSpace: number, fileCount: number, mountPoints: string): void;
  /** `length` is that of the message that waits on the pipe. */
  enter(entryPoint: EntryPoint, length: number): Fault;
}

/** The compiled module is an object of the host, so the host does the linking and the realm never sees it. */
export interface PendingEngine {
  readonly imports: WebAssembly.Imports;
  /** The realm's own constructor, so that the instance, its memory and its traps belong to the realm. */
  readonly Instance: typeof WebAssembly.Instance;
  finish(instance: WebAssembly.Instance): Promise<Engine>;
}

export type CreateEngine = (host: Host, files: FileHost, emscriptenFactory: unknown) => PendingEngine;
