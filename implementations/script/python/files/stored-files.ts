/** Where a file's bytes are, and what tells that they are still the same. */
export type Origin =
  | readonly [kind: "plain", start: number]
  | readonly [kind: "stored" | "deflated", start: number, length: number, crc32: number]
  | readonly [kind: "disk", inode: number, modified: number]
  | readonly [kind: "unreadable"];

export type StoredFile = readonly [path: string, size: number, origin: Origin];

/**
 * Installed files, in a form that threads share. The first sandbox to open a file copies it to `opened`,
 * where it outlasts that sandbox's thread and any later change on the disk.
 */
export interface StoredFiles {
  /** The same only for the same content. */
  readonly id: string;
  /** The JSON of a list of StoredFile. */
  readonly index: Uint8Array;
  /** What an origin's `start` counts from. */
  readonly bytes: Uint8Array;
  /** The folder of the files that are on the disk. */
  readonly directory: string;
  /** How many bytes of opened files may be kept. */
  readonly capacity: number;
  /** An empty view. A thread gets its whole buffer with it, and a child process, which cannot share it, gets nothing. */
  readonly opened: Uint8Array;
}

/** The buffer of `opened` has a flag for each file, then the files that fit. Gives each one's place, and the size. */
export function layOut(files: readonly StoredFile[], capacity: number): [(number | undefined)[], number] {
  let used = 0;
  const places = files.map(([, size, [kind]]) => {
    if (kind === "plain" || used + size > capacity) return undefined;
    return files.length + (used += size) - size;
  });
  return [places, files.length + used];
}
