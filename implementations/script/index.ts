import { posix } from "node:path";
import {
  didYouMean,
  PathRefusal,
  type ImplementationType,
  type ResolveContext,
  type XmlElement,
} from "../../runtime/spi.js";
import type { Script } from "../shared/sandbox/script.js";
import type { Language } from "./language.js";
import { parametersOf } from "./parameters.js";

type Loader = () => Promise<{ default: Language }>;

const javascript: Loader = () => import("./javascript/index.js");
const python: Loader = () => import("./python/index.js");
const ruby: Loader = () => import("./ruby/index.js");

/** By Tuscany's name for each, which is a file extension, or by its plain name. */
const LANGUAGES = new Map(
  Object.entries({
    js: javascript,
    mjs: javascript,
    cjs: javascript,
    javascript,
    py: python,
    python,
    rb: ruby,
    ruby,
  }),
);

function reportTooLarge(
  subject: string,
  { location }: XmlElement,
  { monitor, limits }: ResolveContext,
): void {
  const message = `${subject} is larger than the limit of ${limits.sourceSize} bytes.`;
  const remedy = "Make it smaller, or have the host raise limits.sourceSize.";
  monitor.error("CompileLimitExceeded", location, message, remedy);
}

/** A file that is too large is not read. */
function isTooLarge(path: string, { contribution, limits }: ResolveContext): boolean {
  try {
    contribution.read(path, limits.sourceSize);
    return false;
  } catch (error) {
    if (!(error instanceof PathRefusal)) throw error;
    return error.messageId === "FileTooLarge";
  }
}

function readScript(element: XmlElement, context: ResolveContext): Script | undefined {
  const { monitor } = context;
  const file = element.attributes.get("script");
  // Tuscany lets even white space override the file, which only ever hides a script by accident.
  if (element.text.trim() !== "") {
    if (Buffer.byteLength(element.text) > context.limits.sourceSize) {
      reportTooLarge("The script", element, context);
      return undefined;
    }
    return {
      text: element.text,
      path: context.document,
      firstLine: element.textLocation.line ?? 1,
      isInline: true,
    };
  }
  if (file === undefined) {
    monitor.error(
      "ScriptMissing",
      element.location,
      "The element has no script.",
      'Add script="file", or write the script inside it.',
    );
    return undefined;
  }
  const found = context.locate([file], element.location);
  if (found === "missing") {
    const scripts = context.contribution.list().filter((path) => LANGUAGES.has(posix.extname(path).slice(1)));
    const remedy =
      scripts.length > 0
        ? didYouMean(file, scripts)
        : "Add it, relative to the contribution's root or beside the composite.";
    monitor.error(
      "UnresolvedComponentImplementation",
      element.location,
      `Script "${file}" was not found.`,
      remedy,
    );
  }
  if (typeof found === "string") return undefined;
  if (isTooLarge(found.path, context)) {
    reportTooLarge(`"${found.path}"`, element, context);
    return undefined;
  }
  const text = context.readText(found.path);
  return text === undefined ? undefined : { text, path: found.path, firstLine: 1, isInline: false };
}

const isPython = ({ name }: XmlElement) => name === "implementation.python";

function findLanguage(element: XmlElement, { monitor }: ResolveContext): Loader | undefined {
  if (isPython(element)) return python;
  const { attributes, location } = element;
  const name = attributes.get("language") ?? posix.extname(attributes.get("script") ?? "").slice(1);
  const load = LANGUAGES.get(name.toLowerCase());
  if (load === undefined) {
    const message =
      name === "" ? "The script's language is not given." : `Scripts in "${name}" are not supported.`;
    monitor.error(
      "UnknownScriptLanguage",
      location,
      message,
      'Set language to "js", "py" or "rb", or use a file with that extension.',
    );
  }
  return load;
}

const script: ImplementationType = {
  async resolve(element, context) {
    const isEmpty = !element.attributes.has("script") && element.text.trim() === "";
    const load = isEmpty ? undefined : findLanguage(element, context);
    const source = isEmpty || load ? readScript(element, context) : undefined;
    if (load === undefined || source === undefined) return undefined;
    const language = (await load()).default;
    const engine = await language({ ...source, passesWiring: isPython(element) }, element.location, context);
    return (
      engine && {
        ...engine,
        modes: ["sandbox"],
        parametersOf: (operation) => parametersOf(source.text, engine.language, operation),
        componentType: { services: [], references: [], properties: [], isOpen: true },
        sideFile: source.isInline ? undefined : source.path.replace(/(\.[^./]*)?$/, ".componentType"),
      }
    );
  },
};

export default script;
