import { existsSync, lstatSync, mkdirSync, renameSync, rmdirSync, rmSync } from "node:fs";
import { dirname, join, posix } from "node:path";
import { messageOf } from "../../../../runtime/spi.js";

/** Changes to a folder, which all take effect or are all undone. Only one at a time can be open on a folder. */
export class Transaction {
  /** The lock, and where removed files wait. */
  private readonly aside: string;
  private readonly undoing: (() => void)[] = [];
  private readonly emptied = new Set<string>();
  private readonly isNew: boolean;

  constructor(private readonly folder: string) {
    this.aside = join(folder, ".pienza-add");
    this.isNew = !existsSync(folder);
    try {
      mkdirSync(folder, { recursive: true });
      mkdirSync(this.aside);
    } catch (error) {
      throw new Error(
        existsSync(this.aside)
          ? `Another "pienza add" is running, or was killed. If none is running, delete ${this.aside}.`
          : `${folder} must be a folder that you can write to: ${messageOf(error)}`,
        { cause: error },
      );
    }
  }

  /** Does nothing if there is no such file or folder. */
  remove(path: string): void {
    const [target, kept] = [this.admit(path), join(this.aside, String(this.undoing.length))];
    if (!lstatSync(target, { throwIfNoEntry: false })) return;
    renameSync(target, kept);
    this.undoing.push(() => {
      renameSync(kept, target);
    });
    this.emptied.add(posix.dirname(path));
  }

  /** `write` makes the file, whose folder is then there. */
  create(path: string, write: () => void): void {
    const target = this.admit(path);
    if (lstatSync(target, { throwIfNoEntry: false }))
      throw new Error(`${target} is in the way. Move it away.`);
    const made = mkdirSync(dirname(target), { recursive: true }) ?? target;
    this.undoing.push(() => {
      rmSync(made, { recursive: true, force: true });
    });
    write();
  }

  commit(): void {
    this.undoing.length = 0;
    // An empty folder would still import, as a namespace package.
    for (let path of this.emptied)
      while (path !== "." && removeIfEmpty(join(this.folder, path))) path = posix.dirname(path);
  }

  /** Undoes whatever was not committed. If that fails, the removed files stay aside. */
  close(): void {
    for (const undo of this.undoing.reverse()) undo();
    rmSync(this.aside, { recursive: true, force: true });
    if (this.isNew) removeIfEmpty(this.folder);
  }

  /** A link could lead the change out of the folder. */
  private admit(path: string): string {
    for (let parent = posix.dirname(path); parent !== "."; parent = posix.dirname(parent)) {
      const place = join(this.folder, parent);
      if (lstatSync(place, { throwIfNoEntry: false })?.isDirectory() === false)
        throw new Error(`${place} is a link or a file, where a package has a folder. Move it away.`);
    }
    return join(this.folder, path);
  }
}

function removeIfEmpty(folder: string): boolean {
  try {
    rmdirSync(folder);
    return true;
  } catch {
    return false;
  }
}
