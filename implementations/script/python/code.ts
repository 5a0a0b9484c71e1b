import type { Script } from "../../shared/sandbox/script.js";
import type { StoredFiles } from "./files/stored-files.js";

/** What guest/pienza/_library.py must know of a script's files. */
export interface Library {
  /** For `sys.path`. */
  readonly roots: readonly string[];
  /** The remedy for each module that was compiled for another platform. */
  readonly foreignModules: readonly (readonly [name: string, remedy: string])[];
  /** What is wrong with each wheel that cannot be used, for when a module is missing. */
  readonly faults: readonly string[];
}

/** The files of the contribution that a script can see. */
export interface LibraryFiles {
  readonly library: Library;
  /** The user's own, by their paths. They are read at the load, so that they are all of one version. */
  readonly files: ReadonlyMap<string, Uint8Array>;
  /** Packages, by the folder or wheel that they are in. */
  readonly installed: readonly (readonly [root: string, files: StoredFiles])[];
}

/** What the host hands to the runner. */
export interface PythonCode extends LibraryFiles {
  readonly script: Script;
  /** Found by the host, since a sandbox's thread has no environment variables. */
  readonly cacheFolder: string | undefined;
}
