import type { Script } from "../sandbox/script.js";
import type { ProgramCode } from "./program.js";

export interface ScriptCode extends Script {
  readonly kind: "script";
}

/** A script with its imports. The completion value of `source` is a promise of its operations. */
export interface BundleCode extends Pick<ProgramCode, "source" | "file" | "sourceMap"> {
  readonly kind: "bundle";
}
