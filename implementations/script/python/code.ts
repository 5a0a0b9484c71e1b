import type { Script } from "../language.js";

/** What the host hands to the runner. */
export interface PythonCode {
  readonly script: Script;
  /** Found by the host, since a sandbox's thread has no environment variables. */
  readonly cacheFolder: string | undefined;
}
