import type { Runner } from "../../../runtime/spi.js";
import type { ProgramCode } from "../javascript/program.js";
import { startNative, type NativeCode } from "./native-runner.js";

export type TypeScriptCode = ProgramCode | NativeCode;

export const runner: Runner<TypeScriptCode> = {
  async start(code, environment) {
    if (code.kind === "native") return startNative(code, environment);
    const sandbox = await import("../javascript/runner.js");
    return sandbox.runner.start(code, environment);
  },
};
