import { posix } from "node:path";
import { PathRefusal } from "./contribution.js";

export const normalizePath = (path: string): string => posix.normalize(path.replaceAll("\\", "/"));

export const isAbsolutePath = (path: string): boolean => /^([/\\]|[a-z]:[/\\]|file:)/i.test(path);

/** Judges the spelling alone. */
export function leavesRoot(path: string): boolean {
  const normal = normalizePath(path);
  return isAbsolutePath(normal) || normal === ".." || normal.startsWith("../");
}

/** Normalises a path, and refuses one that leaves an untrusted contribution. */
export function admitPath(path: string, isTrusted: boolean): string {
  if (!isTrusted && leavesRoot(path)) throw new PathRefusal(`"${path}" leads out of the contribution.`);
  return normalizePath(path);
}

export const isListed = (name: string): boolean => name !== "node_modules" && !name.startsWith(".");
