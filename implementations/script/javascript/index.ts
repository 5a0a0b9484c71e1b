import { MiB, type Configuration, type Location, type ResolveContext } from "../../../runtime/spi.js";
import type { BundleCode, ScriptCode } from "../../shared/javascript/code.js";
import type { Script } from "../../shared/sandbox/script.js";
import type { Language } from "../language.js";

/** Spares most scripts the compiler, which tells real imports from those in comments and strings. */
const MAY_NEED_COMPILER =
  /\brequire\s*[(.]|\bimport\s*[("'{*/.]|\bfrom\s*["']|\b__(dir|file)name\b|\byield\b|\busing\s+[\w$]+\s*(=|of\b)/;

/** Whether a reference stands near a combinator or a `then`. Only then is a script parsed for the sake of a warning. */
function mayBeTakenForPromise(name: string, text: string): boolean {
  if (!/^\w+$/.test(name)) return false;
  const use = String.raw`\b${name}\s*[.[?,]`;
  return new RegExp(String.raw`\bPromise\.(all|race|any)[^]{0,300}?${use}|${use}[^;]{0,300}?\.then\b`).test(
    text,
  );
}

function suspectsIn({ text }: Script, configuration: Configuration | undefined): string[] {
  const { references = [], asyncReferences = [] } = configuration ?? {};
  return references
    .map(({ name }) => name)
    .filter((name) => !asyncReferences.includes(name) && mayBeTakenForPromise(name, text));
}

async function compile(
  script: Script,
  element: Location,
  context: ResolveContext,
  configuration: Configuration | undefined,
): Promise<ScriptCode | BundleCode | undefined> {
  const standalone = { kind: "script", ...script } as const;
  const suspects = suspectsIn(script, configuration);
  if (suspects.length === 0 && !MAY_NEED_COMPILER.test(script.text)) return standalone;
  const { ClassLoader } = await import("../../shared/classes/class-loader.js");
  const inlineText = script.isInline ? "\n".repeat(script.firstLine - 1) + script.text : undefined;
  const output = await new ClassLoader(context, element).bundleScript(script.path, inlineText, suspects);
  if (output === undefined) return undefined;
  if ("source" in output) return { kind: "bundle", ...output };
  return { ...standalone, text: output.text.slice(script.isInline ? script.firstLine - 1 : 0) };
}

const javascript: Language = (script, element, context) =>
  Promise.resolve({
    language: "JavaScript",
    sandboxMemory: { standard: 64 * MiB, least: 8 * MiB },
    runner: new URL("../../shared/javascript/runner.js", import.meta.url),
    checksInEngine: true,
    takesClassesFromContract: true,
    compile: (_, configuration) => compile(script, element, context, configuration),
  });

export default javascript;
