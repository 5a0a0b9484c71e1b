import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { Contribution } from "../../contribution/contribution.js";
import { Documents } from "../../contribution/documents.js";
import { statsOf } from "../../contribution/folder.js";
import { openSource } from "../../contribution/source.js";
import type { Context } from "../context.js";
import { Library, type Share } from "../library.js";
import { readManifest } from "../read/manifest.js";

/** Reads a manifest and follows its imports. `opened` holds each under its `key`, since contributions may import from one another. */
export async function openLibrary(
  context: Context,
  opened = new Map<unknown, Library>(),
  key: unknown = context.documents.contribution.directory,
): Promise<Library> {
  const { documents, monitor } = context;
  const library = new Library(documents, readManifest(context));
  opened.set(key, library);
  for (const share of library.manifest.imports) {
    if (!context.isTrusted) {
      const message = "An untrusted contribution cannot import from another.";
      monitor.error("ImportNotAllowed", share.location, message, "Copy the files into this one.");
      continue;
    }
    if (library.link(share, await candidatesFor(share, context, opened))) continue;
    if (library.manifest.exports.some(({ kind, name }) => kind === share.kind && name === share.name))
      continue;
    monitor.warning(
      "UnresolvedImport",
      share.location,
      `No contribution exports the ${share.kind} "${share.name}".`,
      'Add one that does before this one, or give its folder or archive as location="...".',
    );
  }
  return library;
}

async function candidatesFor(
  share: Share,
  context: Context,
  opened: Map<unknown, Library>,
): Promise<Library[]> {
  const open = (contribution: Contribution, key: unknown) => {
    const documents = new Documents(contribution, context.limits, context.monitor);
    return openLibrary({ ...context, documents }, opened, key);
  };
  const path = pathOf(share.from, context.documents.contribution);
  if (path === undefined) {
    const libraries = [];
    for (const exporter of context.exporters ?? [])
      libraries.push(opened.get(exporter) ?? (await open(exporter, exporter)));
    return libraries;
  }
  const known = opened.get(path);
  if (known) return [known];
  const source = await openSource(path, { ...context, root: undefined });
  return source ? [await open(source.contribution, path)] : [];
}

/** Undefined unless the location is on disk: in Tuscany it is as often just a name for the exporter. */
function pathOf(location: string | undefined, importer: Contribution): string | undefined {
  if (location === undefined) return undefined;
  const isFileUrl = /^file:\/\/\/(?!.*%2f)/i.test(location) && URL.canParse(location);
  const path = isFileUrl ? fileURLToPath(location) : resolve(importer.directory ?? "", location);
  return statsOf(path) ? resolve(path) : undefined;
}
