// Runs inside an interpreter's own realm, which has the language's built-ins and nothing of Node.
import {
  ENTRY_POINTS,
  READ_CLOCK,
  UNWIND,
  type CreateEngine,
  type Engine,
  type EntryPoint,
  type Fault,
  type FileHost,
  type Host,
} from "./protocol.js";
import { installDevices } from "./devices.js";
import type { Emscripten, EmscriptenFactory, PythonApi } from "./emscripten.js";
import { limitFiles } from "./file-limits.js";
import { mountHostFiles } from "./host-files.js";
import { sealImports } from "./imports.js";
import { Linker } from "./linker.js";

/** V8's frames are far larger than those that Python counts, and V8's stack must not run out first. */
const C_STACK_SIZE = 2 ** 20;
const WORKING_FOLDER = "/tmp";
const SHELL = { IN_SHELL: true };
const VARIABLES = {
  HOME: WORKING_FOLDER,
  PWD: WORKING_FOLDER,
  USER: undefined,
  LOGNAME: undefined,
  _: undefined,
  PYTHONHOME: "/",
  PYTHONUNBUFFERED: "1",
  PYTHONDONTWRITEBYTECODE: "1",
};

export const createEngine: CreateEngine = (unguardedHost, { list, read, describe }, factory) => {
  const host = guard(unguardedHost, UNWIND);
  const files = { list: guard(list), read: guard(read), describe: guard(describe) };
  prepareGlobals(host);
  let engine: SealedEngine | undefined;
  let sealed: ReadonlyMap<string, unknown> = new Map();
  let linking: { imports: WebAssembly.Imports; link: (instance: object, module: object) => void } | undefined;
  // Emscripten turns this object into the module. Pyodide's bridge to JavaScript is never started.
  const settings = {
    API: { config: {}, runtimeEnv: SHELL },
    noInitialRun: true,
    preRun: [() => installDevices(emscripten.FS, host), () => Object.assign(emscripten.ENV, VARIABLES)],
    instantiateWasm(imports: WebAssembly.Imports, link: (instance: object, module: object) => void) {
      const onGrowthRefused = () => engine && (engine.wasGrowthRefused = true);
      sealed = sealImports(imports.env ?? {}, {
        emscripten,
        host,
        onGrowthRefused,
        linker: () => engine?.linker,
      });
      linking = { imports, link };
    },
  };
  const emscripten = settings as unknown as Emscripten;
  const ready = (factory as EmscriptenFactory)(settings);
  if (linking === undefined) throw new Error("This version of pyodide did not ask for its binary.");
  const { imports, link } = linking;
  return {
    imports,
    Instance: WebAssembly.Instance,
    async finish(instance) {
      link(instance, moduleWithoutLibraries());
      await ready;
      return (engine = new SealedEngine(emscripten, instance.exports, sealed, files));
    },
  };
};

/** Whatever the host throws, if only because the stack is full, is an object of its realm and must stop here. */
function guard<First, Second, Third, Answer>(
  ask: (first: First, second: Second, third: Third) => Answer,
  stop?: Answer,
): (first: First, second?: Second, third?: Third) => Answer {
  return (first, second, third) => {
    let answer: Answer | undefined;
    try {
      answer = ask(first, second as Second, third as Third);
    } catch {
      answer = stop;
    }
    if (answer === stop) throw new Error("the host stopped it");
    return answer as Answer;
  };
}

function prepareGlobals(host: Host): void {
  // Node implements streaming compilation and stack traces, so their errors would be the host's objects.
  Reflect.deleteProperty(WebAssembly, "compileStreaming");
  Reflect.deleteProperty(WebAssembly, "instantiateStreaming");
  Object.defineProperty(Error, "stackTraceLimit", { value: undefined, writable: false, configurable: false });
  const ignore = () => undefined;
  Object.assign(globalThis, {
    console: { log: ignore, warn: ignore, error: ignore },
    performance: { now: () => host(READ_CLOCK, 0, 0) },
  });
}

/** Emscripten asks the module only which shared libraries it needs. This one's "dylink.0" section lists none. */
function moduleWithoutLibraries(): WebAssembly.Module {
  const name = Array.from("dylink.0", (character) => character.charCodeAt(0));
  return new WebAssembly.Module(Uint8Array.of(0, 97, 115, 109, 1, 0, 0, 0, 0, 9, 8, ...name));
}

const faultOf = (thrown: unknown): string => (thrown instanceof Error ? thrown.message : "an unknown fault");

class SealedEngine implements Engine {
  readonly memory: WebAssembly.Memory;
  wasGrowthRefused = false;
  linker: Linker | undefined;
  private readonly python: PythonApi;
  private readonly entryPoints = {} as Record<EntryPoint, number>;
  private depth = 0;

  constructor(
    private readonly emscripten: Emscripten,
    private readonly exports: WebAssembly.Exports,
    private readonly sealed: ReadonlyMap<string, unknown>,
    private readonly files: FileHost,
  ) {
    this.python = exports as unknown as PythonApi;
    this.memory = this.python.memory;
    emscripten.FS.chdir(WORKING_FOLDER);
  }

  addFile(path: string, size: number): Uint8Array {
    const { FS: files } = this.emscripten;
    files.mkdirTree(path.slice(0, path.lastIndexOf("/")));
    const contents = new Uint8Array(size);
    Object.assign(files.create(path, 0o444), { contents, usedBytes: size });
    return contents;
  }

  boot(): Fault {
    try {
      this.python.Py_InitializeEx(0);
      const status = this.python.PyRun_SimpleString(this.emscripten.stringToNewUTF8("import pienza._boot"));
      return status === 0 ? undefined : "its modules did not load";
    } catch (thrown) {
      return faultOf(thrown);
    }
  }

  growTo(size: number): void {
    if (size > this.memory.buffer.byteLength) this.emscripten.growMemory(size);
  }

  resume(memory: number, fileSpace: number, fileCount: number, mountPoints: string): void {
    const { emscripten, python, files } = this;
    this.linker = new Linker(emscripten, this.exports, this.sealed, files, memory);
    for (const mountPoint of mountPoints.split(":")) mountHostFiles(emscripten.FS, mountPoint, files);
    limitFiles(emscripten, fileSpace, fileCount);
    emscripten.HEAPU32[emscripten._Py_EMSCRIPTEN_SIGNAL_HANDLING >>> 2] = 1;
    const stackStart = python.emscripten_stack_get_base() - C_STACK_SIZE;
    python.PyUnstable_ThreadState_SetStackProtection(python.PyThreadState_Get(), stackStart, C_STACK_SIZE);
    const component = python.PyImport_ImportModule(emscripten.stringToNewUTF8("pienza._component"));
    for (const name of ENTRY_POINTS) {
      this.entryPoints[name] = python.PyObject_GetAttrString(component, emscripten.stringToNewUTF8(name));
    }
  }

  enter(entryPoint: EntryPoint, length: number): Fault {
    const { python } = this;
    try {
      // The interpreter keeps its lock between calls, but lets go of it while it waits on the pipe.
      const lock = this.depth++ > 0 ? python.PyGILState_Ensure() : undefined;
      const argument = python.PyLong_FromLong(length);
      const result = argument && python.PyObject_CallOneArg(this.entryPoints[entryPoint], argument);
      if (result === 0) return "Python failed while it reported an error";
      python.Py_DecRef(argument);
      python.Py_DecRef(result);
      if (lock !== undefined) python.PyGILState_Release(lock);
      this.depth--;
      return undefined;
    } catch (thrown) {
      return faultOf(thrown);
    }
  }
}
