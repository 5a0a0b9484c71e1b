import * as fs from "node:fs";
import { join } from "node:path";
import { crc32, inflateRawSync } from "node:zlib";
import { WeakCache } from "../../../../runtime/internal/engines.js";
import { layOut, type StoredFile, type StoredFiles } from "./stored-files.js";
import { ReadFault, type FileSet } from "./tree.js";

const readers = new WeakCache<string, StoreReader>();

/** One for all the sandboxes of a thread. */
export const readerOf = (store: StoredFiles): FileSet =>
  readers.obtain(store.id, () => new StoreReader(store));

class StoreReader implements FileSet {
  private readonly files = new Map<string, { file: StoredFile; flag: number; place: number | undefined }>();
  private readonly opened: Uint8Array;
  /** A file that has no place is still read in pieces. */
  private last: readonly [path: string, content: Uint8Array] | undefined;

  constructor(private readonly store: StoredFiles) {
    const files = JSON.parse(Buffer.from(store.index).toString()) as StoredFile[];
    const [places, size] = layOut(files, store.capacity);
    files.forEach((file, flag) => this.files.set(file[0], { file, flag, place: places[flag] }));
    const { buffer } = store.opened;
    this.opened = new Uint8Array(buffer instanceof SharedArrayBuffer ? buffer : new SharedArrayBuffer(size));
  }

  *sizes(): Iterable<[string, number]> {
    for (const [path, { file }] of this.files) yield [path, file[1]];
  }

  read(path: string): Uint8Array | undefined {
    const found = this.files.get(path);
    if (found === undefined) return undefined;
    const { file, flag, place } = found;
    if (place === undefined) {
      if (this.last?.[0] !== path) this.last = [path, readOrigin(this.store, file)];
      return this.last[1];
    }
    // Two threads may both get here first. They then write the same bytes.
    if (Atomics.load(this.opened, flag) === 0) {
      this.opened.set(readOrigin(this.store, file), place);
      Atomics.store(this.opened, flag, 1);
    }
    return this.opened.subarray(place, place + file[1]);
  }
}

/** Keeps nothing. Throws ReadFault. */
export function readOrigin(
  { bytes, directory }: Pick<StoredFiles, "bytes" | "directory">,
  [path, size, origin]: StoredFile,
): Uint8Array {
  if (origin[0] === "unreadable") throw new ReadFault("EIO");
  if (origin[0] === "plain") return bytes.subarray(origin[1], origin[1] + size);
  try {
    if (origin[0] === "disk") return readUnchanged(join(directory, path), size, origin[1], origin[2]);
    const [kind, start, length, checksum] = origin;
    const packed = bytes.subarray(start, start + length);
    const content = kind === "stored" ? packed : inflateRawSync(packed, { maxOutputLength: size + 1 });
    if (content.length === size && crc32(content) === checksum) return content;
  } catch (error) {
    if (error instanceof ReadFault) throw error;
  }
  throw new ReadFault("EIO");
}

/** Only the very file that was seen at the load will do, so a link that is put in later leads nowhere. */
function readUnchanged(file: string, size: number, inode: number, modified: number): Uint8Array {
  const check = (stats: fs.Stats | undefined) => {
    if (!stats?.isFile() || stats.size !== size || stats.ino !== inode || stats.mtimeMs !== modified)
      throw new ReadFault("ESTALE");
  };
  check(fs.lstatSync(file, { throwIfNoEntry: false }));
  const descriptor = fs.openSync(file, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK);
  try {
    check(fs.fstatSync(descriptor));
    const content = fs.readFileSync(descriptor);
    check(fs.fstatSync(descriptor));
    return content;
  } finally {
    fs.closeSync(descriptor);
  }
}
