import { realpathSync, statSync } from "node:fs";
import { posix, relative, resolve, sep } from "node:path";
import { PathRefusal, type ResolveContext } from "../../../../runtime/spi.js";

export type Found = { readonly path: string } | "missing" | "refused";

/** All that the compiler sees of a contribution. */
export interface Files {
  /** The first of `paths` that exists, under its one canonical name. */
  find(paths: readonly string[]): Promise<Found>;
  /** Undefined if it cannot be read, which has then been reported. */
  read(path: string): Promise<string | undefined>;
}

/** The sources of one untrusted class passed `sourceSize`. */
export class SourceTooLarge extends Error {}

const LEAVES = /^(\.\.(\/|$)|\/|[A-Za-z]:)/;

const between = (from: string, to: string) => relative(from, to).replaceAll(sep, "/");

/** Serves one compilation. */
export class ContributionFiles implements Files {
  private readonly texts = new Map<string, string | undefined>();
  private size = 0;

  constructor(private readonly context: ResolveContext) {}

  find(paths: readonly string[]): Promise<Found> {
    const { contribution } = this.context;
    for (const given of paths) {
      const path = posix.normalize(given.replaceAll("\\", "/"));
      // Even a path that leads back in would tell where on the host the contribution is.
      if (!contribution.isTrusted && LEAVES.test(path)) return Promise.resolve("refused");
      try {
        if (contribution.has(path))
          return Promise.resolve({ path: this.canonical(contribution.storedPath?.(path) ?? path) });
      } catch (error) {
        if (error instanceof PathRefusal) return Promise.resolve("refused");
        throw error;
      }
    }
    return Promise.resolve("missing");
  }

  async read(path: string): Promise<string | undefined> {
    if (this.texts.has(path)) return this.texts.get(path);
    if (typeof (await this.find([path])) === "string") return undefined;
    const { contribution, limits } = this.context;
    if (!contribution.isTrusted) {
      const { directory } = contribution;
      this.size +=
        directory === undefined
          ? (contribution.read(path)?.length ?? 0)
          : statSync(resolve(directory, path)).size;
      if (this.size > limits.sourceSize) throw new SourceTooLarge();
    }
    const text = this.context.readText(path);
    this.texts.set(path, text);
    return text;
  }

  /** A linked package finds its own dependencies from where it really is. */
  private canonical(path: string): string {
    const { directory, isTrusted } = this.context.contribution;
    if (directory === undefined) return path;
    const file = resolve(directory, path);
    if (!path.includes("node_modules/")) return between(directory, file);
    const real = realpathSync(file);
    const inside = between(realpathSync(directory), real);
    return isTrusted && LEAVES.test(inside) ? between(directory, real) : inside;
  }
}
