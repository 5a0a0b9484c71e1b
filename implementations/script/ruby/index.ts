import { MiB } from "../../../runtime/spi.js";
import { UnusableEngine } from "../../shared/sandbox/known-builds.js";
import type { Language } from "../language.js";
import { reportingRefusal } from "../library.js";
import { gatherLibrary } from "./gather.js";
import { locateBinary } from "./locate.js";
import type { RubyCode } from "./runner.js";

const ruby: Language = (script, element, context) =>
  Promise.resolve({
    language: "Ruby",
    sandboxMemory: { standard: 256 * MiB, least: 80 * MiB },
    runner: new URL("./runner.js", import.meta.url),
    wantsExactValues: true,
    checksInEngine: true,
    cannotAwait: true,
    takesClassesFromContract: true,
    async compile(): Promise<RubyCode | undefined> {
      const binaryPath = await locateBinary().catch((error: unknown) => {
        if (!(error instanceof UnusableEngine)) throw error;
        context.monitor.error("ScriptEngineMissing", element, error.message, error.remedy, error);
      });
      if (binaryPath === undefined) return undefined;
      const library = await reportingRefusal(element, context, () => gatherLibrary(script, context));
      return library && { script, library, binaryPath };
    },
  });

export default ruby;
