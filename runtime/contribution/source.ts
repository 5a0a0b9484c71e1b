import { existsSync, statSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { Reporter } from "../monitor/monitor.js";
import type { Contribution } from "./contribution.js";
import { FolderContribution } from "./folder.js";
import { MemoryContribution } from "./memory.js";

/** A composite file, a folder, or files held in memory. */
export type Source = string | URL | { readonly files: Readonly<Record<string, string | Uint8Array>> };

export interface OpenedSource {
  readonly contribution: Contribution;
  /** The composite that the source names, if it is one. */
  readonly composite: string | undefined;
}

export function openSource(
  source: Source,
  root: string | undefined,
  isTrusted: boolean,
  monitor: Reporter,
): OpenedSource | undefined {
  if (typeof source === "object" && "files" in source) {
    return { contribution: new MemoryContribution(source.files, isTrusted), composite: undefined };
  }
  const given = typeof source === "string" ? source : fileURLToPath(source);
  const path = resolve(given);
  const stats = statSync(path, { throwIfNoEntry: false });
  if (stats === undefined) {
    monitor.error(
      "ContributionNotFound",
      { file: given },
      "There is no such file or folder.",
      "Name a composite file or a folder.",
    );
    return undefined;
  }
  if (stats.isDirectory())
    return { contribution: new FolderContribution(path, isTrusted), composite: undefined };
  const directory = root === undefined ? (declaredRoot(dirname(path)) ?? dirname(path)) : resolve(root);
  return {
    contribution: new FolderContribution(directory, isTrusted),
    composite: relative(directory, path).replaceAll("\\", "/"),
  };
}

function declaredRoot(folder: string): string | undefined {
  if (existsSync(join(folder, "META-INF/sca-contribution.xml"))) return folder;
  return dirname(folder) === folder ? undefined : declaredRoot(dirname(folder));
}
