import type { Location } from "../monitor/problem.js";
import { unpack } from "./archive.js";
import { PathRefusal, type Access, type Contribution } from "./contribution.js";
import { Documents } from "./documents.js";
import { checkTotals, MemoryContribution } from "./memory.js";
import { normalizePath } from "./paths.js";
import type { ResolveContext } from "./resolve-context.js";

/** A contribution in which some archives read as folders. Together they have the limits of one. */
class MountedArchives implements Contribution {
  readonly directory = undefined;
  readonly isTrusted: boolean;
  private readonly mounting = new Map<string, Promise<void>>();
  private readonly archives = new Map<string, Contribution>();
  private queue: Promise<unknown> = Promise.resolve();
  private entries = 0;
  private size = 0;
  private excess: PathRefusal | undefined;

  constructor(
    private readonly outer: Contribution,
    private readonly access: Access,
  ) {
    this.isTrusted = outer.isTrusted;
  }

  /** Rejects with PathRefusal. One unpacks at a time, so that none starts once the limit is passed. */
  mount(path: string): Promise<void> {
    const mounting = this.mounting.get(path) ?? this.queue.then(() => this.unpack(path));
    this.mounting.set(path, mounting);
    this.queue = mounting.catch(() => undefined);
    return mounting;
  }

  list(): readonly string[] {
    const inside = [...this.archives].flatMap(([root, archive]) => archive.list().map((path) => root + path));
    return [...this.outer.list(), ...inside];
  }

  namesIn(folder: string): readonly string[] {
    const [holder, inner] = this.holderOf(folder);
    return holder.namesIn?.(inner) ?? [];
  }

  has(path: string): boolean {
    const [holder, inner] = this.holderOf(path);
    return holder.has(inner);
  }

  read(path: string, maxSize?: number): Uint8Array | undefined {
    const [holder, inner] = this.holderOf(path);
    return holder.read(inner, maxSize);
  }

  display(path: string): string {
    return this.outer.display(path);
  }

  pathOf(displayed: string): string {
    return this.outer.pathOf(displayed);
  }

  private async unpack(path: string): Promise<void> {
    if (this.excess) throw this.excess;
    const files = await unpack(this.outer.read(path) ?? new Uint8Array(), this.access);
    this.entries += files.length;
    for (const [, bytes] of files) this.size += bytes.length;
    try {
      checkTotals(this.entries, this.size, this.access);
    } catch (error) {
      throw (this.excess = error as PathRefusal);
    }
    this.archives.set(`${path}!/`, new MemoryContribution(files, this.access));
  }

  private holderOf(path: string): [Contribution, string] {
    const normal = normalizePath(path);
    // A folder above the archive may have a name that ends in "!" too.
    for (const { index } of normal.matchAll(/!\//g)) {
      const archive = this.archives.get(normal.slice(0, index + 2));
      if (archive) return [archive, normal.slice(index + 2)];
    }
    return [this.outer, path];
  }
}

const views = new WeakMap<Contribution, { contribution: MountedArchives; documents: Documents }>();

export async function mountArchive(
  context: ResolveContext,
  path: string,
  from: Location,
): Promise<ResolveContext | undefined> {
  const { contribution: outer, limits, monitor, document } = context;
  let view = views.get(outer);
  if (view === undefined) {
    const contribution = new MountedArchives(outer, { isTrusted: outer.isTrusted, limits });
    views.set(outer, (view = { contribution, documents: new Documents(contribution, limits, monitor) }));
  }
  const { contribution, documents } = view;
  try {
    await contribution.mount(path);
  } catch (error) {
    if (!(error instanceof PathRefusal)) throw error;
    monitor.error(error.messageId, from, `"${path}": ${error.message}`, error.remedy, error);
    return undefined;
  }
  return {
    ...context,
    contribution,
    locate: (paths, place) => documents.locate(paths, document, place),
    readText: (file) => documents.readText(file),
    readXml: (file) => documents.readXml(file),
  };
}
