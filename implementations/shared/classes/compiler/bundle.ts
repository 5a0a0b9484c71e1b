import { readFile } from "node:fs/promises";
import type { BuildFailure, Message } from "esbuild";
import { build } from "../../../../runtime/internal/esbuild.js";
import { OWN_SOURCE } from "../../javascript/source-map.js";
import { Diagnostics, type Diagnostic, type Outcome } from "../diagnostic.js";
import { holdsDataObjects, type Place } from "../model.js";
import { syntaxError } from "../syntax.js";
import type { Files } from "../sources/files.js";
import { withMendedHelper } from "./decorators.js";
import type { Bundle, BundleJob, Bundling } from "./job.js";
import { LOADER } from "./modules/contract.js";
import { withLoader } from "./modules/emit.js";
import { OBJECT_IMPORT, PORTABLE_EXPORTS, SCRIPT_EXPORTS } from "./own-modules.js";
import { META, Sources, USER_SOURCE, type Detail } from "./sources-plugin.js";
import { hoistYields } from "./yield-in-loops.js";

let container: Promise<string> | undefined;

/**
 * A bundle is one call: of this function, with the user's modules and then with what `withLoader` adds. They are
 * not nested, as QuickJS keeps a copy of each function's text, and as CommonJS must be outside all strict code.
 */
async function starter(job: Bundling): Promise<string> {
  const head = "(run, link, table) =>";
  const modules = "(linker) => run(linker, link?.(table, linker))";
  if (job.kind === "script") return `${head} (${modules})({})`;
  // The script's value is a program factory, and the container runs the modules.
  const { model } = job;
  container ??= readFile(new URL("../container/program.guest.js", import.meta.url), "utf8");
  const [script, settings] = "classes" in model ? [model.container, model.plan] : [await container, model];
  const factory = `(host) => guest.createProgram(host, ${JSON.stringify(settings)}, ${modules})`;
  return `${head} {\n${script}\nreturn ${factory};\n}`;
}

export async function bundle(job: Bundling, files: Files): Promise<Outcome<Bundle>> {
  const diagnostics = new Diagnostics();
  const sources = new Sources(job, files, diagnostics);
  const banner = `(${await starter(job)})(async (__pienza, ${LOADER}) => {\n"use strict";`;
  const footer = "return __pienza.operations;\n}";
  const result = await build({
    entryPoints: ["entry"],
    outfile: "bundle.js",
    write: false,
    bundle: true,
    // The one format that allows top-level await. Nothing is imported or exported, so it fits in a function.
    format: "esm",
    platform: "neutral",
    target: "es2022",
    supported: { "dynamic-import": false },
    banner: { js: banner },
    footer: { js: footer },
    keepNames: true,
    sourcemap: "external",
    sourcesContent: false,
    legalComments: "none",
    logLevel: "silent",
    tsconfigRaw: { compilerOptions: { experimentalDecorators: true } },
    define: {
      "import.meta": META,
      __dirname: `${META}.dirname`,
      __filename: `${META}.filename`,
      ...(job.platform === "sandbox" && { "process.env.NODE_ENV": '"production"' }),
    },
    plugins: [sources.plugin],
  }).catch((error: unknown) => {
    if (error instanceof Error && "errors" in error) return error as BuildFailure;
    throw error;
  });
  sources.warnOfMalformedFiles();
  for (const message of result.errors) diagnostics.add(describe(message, "error", job));
  for (const message of result.warnings) {
    const detail = message.detail as Detail | undefined;
    if (detail === undefined) continue;
    if (detail.onlyFor === undefined) diagnostics.add(describe(message, "warning", job));
    else if (sources.isSureToLoad(detail.onlyFor)) diagnostics.add(describe(message, "error", job));
  }
  if (result instanceof Error) return diagnostics.outcome<Bundle>(undefined);
  const output = (suffix: string) => result.outputFiles.find(({ path }) => path.endsWith(suffix))?.text ?? "";
  const map = JSON.parse(output(".map")) as { sources: string[] };
  const mended = withMendedHelper(output(".js"));
  const code = job.platform === "sandbox" ? hoistYields(mended) : mended;
  const { source, verbatim } = await withLoader(code, await sources.rows(), job);
  return diagnostics.outcome({
    source: `${source})`,
    importsObjects: code.includes(OBJECT_IMPORT) || (job.kind === "bundle" && takesDataObjects(job.model)),
    file: `${job.path}.bundle`,
    sourceMap: JSON.stringify({
      ...map,
      sources: map.sources.map((each) => userPath(each) ?? OWN_SOURCE),
      x_verbatim: verbatim,
    }),
  });
}

const takesDataObjects = (model: BundleJob["model"]) =>
  "classes" in model ? model.holdsDataObjects : holdsDataObjects(model);

function userPath(source: string): string | undefined {
  return source.startsWith(USER_SOURCE) ? source.slice(USER_SOURCE.length) : undefined;
}

function placeOf({ location }: Message): Place | undefined {
  const file = location ? userPath(location.file) : undefined;
  if (!location || file === undefined) return undefined;
  // esbuild counts bytes.
  const column = Buffer.from(location.lineText).subarray(0, location.column).toString().length + 1;
  return { file, line: location.line, column };
}

function describe(message: Message, severity: Diagnostic["severity"], job: Bundling): Diagnostic {
  const place = placeOf(message);
  const detail = message.detail as Detail | Error | undefined;
  if (detail instanceof Error) throw detail;
  if (detail)
    return { severity, place, messageId: detail.messageId, message: message.text, remedy: detail.remedy };
  const [, module, name] = /^No matching export in "(.*)" for import (".*")$/.exec(message.text) ?? [];
  if (module === undefined || name === undefined) return syntaxError(place, message.text);
  const path = userPath(module);
  const offered =
    job.kind === "script"
      ? `A script has ${SCRIPT_EXPORTS.join(", ")}.`
      : `Every mode has ${PORTABLE_EXPORTS.join(", ")}.`;
  return {
    severity,
    messageId: "ImportNotFound",
    place,
    message: `"${path ?? "pienza"}" has no export ${name} that this component can use.`,
    remedy:
      path === undefined ? offered : "Export it, or use `import type` or `export type` if it is a type.",
  };
}
