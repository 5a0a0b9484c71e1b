// The parts of Pyodide's Emscripten module that we use.
import PYODIDE from "../builds.json" with { type: "json" };

export interface FileNode {
  readonly id: number;
  readonly name: string;
  readonly mode: number;
  readonly rdev: number;
  readonly parent: FileNode;
  /** A file's bytes, or a folder's entries. */
  contents: unknown;
  usedBytes?: number;
}

export interface Stream {
  readonly node: FileNode;
}

export interface Device {
  read(stream: Stream, heap: Int8Array, address: number, length: number): number;
  write(stream: Stream, heap: Int8Array, address: number, length: number): number;
}

export interface FileSystem {
  readonly root: FileNode;
  readonly streams: readonly (Stream | null | undefined)[];
  readonly ErrnoError: new (errno: number) => Error;
  isDir(mode: number): boolean;
  mkdirTree(path: string): void;
  create(path: string, mode: number): FileNode;
  createNode(parent: FileNode | null, name: string, mode: number, device: number): FileNode;
  mount(type: { mount(): FileNode }, options: object, mountPoint: string): void;
  closeStream(descriptor: number): void;
  chdir(path: string): void;
  registerDevice(id: number, device: Device): void;
  lookupPath: (path: string, options?: { parent?: boolean }) => { path: string; node?: FileNode };
  createStream: (stream: object, descriptor?: number) => Stream;
}

export interface MemoryFileSystem {
  createNode: (parent: FileNode, name: string, mode: number, device: number) => FileNode;
  resizeFileStorage: (node: FileNode, size: number) => void;
  readonly ops_table: {
    readonly file: {
      readonly stream: {
        write: (stream: Stream, heap: Int8Array, address: number, length: number, position: number) => number;
      };
    };
  };
}

export interface Emscripten {
  readonly FS: FileSystem;
  readonly MEMFS: MemoryFileSystem;
  readonly SYSCALLS: { getStr: (address: number) => string };
  readonly ENV: Record<string, string | undefined>;
  readonly HEAPU8: Uint8Array;
  readonly HEAPU32: Uint32Array;
  readonly wasmTable: WebAssembly.Table;
  readonly _Py_EMSCRIPTEN_SIGNAL_HANDLING: number;
  readonly PATH_FS: { resolve(path: string): string };
  _calloc(count: number, size: number): number;
  _free(address: number): void;
  /** Gives the function's place in the table, adding it if it has none. */
  addFunction(callable: Import, signature: string | undefined): number;
  /** Tells `addFunction` of entries that it did not add. */
  updateTableMap(start: number, count: number): void;
  dlSetError(format: string): void;
  UTF8ArrayToString(heap: Uint8Array, address: number, mostBytes: number): string;
  stringToNewUTF8(text: string): number;
  growMemory(size: number): void;
}

/** The exports that we call. Objects are addresses, and 0 means that Python raised an exception. */
export interface PythonApi {
  readonly memory: WebAssembly.Memory;
  readonly Py_InitializeEx: (installsSignalHandlers: number) => void;
  readonly PyRun_SimpleString: (source: number) => number;
  readonly PyImport_ImportModule: (name: number) => number;
  readonly PyObject_GetAttrString: (object: number, name: number) => number;
  readonly PyObject_CallOneArg: (callable: number, argument: number) => number;
  readonly PyLong_FromLong: (value: number) => number;
  readonly Py_DecRef: (object: number) => void;
  readonly PyThreadState_Get: () => number;
  readonly PyUnstable_ThreadState_SetStackProtection: (thread: number, start: number, size: number) => number;
  readonly emscripten_stack_get_base: () => number;
  readonly PyGILState_Ensure: () => number;
  readonly PyGILState_Release: (state: number) => void;
}

export type Import = ((...args: number[]) => unknown) & { sig?: string | undefined };

export type EmscriptenFactory = (settings: object) => Promise<Emscripten>;

/** WASI's numbers, which Emscripten uses. */
export const Errno = PYODIDE.errno;
