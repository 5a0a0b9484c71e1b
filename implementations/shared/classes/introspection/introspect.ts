import { didYouMean } from "../../../../runtime/spi.js";
import type { Files } from "../sources/files.js";
import { Resolver } from "../sources/resolver.js";
import { Diagnostics, type Outcome } from "../diagnostic.js";
import type { ClassModel } from "../model.js";
import { ClassReader } from "./class-reader.js";
import { Evaluator, type ClassValue } from "./evaluator.js";
import type { ModuleScope } from "./module-scope.js";

export interface ClassRequest {
  readonly path: string;
  /** Undefined asks for the default or only class. */
  readonly exportName: string | undefined;
  /** Whether the default export will do in place of `exportName`. */
  readonly acceptsDefault: boolean;
  /** The static method that makes instances, whatever the class says. */
  readonly factory?: string | undefined;
}

export interface IntrospectJob extends ClassRequest {
  readonly kind: "introspect";
  /** How many folders above the root may hold node_modules. */
  readonly levelsAbove: number;
}

/** Reads a class from its source, running none of it. */
export async function introspect(job: IntrospectJob, files: Files): Promise<Outcome<ClassModel>> {
  const diagnostics = new Diagnostics();
  const evaluator = new Evaluator(files, new Resolver(files, "node", job.levelsAbove), diagnostics);
  const scope = await evaluator.open(job.path);
  const found = scope && (await findClass(job, scope, evaluator, diagnostics));
  return diagnostics.outcome(
    found && (await new ClassReader(evaluator, diagnostics, job.factory).read(found.type, found.name)),
  );
}

interface ExportedClass {
  readonly name: string;
  readonly type: ClassValue;
}

async function findClass(
  { path, exportName, acceptsDefault }: IntrospectJob,
  scope: ModuleScope,
  evaluator: Evaluator,
  diagnostics: Diagnostics,
): Promise<ExportedClass | undefined> {
  const classesAmong = async (names: Iterable<string>) => {
    const classes: ExportedClass[] = [];
    for (const name of names) {
      const type = await evaluator.exported(scope, name);
      if (type?.kind !== "class" || classes.some((known) => known.type.node === type.node)) continue;
      classes.push({ name, type });
    }
    return classes;
  };
  const [wanted] = await classesAmong([exportName ?? "default"]);
  const [byDefault] = wanted ? [] : await classesAmong(["default"]);
  if (wanted) return wanted;
  if (byDefault && (acceptsDefault || byDefault.type.node.id?.name === exportName)) return byDefault;

  const classes = await classesAmong(scope.exports.keys());
  const names = classes.map(({ name }) => name);
  const refuse = (fault: string, remedy: string) =>
    diagnostics.error("ClassNotFoundException", undefined, `"${path}" ${fault}.`, remedy);
  const declare = "Export a class declaration, as in `export class Cart {}`.";
  if (exportName !== undefined) {
    const isUnusable = scope.values.has(exportName) || names.length === 0;
    refuse(`exports no class "${exportName}"`, isUnusable ? declare : didYouMean(exportName, names));
  } else if (classes.length === 0) refuse("exports no class", declare);
  else if (classes.length === 1) return classes[0];
  else refuse("exports several classes", `Name one in the export attribute: ${names.join(", ")}.`);
  return undefined;
}
