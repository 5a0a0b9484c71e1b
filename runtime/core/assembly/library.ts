import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { Contribution } from "../contribution/contribution.js";
import { Documents } from "../contribution/documents.js";
import { statsOf } from "../contribution/folder.js";
import { openSource } from "../contribution/source.js";
import { append } from "../util/collections.js";
import type { Context } from "./context.js";
import { readManifest, type Manifest, type Share } from "./read/manifest.js";

const keyOf = ({ kind, name }: Pick<Share, "kind" | "name">) => `${kind} ${name}`;

/** "a.b.*" stands for the package a.b and those under it. */
function covers({ kind, name: pattern }: Share, wanted: Pick<Share, "kind" | "name">): boolean {
  if (kind !== wanted.kind) return false;
  const isWildcard = kind === "package" && pattern.endsWith(".*");
  return isWildcard ? `${wanted.name}.`.startsWith(pattern.slice(0, -1)) : pattern === wanted.name;
}

/** A contribution, with the others that it imports from. */
export class Library {
  private readonly links = new Map<string, { readonly share: Share; readonly exporter: Library }[]>();

  private constructor(
    readonly documents: Documents,
    readonly manifest: Manifest,
  ) {}

  /** `opened` holds each under its `key`, since contributions may import from one another. */
  static async open(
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
      const exporters = (await library.candidatesFor(share, context, opened)).filter(
        (other) =>
          other !== library &&
          other.manifest.exports.some((each) => covers(each, share) || covers(share, each)),
      );
      for (const exporter of exporters) append(library.links, share.kind, { share, exporter });
      if (exporters.length > 0 || library.manifest.exports.some((each) => keyOf(each) === keyOf(share)))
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

  imports(kind: Share["kind"], name: string): boolean {
    return this.manifest.imports.some((share) => covers(share, { kind, name }));
  }

  /** Where to look for a namespace, package or resource: those that export it to this one, and then itself. */
  sourcesOf(kind: Share["kind"], name: string): Library[] {
    const wanted = { kind, name };
    const exporters = (this.links.get(kind) ?? [])
      .filter(
        ({ share, exporter }) =>
          covers(share, wanted) && exporter.manifest.exports.some((each) => covers(each, wanted)),
      )
      .map(({ exporter }) => exporter);
    return [...new Set([...exporters, this])];
  }

  private async candidatesFor(
    share: Share,
    context: Context,
    opened: Map<unknown, Library>,
  ): Promise<Library[]> {
    const open = (contribution: Contribution, key: unknown) => {
      const documents = new Documents(contribution, context.limits, context.monitor);
      return Library.open({ ...context, documents }, opened, key);
    };
    const path = this.pathOf(share.from);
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
  private pathOf(location: string | undefined): string | undefined {
    if (location === undefined) return undefined;
    const isFileUrl = /^file:\/\/\/(?!.*%2f)/i.test(location) && URL.canParse(location);
    const path = isFileUrl
      ? fileURLToPath(location)
      : resolve(this.documents.contribution.directory ?? "", location);
    return statsOf(path) ? resolve(path) : undefined;
  }
}
