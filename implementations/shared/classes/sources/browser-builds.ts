// Packages ship builds for browsers, which suit a sandbox as they need no files or sockets. But not all do.
import { isBuiltin } from "node:module";
import { MODULES } from "../../javascript/platform/catalogs.js";

/** Whether it names one of Node's modules that a sandbox has too. */
export const isInSandbox = (specifier: string): boolean => MODULES.has(specifier.replace(/^node:/, ""));

const DOCUMENT = /(?<![\w$.])document\.(createElement|implementation|querySelector|getElement)/;
const WINDOW = /(?<![\w$./])window\.[a-zA-Z]/;
const PARSERS = ["DOMParser", "XMLSerializer"];

const looksFor = (name: string, text: string) => new RegExp(`typeof[ (]${name}\\b`).test(text);

/** A minified bundle is made small for a page, by leaving out data and swapping Node's modules for imitations. */
export const isMadeForPages = (path: string): boolean => /[.-]min\.js$/.test(path);

const withoutComments = (text: string) => text.replace(/^[ \t]*(\/\/|\/?\*).*/gm, "");

/** A placeholder, which stands where a build was left out. */
export const isStub = (text: string): boolean => /^export ?\{\};?$/.test(withoutComments(text).trim());

/** One that asks first may still have no other way. */
export const usesDom = (text: string): boolean => DOCUMENT.test(withoutComments(text));

/** Whether it uses the DOM without asking if there is one. */
export function needsDom(text: string): boolean {
  const code = withoutComments(text);
  // Any other mention is of a class that the file imports, declares or looks for.
  const makes = (name: string) =>
    code.includes(`new ${name}`) && !new RegExp(`(?<!new )\\b${name}\\b`).test(code);
  return (
    PARSERS.some(makes) ||
    (DOCUMENT.test(code) && !looksFor("document", code)) ||
    (WINDOW.test(code) && !looksFor("window", code))
  );
}

/** A rough list, which is enough to judge a build by. */
export const importsIn = (text: string): string[] =>
  [...text.matchAll(/\b(?:require\(|from|import) ?["']([\w:/.@-]{1,100})["']/g)].map(([, name = ""]) => name);

/** Whether it imports a module of Node's that a sandbox lacks. */
export const needsNode = (text: string): boolean =>
  importsIn(text).some((name) => isBuiltin(name) && !isInSandbox(name));

/** Whether all that keeps it from browsers is modules that a sandbox has in full. */
export function suitsSandbox(text: string): boolean {
  const builtIns = importsIn(text).filter((name) => isBuiltin(name));
  return builtIns.length > 0 && builtIns.every((name) => isInSandbox(name) && !name.endsWith("crypto"));
}

export const usesNodeGlobals = (text: string): boolean => /\b(process|Buffer)\b/.test(text);

/** If not, its build for all but Node is one for bundlers, which may leave features out. */
export const namesBrowsers = ({ browser, exports, imports }: Readonly<Record<string, unknown>>): boolean =>
  browser !== undefined || /"(browser|worker)":/.test(JSON.stringify([exports, imports]));
