import { realpathSync, statSync } from "node:fs";
import { posix, relative, resolve, sep } from "node:path";
import { setImmediate as nextTurn } from "node:timers/promises";
import { PathRefusal, type ResolveContext } from "../../../../runtime/spi.js";

export type Found = { readonly path: string } | "missing" | "refused";

/** All that the compiler sees of a contribution. */
export interface Files {
  readonly isTrusted: boolean;
  /** The first of `paths` that exists, under its one canonical name. */
  find(paths: readonly string[]): Promise<Found>;
  /** Undefined if it cannot be read, which has then been reported. */
  read(path: string): Promise<string | undefined>;
  /** The code and JSON whose paths start with `prefix`, shallowest first. It enters no node_modules. */
  list(prefix: string): Promise<Listing>;
}

export interface Listing {
  readonly files: readonly { readonly path: string; readonly size: number }[];
  readonly isComplete: boolean;
}

export const isPath = (specifier: string): boolean =>
  /^(\.\.?([/\\]|$)|[/\\]|[A-Za-z]:[/\\])/.test(specifier);

export const under = (folder: string, path: string): string =>
  /^([/\\]|[A-Za-z]:)/.test(path) ? path : posix.join(folder, path);

/** The sources of one untrusted class passed `sourceSize`. */
export class SourceTooLarge extends Error {}

const LEAVES = /^(\.\.(\/|$)|\/|[A-Za-z]:)/;

const MOST_LISTED = 5000;

const between = (from: string, to: string) => relative(from, to).replaceAll(sep, "/");

/** Serves one compilation. */
export class ContributionFiles implements Files {
  private readonly texts = new Map<string, string | undefined>();
  private size = 0;

  constructor(private readonly context: ResolveContext) {}

  get isTrusted(): boolean {
    return this.context.contribution.isTrusted;
  }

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
      this.size += this.sizeOf(path);
      if (this.size > limits.sourceSize) throw new SourceTooLarge();
    }
    const text = this.context.readText(path);
    this.texts.set(path, text);
    return text;
  }

  async list(prefix: string): Promise<Listing> {
    const files: { path: string; size: number }[] = [];
    const folders = [prefix.slice(0, prefix.lastIndexOf("/") + 1)];
    let seen = 0;
    for (const folder of folders) {
      // The host's thread has other work, and an archive is searched whole for each folder.
      if (seen > 0) await nextTurn();
      for (const name of this.context.contribution.namesIn?.(folder) ?? []) {
        const path = folder + name;
        if (!path.startsWith(prefix) || name === "node_modules/") continue;
        if (++seen > MOST_LISTED) return { files, isComplete: false };
        if (seen % 100 === 0) await nextTurn();
        if (name.endsWith("/")) folders.push(path);
        const found = /\.([cm]?js|json)$/.test(name) ? await this.find([path]) : "missing";
        if (typeof found === "object") files.push({ path: found.path, size: this.sizeOf(found.path) });
      }
    }
    return { files, isComplete: true };
  }

  private sizeOf(path: string): number {
    const { contribution } = this.context;
    return contribution.directory === undefined
      ? (contribution.read(path)?.length ?? 0)
      : statSync(resolve(contribution.directory, path)).size;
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
