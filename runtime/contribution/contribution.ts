/** The files of one application or tenant. Paths are relative to its root and use `/`. */
export interface Contribution {
  readonly isTrusted: boolean;
  /** The folder on disk, if it is one. */
  readonly directory: string | undefined;
  /** Every file, leaving out node_modules and hidden folders. */
  list(): readonly string[];
  /** Throws PathRefusal. */
  has(path: string): boolean;
  /** Undefined if there is no such file. Throws PathRefusal. */
  read(path: string): Uint8Array | undefined;
  /** The path as problems show it. Never give it to an untrusted guest. */
  display(path: string): string;
}

/** A path leads out of an untrusted contribution. */
export class PathRefusal extends Error {}
