import type { Documents } from "../contribution/documents.js";
import type { Location } from "../monitor/problem.js";
import { append } from "../util/collections.js";
import type { XmlElement } from "../xml/element.js";

/** An import or an export. */
export interface Share {
  readonly kind: "namespace" | "package" | "resource";
  readonly name: string;
  /** The `location` of an import. */
  readonly from: string | undefined;
  readonly location: Location;
}

export interface Manifest {
  /** False if there is one that cannot be read, or whose deployables all name nothing. */
  readonly isSound: boolean;
  readonly deployables: readonly XmlElement[];
  readonly imports: readonly Share[];
  readonly exports: readonly Share[];
}

/** "a.b.*" stands for the package a.b and those under it. */
function covers({ kind, name: pattern }: Share, wanted: Pick<Share, "kind" | "name">): boolean {
  if (kind !== wanted.kind) return false;
  const isWildcard = kind === "package" && pattern.endsWith(".*");
  return isWildcard ? `${wanted.name}.`.startsWith(pattern.slice(0, -1)) : pattern === wanted.name;
}

/** A contribution, with the others that it imports from. */
export class Library {
  private readonly links = new Map<string, { readonly share: Share; readonly exporter: Library }[]>();

  constructor(
    readonly documents: Documents,
    readonly manifest: Manifest,
  ) {}

  /** Links an import to those of the candidates that export it. False if none does. */
  link(share: Share, candidates: readonly Library[]): boolean {
    const exporters = candidates.filter(
      (other) =>
        other !== this && other.manifest.exports.some((each) => covers(each, share) || covers(share, each)),
    );
    for (const exporter of exporters) append(this.links, share.kind, { share, exporter });
    return exporters.length > 0;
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
}
