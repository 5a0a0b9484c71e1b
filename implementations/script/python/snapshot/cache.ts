import { createHash, randomUUID } from "node:crypto";
import * as fs from "node:fs";
import { dirname, join } from "node:path";

const CHECKSUM_SIZE = 32;
const WRITABLE_BY_OTHERS = 0o022;
const OUR_FILES = /^python-[0-9a-f]+\.snapshot(\.[0-9a-f-]+)?$/;
/** Another installation may still use a snapshot that is stale to this one, so it is kept a while. */
const STALE_FILES_KEPT_MS = 7 * 24 * 3600 * 1000;

/**
 * The snapshot on disk. It is only a short cut, so no failure here is an error. The calls are
 * synchronous because a neighbour on the thread may hold up its event loop.
 */
export class SnapshotCache {
  private readonly file: string;

  /** `fingerprint` is a hash of everything that the snapshot is made from. */
  constructor(
    folder: string,
    private readonly fingerprint: string,
  ) {
    this.file = join(folder, `python-${fingerprint.slice(0, 16)}.snapshot`);
  }

  /** Undefined if it is missing or damaged, or if another user could have written it. */
  read(): Buffer | undefined {
    let descriptor: number | undefined;
    try {
      descriptor = fs.openSync(this.file, "r");
      if (!isPrivate(fs.fstatSync(descriptor))) return undefined;
      const content = fs.readFileSync(descriptor);
      const snapshot = content.subarray(CHECKSUM_SIZE);
      return this.checksum(snapshot).equals(content.subarray(0, CHECKSUM_SIZE)) ? snapshot : undefined;
    } catch {
      return undefined;
    } finally {
      if (descriptor !== undefined) fs.closeSync(descriptor);
    }
  }

  /** Returns whether it was saved. A reader sees the old file or the whole new one. */
  write(snapshot: Uint8Array): boolean {
    const draft = `${this.file}.${randomUUID()}`;
    try {
      fs.mkdirSync(dirname(this.file), { recursive: true, mode: 0o700 });
      fs.writeFileSync(draft, Buffer.concat([this.checksum(snapshot), snapshot]), {
        mode: 0o600,
        flag: "wx",
      });
      fs.renameSync(draft, this.file);
    } catch {
      attempt(() => fs.unlinkSync(draft));
      return false;
    }
    attempt(() => this.removeStaleFiles());
    return true;
  }

  private checksum(snapshot: Uint8Array): Buffer {
    return createHash("sha256").update(this.fingerprint).update(snapshot).digest();
  }

  private removeStaleFiles(): void {
    const folder = dirname(this.file);
    for (const name of fs.readdirSync(folder).filter((name) => OUR_FILES.test(name))) {
      const file = join(folder, name);
      if (Date.now() - fs.statSync(file).mtimeMs > STALE_FILES_KEPT_MS) fs.unlinkSync(file);
    }
  }
}

/** Windows has no such modes, and its cache folder is the user's own. */
function isPrivate({ uid, mode }: fs.Stats): boolean {
  return process.geteuid === undefined || (uid === process.geteuid() && (mode & WRITABLE_BY_OTHERS) === 0);
}

function attempt(tidyUp: () => void): void {
  try {
    tidyUp();
  } catch {
    // A file left behind costs only space.
  }
}
