import { existsSync, readdirSync, statSync, watch, type FSWatcher } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";

/** An editor's save is several events, and a checkout is many. */
const QUIET_MS = 100;
const IGNORED = /^(\.|node_modules$|__pycache__$)|(~|\.sw.|\.tmp|\.log)$/;

function foldersUnder(folder: string): string[] {
  if (!existsSync(folder)) return [];
  const inner = readdirSync(folder, { withFileTypes: true }).filter(
    (entry) => entry.isDirectory() && !IGNORED.test(entry.name),
  );
  return [folder, ...inner.flatMap(({ name }) => foldersUnder(join(folder, name)))];
}

/**
 * Calls `onChange` after a folder's files, or an archive, have changed; never twice at once. Each
 * folder has its own watcher, since Node's recursive one would also watch all of node_modules.
 */
export function watchFiles(path: string, onChange: () => Promise<void>): Disposable {
  const isFolder = statSync(path).isDirectory();
  let watchers: FSWatcher[] = [];
  let timer: NodeJS.Timeout | undefined;
  let running = Promise.resolve();

  const onEvent = (_: string, name: string | null) => {
    if (name !== null && (isFolder ? IGNORED.test(name) : name !== basename(path))) return;
    clearTimeout(timer);
    timer = setTimeout(() => {
      rewatch();
      running = running.then(onChange);
    }, QUIET_MS);
  };
  const replaceWatchers = (next: FSWatcher[]) => {
    for (const watcher of watchers) watcher.close();
    watchers = next;
  };
  const rewatch = () => {
    try {
      const folders = isFolder ? foldersUnder(path) : [dirname(resolve(path))];
      replaceWatchers(folders.map((folder) => watch(folder, onEvent).on("error", () => undefined)));
    } catch (error) {
      // A folder went while it was being listed. Its removal is an event, which leads here again.
      if ((error as NodeJS.ErrnoException).code !== "ENOENT") throw error;
    }
  };

  rewatch();
  return {
    [Symbol.dispose]() {
      clearTimeout(timer);
      replaceWatchers([]);
    },
  };
}
