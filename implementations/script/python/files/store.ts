import { createHash } from "node:crypto";
import { WeakCache } from "../../../../runtime/internal/engines.js";
import { layOut, type StoredFile, type StoredFiles } from "./stored-files.js";

const stores = new WeakCache<string, StoredFiles>();

function shared(bytes: Uint8Array): Uint8Array {
  const copy = new Uint8Array(new SharedArrayBuffer(bytes.length));
  copy.set(bytes);
  return copy;
}

/** Contributions that have the same files get the same store. */
export function store(
  files: readonly StoredFile[],
  bytes: Uint8Array,
  directory: string,
  capacity: number,
): StoredFiles {
  const index = Buffer.from(JSON.stringify(files));
  const place = JSON.stringify([directory, capacity]);
  const id = createHash("sha256").update(place).update(index).update(bytes).digest("hex");
  return stores.obtain(id, () => ({
    id,
    index: shared(index),
    bytes: shared(bytes),
    directory,
    capacity,
    // Its pages take no memory until they are written.
    opened: new Uint8Array(new SharedArrayBuffer(layOut(files, capacity)[1]), 0, 0),
  }));
}
