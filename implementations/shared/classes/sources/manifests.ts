import { posix } from "node:path";
import { cached, isObject } from "../../../../runtime/internal/engines.js";
import type { Files } from "./files.js";

/** A package.json. */
export interface Manifest {
  readonly folder: string;
  readonly fields: Readonly<Record<string, unknown>>;
}

export class Manifests {
  /** The package.json and tsconfig.json files that were ignored, as they do not parse. */
  readonly malformed = new Set<string>();
  private readonly known = new Map<string, Promise<Manifest | undefined>>();

  /** `levelsAbove` is how many folders above the root may hold node_modules. */
  constructor(
    private readonly files: Files,
    private readonly levelsAbove: number,
  ) {}

  *ancestors(folder: string): Generator<string> {
    const last = posix.normalize("../".repeat(this.levelsAbove)).replace(/\/$/, "");
    for (let ancestor = folder; ; ancestor = posix.join(ancestor, "..")) {
      yield ancestor;
      if (ancestor === "/" || (/^[./]+$/.test(ancestor) && ancestor.length >= last.length)) return;
    }
  }

  /** As in Node, a package without one does not take that of the project that installed it. */
  async nearest(folder: string): Promise<Manifest | undefined> {
    for (const ancestor of this.ancestors(folder)) {
      if (posix.basename(ancestor) === "node_modules") break;
      const manifest = await this.in(ancestor);
      if (manifest) return manifest;
    }
    return undefined;
  }

  in(folder: string): Promise<Manifest | undefined> {
    return cached(this.known, folder, () => this.read(folder));
  }

  private async read(folder: string): Promise<Manifest | undefined> {
    const found = await this.files.find([posix.join(folder, "package.json")]);
    if (typeof found === "string") return undefined;
    const text = await this.files.read(found.path);
    try {
      const fields: unknown = JSON.parse(text ?? "null");
      // A linked package is known by where it really is.
      const isLinked = posix.basename(found.path) === "package.json";
      return isObject(fields) ? { folder: isLinked ? posix.dirname(found.path) : folder, fields } : undefined;
    } catch {
      this.malformed.add(found.path);
      return undefined;
    }
  }
}
