import { MiB, type Location, type ResolveContext } from "../../../runtime/spi.js";
import type { BundleCode, ScriptCode } from "../../shared/javascript/code.js";
import type { Script } from "../../shared/sandbox/script.js";
import type { Language } from "../language.js";

/** Spares most scripts the compiler, which tells real imports from those in comments and strings. */
const MAY_IMPORT = /\brequire\s*\(|\bimport\s*[("'{*/]|\bfrom\s*["']/;

async function compile(
  script: Script,
  element: Location,
  context: ResolveContext,
): Promise<ScriptCode | BundleCode | undefined> {
  const standalone = { kind: "script", ...script } as const;
  if (!MAY_IMPORT.test(script.text)) return standalone;
  const { ClassLoader } = await import("../../shared/classes/class-loader.js");
  const inlineText = script.isInline ? "\n".repeat(script.firstLine - 1) + script.text : undefined;
  const output = await new ClassLoader(context, element).bundleScript(script.path, inlineText);
  return output === "standalone" ? standalone : output && { kind: "bundle", ...output };
}

const javascript: Language = (script, element, context) =>
  Promise.resolve({
    language: "JavaScript",
    sandboxMemory: { standard: 64 * MiB, least: 8 * MiB },
    runner: new URL("../../shared/javascript/runner.js", import.meta.url),
    checksInEngine: true,
    takesClassesFromContract: true,
    compile: () => compile(script, element, context),
  });

export default javascript;
