import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";

export const slashed = (path) => path.replaceAll("\\", "/");

export const filesIn = (folders) =>
  folders
    .filter((folder) => existsSync(folder))
    .flatMap((folder) => readdirSync(folder, { recursive: true, withFileTypes: true }))
    .filter((entry) => entry.isFile())
    .map((entry) => slashed(join(entry.parentPath, entry.name)))
    .sort();
