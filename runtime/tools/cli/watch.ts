import { readdirSync, realpathSync, watch, type FSWatcher } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import { statsOf } from "../../core/contribution/folder.js";

/** An editor's save is several events, and a checkout is many. */
const QUIET_MS = 100;
/** How long a file that is empty, or is being written without end, can hold up a change. */
const PATIENCE_MS = 1000;
const IGNORED = /^(\.|node_modules$|__pycache__$)|(~|\.sw.|\.tmp|\.log)$/;

export interface WatchOptions {
  /** Off for a stranger's files, whose links could lead to the whole disk. */
  readonly followsLinks: boolean;
  /** Never runs twice at once, and must not reject. */
  readonly onChange: () => Promise<void>;
  /** Hears once of each place that cannot be watched. */
  readonly onError: (path: string, error: unknown) => void;
}

/**
 * Watches a folder's files, or an archive, even while it is missing. Each folder has its own
 * watcher, since Node's recursive one would also watch all of node_modules.
 */
export class FileWatcher implements Disposable {
  private watchers: FSWatcher[] = [];
  private timer: NodeJS.Timeout | undefined;
  /** When each file first changed, since the last `onChange` was due. */
  private readonly changedAt = new Map<string, number>();
  private readonly unwatchable = new Set<string>();
  private running = Promise.resolve();
  private isQueued = false;

  constructor(
    private readonly path: string,
    private readonly options: WatchOptions,
  ) {
    this.rewatch();
  }

  [Symbol.dispose](): void {
    clearTimeout(this.timer);
    this.isQueued = false;
    for (const watcher of this.watchers) watcher.close();
  }

  private notice(file: string): void {
    const since = this.changedAt.get(file) ?? performance.now();
    this.changedAt.set(file, since);
    if (performance.now() - since < PATIENCE_MS) this.wait();
  }

  private wait(): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.settle(), QUIET_MS);
  }

  private settle(): void {
    // An editor empties a file before it fills it, and an empty script would pass for a good one.
    const isHalfSaved = ([file, since]: [string, number]) =>
      performance.now() - since < PATIENCE_MS && statsOf(file)?.size === 0;
    if ([...this.changedAt].some(isHalfSaved)) {
      this.wait();
      return;
    }
    this.changedAt.clear();
    this.rewatch();
    this.isQueued = true;
    this.running = this.running.then(async () => {
      if (!this.isQueued) return;
      this.isQueued = false;
      await this.options.onChange();
    });
  }

  private rewatch(): void {
    const old = this.watchers;
    this.watchers = [];
    // From above too, since a build may delete the source, or replace it whole.
    let above = dirname(this.path);
    while (statsOf(above) === undefined && dirname(above) !== above) above = dirname(above);
    const [next] = relative(above, this.path).split(sep);
    this.add(above, (name) => name === next);
    if (statsOf(this.path)?.isDirectory()) this.addTree(this.path, new Set());
    for (const watcher of old) watcher.close();
  }

  private addTree(folder: string, seen: Set<string>): void {
    this.attempt(folder, () => {
      const real = realpathSync(folder);
      if (seen.has(real)) return;
      seen.add(real);
      this.add(folder, (name) => !IGNORED.test(name));
      for (const entry of readdirSync(folder, { withFileTypes: true })) {
        if (IGNORED.test(entry.name)) continue;
        const path = join(folder, entry.name);
        const linked = this.options.followsLinks && entry.isSymbolicLink() ? statsOf(path) : undefined;
        if (entry.isDirectory() || linked?.isDirectory()) this.addTree(path, seen);
        else if (linked) this.add(path, () => true);
      }
    });
  }

  private add(path: string, matters: (name: string) => boolean): void {
    const onEvent = (_: string, name: string | null) => {
      if (name === null || matters(name)) this.notice(join(path, name ?? ""));
    };
    this.attempt(path, () => this.watchers.push(watch(path, onEvent).on("error", () => undefined)));
  }

  private attempt(path: string, action: () => unknown): void {
    try {
      action();
    } catch (error) {
      // If it went while it was being listed, its removal is an event, which leads here again.
      if ((error as NodeJS.ErrnoException).code === "ENOENT" || this.unwatchable.has(path)) return;
      this.unwatchable.add(path);
      this.options.onError(path, error);
    }
  }
}
