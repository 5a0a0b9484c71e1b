import type { Limits } from "../limits/limits.js";
import { SIZE } from "../limits/quantity.js";

/** The files of one application or tenant. Paths are relative to its root and use `/`. */
export interface Contribution {
  readonly isTrusted: boolean;
  /** The folder on disk, if it is one. */
  readonly directory: string | undefined;
  /** Its files, leaving out node_modules and whatever is hidden. */
  list(): readonly string[];
  /** Throws PathRefusal. */
  has(path: string): boolean;
  /** Undefined if there is no such file. Throws PathRefusal, also for a file of more than `maxSize` bytes. */
  read(path: string, maxSize?: number): Uint8Array | undefined;
  /** What is in a folder, sorted, with "/" after each folder's name. Nothing, if it may not be read. */
  namesIn?(folder: string): readonly string[];
  /** The path as it is stored, where that differs only in how its accents are composed. Throws PathRefusal. */
  storedPath?(path: string): string;
  /** The path as problems show it. Never give it to an untrusted guest. */
  display(path: string): string;
  /** The reverse of `display`. */
  pathOf(displayed: string): string;
}

/** A path leads out of an untrusted contribution, or to something that will not be read. */
export class PathRefusal extends Error {
  constructor(
    message: string,
    readonly messageId = "PathOutsideContribution",
    readonly remedy = "Put the file itself inside the contribution.",
  ) {
    super(message);
  }
}

export interface Access {
  readonly isTrusted: boolean;
  readonly limits: Limits;
}

const MAX_UNTRUSTED_FILE = 32 * 2 ** 20;

export function defaultMaxSize({ isTrusted, limits }: Access): number {
  return isTrusted ? limits.archiveSize : Math.min(limits.archiveSize, MAX_UNTRUSTED_FILE);
}

export function checkSize(path: string, size: number, maxSize: number): void {
  if (size <= maxSize) return;
  const message = `"${path}" has ${size} bytes, over the limit of ${maxSize > 0 ? SIZE.format(maxSize) : 0}.`;
  throw new PathRefusal(message, "FileTooLarge", "Make the file smaller.");
}
