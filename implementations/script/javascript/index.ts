import { MiB } from "../../../runtime/spi.js";
import type { Language, Script } from "../language.js";

export interface ScriptCode extends Script {
  readonly kind: "script";
}

const javascript: Language = (script) =>
  Promise.resolve({
    language: "JavaScript",
    sandboxMemory: { standard: 64 * MiB, least: 8 * MiB },
    runner: new URL("./runner.js", import.meta.url),
    checksInEngine: true,
    compile: () => Promise.resolve<ScriptCode>({ kind: "script", ...script }),
  });

export default javascript;
