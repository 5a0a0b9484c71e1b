import type { Runner } from "../../../runtime/spi.js";
import type { BundleCode, ScriptCode } from "./code.js";
import { FIRST_PAGES, PAGE_SIZE } from "./engine/binary.js";
import { startEngine } from "./engine/image.js";
import { JavaScriptInstance } from "./instance.js";
import { bundleLoader, programLoader, scriptLoader } from "./loaders.js";
import type { ProgramCode } from "./program.js";

export const runner: Runner<ScriptCode | BundleCode | ProgramCode> = {
  async start(code, environment) {
    if (code.kind === "script") return new JavaScriptInstance(scriptLoader(code), environment);
    const loader = await (code.kind === "program" ? programLoader(code) : bundleLoader(code));
    return new JavaScriptInstance(loader, environment);
  },
  warm() {
    const { machine } = startEngine(FIRST_PAGES * PAGE_SIZE, {
      callHost: () => 0,
      interrupt: () => undefined,
    });
    // V8 compiles each function of the engine when it is first called.
    return Promise.resolve(machine.evaluate("(function (a) { return [{ a }]; })(1)", "warm.js"));
  },
};
