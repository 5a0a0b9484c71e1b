import { MiB } from "../../../runtime/spi.js";
import type { Language } from "../language.js";
import type { PythonCode } from "./code.js";
import { cacheFolder } from "./snapshot/cache-folder.js";

const python: Language = (script) =>
  Promise.resolve({
    language: "Python",
    sandboxMemory: { standard: 256 * MiB, least: 40 * MiB },
    runner: new URL("./runner.js", import.meta.url),
    wantsExactValues: true,
    checksInEngine: true,
    compile: () => Promise.resolve<PythonCode>({ script, cacheFolder: cacheFolder() }),
  });

export default python;
