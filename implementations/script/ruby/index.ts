import { MiB } from "../../../runtime/spi.js";
import type { Language } from "../language.js";
import { reportingRefusal } from "../library.js";
import { gatherLibrary } from "./gather.js";
import { locateBinary, RUBY_PACKAGE } from "./locate.js";
import type { RubyCode } from "./runner.js";

const ruby: Language = (script, element, context) =>
  Promise.resolve({
    language: "Ruby",
    sandboxMemory: { standard: 256 * MiB, least: 80 * MiB },
    runner: new URL("./runner.js", import.meta.url),
    wantsExactValues: true,
    checksInEngine: true,
    takesClassesFromContract: true,
    async compile(): Promise<RubyCode | undefined> {
      const binaryPath = locateBinary();
      if (binaryPath === undefined) {
        context.monitor.error(
          "ScriptEngineMissing",
          element,
          `Ruby scripts need the package ${RUBY_PACKAGE}, which is not installed.`,
          `Run: npm install ${RUBY_PACKAGE}`,
        );
        return undefined;
      }
      const library = await reportingRefusal(element, context, () => gatherLibrary(script, context));
      return library && { script, library, binaryPath };
    },
  });

export default ruby;
