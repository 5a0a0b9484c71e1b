import type { Outcome } from "../diagnostic.js";
import { parseSource } from "../syntax.js";
import type { Files } from "../sources/files.js";
import type { ScriptJob, ScriptOutput } from "./job.js";
import { shapeOf } from "./script-shape.js";
import { warnOfSynchronousCalls } from "./synchronous-calls.js";
import { hoistYields } from "./yield-in-loops.js";

/** Bundles a JavaScript script, if it really imports. Only then is the bundler loaded. */
export async function compileScript(job: ScriptJob, given: Files): Promise<Outcome<ScriptOutput>> {
  const files: Files = {
    isTrusted: given.isTrusted,
    list: (prefix) => given.list(prefix),
    find: (paths) => given.find(paths),
    read: async (path) => (path === job.path ? job.inlineText : undefined) ?? given.read(path),
  };
  const text = (await files.read(job.path)) ?? "";
  const program = parseSource(job.path, text);
  // A script that does not parse is left to the engine, which reports it like any other.
  if ("severity" in program) return { value: { text: hoistYields(text) }, diagnostics: [] };
  const shape = shapeOf(job.path, program);
  const warnings = warnOfSynchronousCalls(job.path, program, job.suspects);
  if (shape === undefined) return { value: { text: hoistYields(text) }, diagnostics: warnings };
  const { bundle } = await import("./bundle.js");
  const { value, diagnostics } = await bundle({ ...job, ...shape }, files);
  return { value, diagnostics: [...diagnostics, ...warnings] };
}
