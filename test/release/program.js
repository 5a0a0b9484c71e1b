import { readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { ENTRY_POINTS, frozenPath, ROOT } from "./package.js";

export const RELEASED = readFileSync(frozenPath("declarations.txt"), "utf8");

/** Today's entry points in the form of the frozen file. tsconfig.json leads them to the source, so no .d.ts is needed. */
export const TODAY = Object.entries(ENTRY_POINTS)
  .map(([name, specifier]) => `export * as ${name} from "${specifier}";`)
  .join("\n");

/** Compiles declaration files that are given as text, by name, with the project's own options. */
export function compile(texts) {
  const { config } = ts.readConfigFile(join(ROOT, "tsconfig.json"), ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, ROOT);
  const pathOf = (name) => frozenPath(`${name}.d.ts`).replaceAll("\\", "/");
  const files = new Map(Object.entries(texts).map(([name, text]) => [pathOf(name), text]));
  const host = ts.createCompilerHost(options);
  host.readFile = (path) => files.get(path) ?? ts.sys.readFile(path);
  const program = ts.createProgram([...files.keys()], { ...options, skipLibCheck: false }, host);
  const checker = program.getTypeChecker();
  const fileOf = (name) => program.getSourceFile(pathOf(name));
  return {
    program,
    moduleOf: (name) => checker.getSymbolAtLocation(fileOf(name)),
    errorsOf: (name) =>
      [...program.getSyntacticDiagnostics(fileOf(name)), ...program.getSemanticDiagnostics(fileOf(name))].map(
        ({ messageText }) => ts.flattenDiagnosticMessageText(messageText, "\n"),
      ),
  };
}
