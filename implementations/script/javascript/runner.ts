import type { Runner } from "../../../runtime/spi.js";
import { engineImage } from "./engine/image.js";
import type { ScriptCode } from "./index.js";
import { JavaScriptInstance } from "./instance.js";
import { programLoader, scriptLoader } from "./loaders.js";
import type { ProgramCode } from "./program.js";

export const runner: Runner<ScriptCode | ProgramCode> = {
  async start(code, environment) {
    const loader = code.kind === "program" ? await programLoader(code) : scriptLoader(code);
    return new JavaScriptInstance(loader, environment);
  },
  warm: () => Promise.resolve(engineImage()),
};
