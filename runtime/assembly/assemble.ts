import { Documents } from "../contribution/documents.js";
import { openSource, type OpenedSource, type Source } from "../contribution/source.js";
import type { Assembly } from "./assembly.js";
import { build } from "./build/build.js";
import type { AssembleOptions } from "./context.js";
import { readComposite } from "./read/composite.js";
import { findDeployables } from "./read/deployables.js";
import { resolveComponents } from "./resolve/resolve.js";

export type { AssembleOptions };

/** Reads, resolves and builds, running none of the user's code. Undefined if no composite could be read at all. */
export async function assemble(source: Source, options: AssembleOptions): Promise<Assembly | undefined> {
  const opened = await openSource(source, options);
  return opened && assembleOpened(opened, options);
}

export async function assembleOpened(
  { contribution, composite, name }: OpenedSource,
  options: AssembleOptions,
): Promise<Assembly | undefined> {
  const context = { ...options, documents: new Documents(contribution, options.limits, options.monitor) };
  const paths = composite === undefined ? findDeployables({ file: name }, context) : [composite];
  const composites = paths.flatMap((path) => readComposite(path, context) ?? []);
  if (composites.length === 0) return undefined;
  const wires = composites.flatMap((each) => each.wires);
  return build(await resolveComponents(composites, context), wires, context);
}
