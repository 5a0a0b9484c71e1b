// Loads each part of the platform once.
import { Error, host, Map, Object, Set } from "./intrinsics.js";

export type Exports = Record<string, unknown>;

/** The globals as parts see them. A script's own functions and references may have the same names. */
export const realm = Object.create(null) as Exports;
const parts = new Map<string, Exports>();
const loading = new Set<string>();

export function load(part: string): Exports {
  const loaded = parts.get(part);
  if (loaded) return loaded;
  if (loading.has(part)) throw new Error(`The part ${part} of the platform needs itself in order to load.`);
  loading.add(part);
  try {
    host.loadPart(part);
  } finally {
    loading.delete(part);
  }
  return parts.get(part) as Exports;
}

export function definePart(part: string, script: unknown): void {
  parts.set(part, (script as (realm: Exports) => Exports)(realm));
}
