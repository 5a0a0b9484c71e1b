import { readFileSync } from "node:fs";
import type { Views } from "../core/databinding/databinding.js";

export const NO_VIEWS: Views = { services: {}, references: {} };

let script: string | undefined;

/** A script whose value is an `ObjectsFactory`. */
export function objectsScript(): string {
  script ??= readFileSync(new URL("../api/objects.guest.js", import.meta.url), "utf8");
  return `(() => {${script}\nreturn guest.createObjects;})()`;
}

export function usesObjects(views: Views | undefined): boolean {
  const all = [...Object.values(views?.services ?? {}), ...Object.values(views?.references ?? {})];
  return (
    views?.schema !== undefined ||
    all.some(({ databinding }) => databinding === "class" || databinding === "sdo")
  );
}
