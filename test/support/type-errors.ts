import { join, relative } from "node:path";
import ts from "typescript";
import { ROOT } from "./child.js";

/** Checks these files alone, against Pienza's source. */
export function typeErrors(folder, names) {
  const paths = names.map((name) => join(folder, name));
  const program = ts.createProgram(paths, {
    strict: true,
    experimentalDecorators: true,
    target: ts.ScriptTarget.ESNext,
    module: ts.ModuleKind.NodeNext,
    types: [],
    paths: { pienza: [join(ROOT, "runtime/index.ts")], "pienza/spi": [join(ROOT, "runtime/spi.ts")] },
  });
  return paths
    .map((path) => program.getSourceFile(path))
    .flatMap((file) => [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)])
    .map(({ file, start }) => {
      const line = file.text.slice(0, start).split("\n").length - 1;
      return `${relative(folder, file.fileName)}:${line}`;
    });
}
