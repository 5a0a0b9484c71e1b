import { MiB } from "../../../runtime/spi.js";
import type { Language } from "../language.js";
import { locateBinary, RUBY_PACKAGE } from "./locate.js";
import type { RubyCode } from "./runner.js";

const ruby: Language = (script, element, { monitor }) =>
  Promise.resolve({
    language: "Ruby",
    sandboxMemory: { standard: 256 * MiB, least: 80 * MiB },
    runner: new URL("./runner.js", import.meta.url),
    wantsExactValues: true,
    checksInEngine: true,
    compile(): Promise<RubyCode | undefined> {
      const binaryPath = locateBinary();
      if (binaryPath === undefined) {
        monitor.error(
          "ScriptEngineMissing",
          element,
          `Ruby scripts need the package ${RUBY_PACKAGE}, which is not installed.`,
          `Run: npm install ${RUBY_PACKAGE}`,
        );
      }
      return Promise.resolve(binaryPath === undefined ? undefined : { script, binaryPath });
    },
  });

export default ruby;
