import type { Script } from "../../shared/sandbox/script.js";

/** The files of the contribution that a script imports or reads, as guest/pienza/_library.py takes them. */
export interface Library {
  /** For `sys.path`. */
  readonly roots: readonly string[];
  /** Each comes after its parent. */
  readonly folders: readonly string[];
  readonly files: readonly (readonly [path: string, content: Uint8Array])[];
  readonly nativeModules: readonly string[];
  /** What is wrong with each wheel that cannot be used, for when a module is missing. */
  readonly faults: readonly string[];
}

/** What the host hands to the runner. */
export interface PythonCode {
  readonly script: Script;
  readonly library: Library;
  /** Found by the host, since a sandbox's thread has no environment variables. */
  readonly cacheFolder: string | undefined;
}
