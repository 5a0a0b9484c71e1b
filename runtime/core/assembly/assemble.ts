import { Documents } from "../contribution/documents.js";
import { openSource, type OpenedSource, type Source } from "../contribution/source.js";
import { Allowance, AllowanceSpent } from "./allowance.js";
import type { Assembly } from "./assembly.js";
import { build } from "./build/build.js";
import type { AssembleOptions, Context } from "./context.js";
import type { CompositeModel } from "./model.js";
import { CompositeFinder } from "./resolve/composite-finder.js";
import { CompositeLoader } from "./resolve/composites.js";
import { findDeployables } from "./resolve/deployables.js";
import { openLibrary } from "./resolve/libraries.js";
import { Resolver } from "./resolve/resolve.js";

export type { AssembleOptions };

/** Reads, resolves and builds, running none of the user's code. Undefined if no composite could be read at all. */
export async function assemble(source: Source, options: AssembleOptions): Promise<Assembly | undefined> {
  const opened = await openSource(source, options);
  return opened && assembleOpened(opened, options);
}

export async function assembleOpened(
  opened: OpenedSource,
  options: AssembleOptions,
): Promise<Assembly | undefined> {
  const { limits, monitor, isTrusted } = options;
  const documents = new Documents(opened.contribution, limits, monitor);
  try {
    return await runPhases(opened, { ...options, documents, allowance: new Allowance(isTrusted) });
  } catch (error) {
    if (!(error instanceof AllowanceSpent)) throw error;
    const remedy = "Simplify them: this is all that an untrusted contribution may take.";
    monitor.error("CompositeTooLarge", error.location, error.message, remedy);
    return undefined;
  }
}

async function runPhases(
  { contribution, composite: path, name }: OpenedSource,
  context: Context,
): Promise<Assembly | undefined> {
  const library = await openLibrary(context);
  const finder = new CompositeFinder(context);
  const loader = new CompositeLoader(finder, context);
  const files =
    path === undefined ? findDeployables(library, { file: name }, finder, context) : [{ library, path }];
  const composites = new Set<CompositeModel>();
  for (const file of files ?? []) {
    const composite = await loader.load(file);
    if (composite) composites.add(composite);
  }
  if (composites.size === 0 && files?.length !== 0) return undefined;
  const assembly = await build(await new Resolver(loader, context).resolve([...composites]), context);
  const isExporter = context.isTrusted && library.manifest.exports.length > 0;
  return { ...assembly, exporter: isExporter ? contribution : undefined };
}
