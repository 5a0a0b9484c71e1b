import PYODIDE from "../builds.json" with { type: "json" };
import { Errno, type Emscripten, type Import } from "./emscripten.js";
import type { Linker } from "./linker.js";
import { CHECK_DEADLINE, FILL_RANDOM, PIPE, type Host } from "./protocol.js";

const words = (text: string) => text.trim().split(/\s+/);

/** Emscripten's own functions that stay. They reach only the in-memory files and the clock. */
const KEPT = new Set([
  ...words(`openat stat64 lstat64 fstat64 newfstatat getcwd chdir fchdir getdents64 fcntl64 ioctl dup dup3
    readlinkat faccessat mkdirat rmdir unlinkat renameat truncate64 ftruncate64 fdatasync chmod fchmod
    fchmodat2 fchown32 utimensat`).map((name) => `__syscall_${name}`),
  ...words(`fd_pread fd_pwrite fd_close fd_seek fd_sync fd_fdstat_get clock_time_get clock_res_get
    environ_get environ_sizes_get emscripten_get_now emscripten_date_now emscripten_get_heap_max
    _gmtime_js _timegm_js _Py_emscripten_runtime _emscripten_get_progname`),
]);

const EAI_FAIL = -4;
const FFI_BAD_ABI = 2;
/** In words from the start of an `ffi_cif`: how many arguments there are, and how many of them are fixed. */
const ARGUMENT_COUNTS = [1, 6];
/** The limit of ctypes itself. */
const MOST_ARGUMENTS = 1024;

/** Refusals that Python turns into an OSError, and questions about things that do not exist here. */
const FIXED_ANSWERS = new Map<string, number | null>([
  ["__syscall_socket", -Errno.EACCES],
  ["__syscall_getuid32_js", 0],
  ["__syscall_umask_js", 0],
  ["getaddrinfo", EAI_FAIL],
  ["getnameinfo", EAI_FAIL],
  ["getprotobyname", 0],
  // Each callback of ctypes would compile a module of its own.
  ["ffi_prep_closure_loc_js", FFI_BAD_ABI],
  ["_emscripten_system", -Errno.ENOSYS],
  ["_mmap_js", -Errno.ENOSYS],
  ["_setitimer_js", -Errno.ENOSYS],
  ["_try_fcntl64", 0],
  ["_try_shutdown", 0],
  ["_maybe_poll_async", null],
  ["can_run_sync_js", 0],
  ["__hiwire_deduplicate_new", null],
]);

const EXITS = new Set([
  "exit",
  "proc_exit",
  "_abort_js",
  "__assert_fail",
  "_emscripten_runtime_keepalive_clear",
]);
const UTC = [85, 84, 67, 0];
/** In words from the start of a `struct tm`. */
const { TM_ISDST, TM_GMTOFF } = PYODIDE.timeFields;

/** A build that renames one of these would have it refused in silence, so a test looks for each. */
export const LISTED_IMPORTS = [...KEPT, ...FIXED_ANSWERS.keys(), ...EXITS];

interface Context {
  readonly emscripten: Emscripten;
  readonly host: Host;
  readonly onGrowthRefused: () => void;
  /** There is none before the snapshot. */
  readonly linker: () => Linker | undefined;
}

/**
 * Replaces, in place, every function that the interpreter could import. In place matters:
 * Emscripten also puts some of them into the function table, taking them from this same object.
 * Gives a copy, to which nothing is added later.
 */
export function sealImports(
  imports: Record<string, unknown>,
  context: Context,
): ReadonlyMap<string, unknown> {
  const replacements = ownImports({ ...imports } as Record<string, Import>, context);
  for (const [name, original] of Object.entries(imports)) {
    if (typeof original !== "function" || KEPT.has(name)) continue;
    const sealed = replacements.get(name) ?? refusal(name);
    sealed.sig = (original as Import).sig;
    imports[name] = sealed;
  }
  return new Map(Object.entries(imports));
}

