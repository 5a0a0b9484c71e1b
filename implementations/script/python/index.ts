import { MiB } from "../../../runtime/spi.js";
import type { Language } from "../language.js";
import { reportingRefusal } from "../library.js";
import type { PythonCode } from "./code.js";
import { gatherLibrary } from "./library/gather.js";
import { cacheFolder } from "./snapshot/cache-folder.js";

const python: Language = (script, element, context) =>
  Promise.resolve({
    language: "Python",
    sandboxMemory: { standard: 256 * MiB, least: 40 * MiB },
    runner: new URL("./runner.js", import.meta.url),
    wantsExactValues: true,
    checksInEngine: true,
    async compile(): Promise<PythonCode | undefined> {
      const files = await reportingRefusal(element, context, () => gatherLibrary(script, context));
      return files && { ...files, script, cacheFolder: cacheFolder() };
    },
  });

export default python;
