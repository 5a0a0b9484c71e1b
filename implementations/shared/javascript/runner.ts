import type { Runner } from "../../../runtime/spi.js";
import type { BundleCode, ScriptCode } from "./code.js";
import { startQuickJs, warmQuickJs } from "./engine/quickjs.js";
import { JavaScriptInstance } from "./instance.js";
import { bundleLoader, programLoader, scriptLoader } from "./loaders.js";
import type { ProgramCode } from "./program.js";

export const runner: Runner<ScriptCode | BundleCode | ProgramCode> = {
  async start(code, environment) {
    if (code.kind === "script") return new JavaScriptInstance(startQuickJs, scriptLoader(code), environment);
    const loader = await (code.kind === "program" ? programLoader(code) : bundleLoader(code));
    return new JavaScriptInstance(startQuickJs, loader, environment);
  },
  warm() {
    warmQuickJs();
    return Promise.resolve();
  },
};