function refusal(name: string): Import {
  const answer = FIXED_ANSWERS.get(name);
  if (answer !== undefined) return () => answer;
  if (name.startsWith("__syscall_")) return () => -Errno.ENOSYS;
  return () => {
    throw new Error(EXITS.has(name) ? "the interpreter exited" : `${name} is not available in the sandbox`);
  };
}

function ownImports(
  originals: Record<string, Import>,
  { emscripten, host, onGrowthRefused, linker }: Context,
): Map<string, Import> {
  const original = (name: string): Import => {
    const found = originals[name];
    if (found === undefined) throw new Error(`This version of pyodide lacks the import ${name}.`);
    return found;
  };
  const resizeHeap = original("emscripten_resize_heap");
  const gmtime = original("_gmtime_js");
  const timegm = original("_timegm_js");
  const callByPointer = original("ffi_call_js");
  const tableEntries: (Import | undefined)[] = [];

  const withPipe =
    (transfer: Import): Import =>
    (descriptor, vectors, count, result) => {
      if (descriptor < PIPE) return transfer(descriptor, vectors, count, result);
      const vector = vectors >>> 2;
      const answer = host(descriptor, emscripten.HEAPU32[vector] ?? 0, emscripten.HEAPU32[vector + 1] ?? 0);
      // Looked up afresh, as a call that came back in may have grown the memory.
      emscripten.HEAPU32[result >>> 2] = answer;
      return 0;
    };

  const markAsUtc = (time: number) => {
    emscripten.HEAPU32[(time >>> 2) + TM_ISDST] = emscripten.HEAPU32[(time >>> 2) + TM_GMTOFF] = 0;
  };

  return new Map(
    Object.entries<Import>({
      fd_read: withPipe(original("fd_read")),
      fd_write: withPipe(original("fd_write")),
      _dlopen_js: (handle) => linker()?.open(handle >>> 0) ?? 0,
      _dlsym_js: (handle, name) => linker()?.find(handle >>> 0, name >>> 0) ?? 0,
      // It calls only what is in the table, as a compiled module can.
      ffi_call_js(description, ...rest) {
        const counts = ARGUMENT_COUNTS.map(
          (field) => emscripten.HEAPU32[((description >> 2) + field) >>> 0] ?? 0,
        );
        if (Math.max(...counts) > MOST_ARGUMENTS) throw new Error("a call had too many arguments");
        return callByPointer(description, ...rest);
      },
      ffi_closure_alloc_js: (size) => emscripten._calloc(size, 1),
      ffi_closure_free_js: (closure) => emscripten._free(closure),
      random_get: (address, length) => host(FILL_RANDOM, address >>> 0, length >>> 0),
      // Past the deadline this throws through the interpreter, where no `except` can catch it.
      _Py_CheckEmscriptenSignals_Helper: () => host(CHECK_DEADLINE, 0, 0),
      // Where V8 lacks WasmGC, every call of a built-in passes here, and reading the table is slow.
      _PyEM_TrampolineCall_JS: (index, first, second, third) =>
        (tableEntries[index] ??= emscripten.wasmTable.get(index) as Import)(first, second, third),
      emscripten_resize_heap(size) {
        const hasGrown = resizeHeap(size);
        if (!hasGrown) onGrowthRefused();
        return hasGrown;
      },
      // Local time is UTC: the host's zone is none of a guest's business, and a snapshot would freeze it.
      _tzset_js(offset, hasSummerTime, name, summerName) {
        emscripten.HEAPU32[offset >>> 2] = emscripten.HEAPU32[hasSummerTime >>> 2] = 0;
        for (const address of [name, summerName]) emscripten.HEAPU8.set(UTC, address >>> 0);
      },
      _localtime_js(seconds, time) {
        gmtime(seconds, time);
        markAsUtc(time);
      },
      _mktime_js(time) {
        const seconds = timegm(time) as number;
        gmtime(seconds, time);
        markAsUtc(time);
        return seconds;
      },
    }),
  );
}
