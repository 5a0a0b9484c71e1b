import { statSync } from "node:fs";
import { extentOf } from "../../core/contribution/source.js";
import { messageOf } from "../../core/errors/exceptions.js";
import type { PackageAdder } from "../../core/extensions/package-adder.js";
import { printable } from "../../core/monitor/printable.js";
import { STOP_SIGNALS } from "../../core/util/signals.js";
import { FAILURE, print, showStatus, SUCCESS, USAGE, warn } from "./terminal.js";

export interface AddFlags {
  readonly to: string;
  readonly requirement?: string[];
  readonly upgrade?: boolean;
  readonly pre?: boolean;
  readonly pure?: string[];
  readonly installer?: "pip" | "uv";
}

/** Loaded by its path, as every extension is. */
const PYTHON = new URL("../../../implementations/script/python/packages/add.js", import.meta.url);

export async function add(packages: string[], flags: AddFlags): Promise<number> {
  if (packages.length === 0 && flags.requirement === undefined) {
    warn("pienza: Name a package, or a requirements file with -r.");
    return USAGE;
  }
  // With these handled, a signal cannot fall between two changes to the folder.
  const stop = new AbortController();
  for (const signal of STOP_SIGNALS)
    process.on(signal, () => {
      stop.abort();
    });
  try {
    const { addPackages } = (await import(PYTHON.href)) as { addPackages: PackageAdder };
    if (process.stderr.isTTY) showStatus("Finding packages...");
    const { lines, warnings } = await addPackages({
      root: rootOf(flags.to),
      packages,
      requirementFiles: flags.requirement ?? [],
      upgrade: flags.upgrade ?? false,
      allowsPreReleases: flags.pre ?? false,
      pure: flags.pure ?? [],
      installer: flags.installer,
      signal: stop.signal,
    });
    for (const line of lines) print(printable(line));
    for (const warning of warnings) warn(printable(`warning: ${warning}`));
    return SUCCESS;
  } catch (error) {
    warn(printable(`pienza: ${stop.signal.aborted ? "Stopped. Nothing was changed." : messageOf(error)}`));
    return FAILURE;
  }
}

function rootOf(source: string): string {
  const root = extentOf(source, { root: undefined, isTrusted: true });
  const stats = statSync(root, { throwIfNoEntry: false });
  if (stats?.isDirectory()) return root;
  throw new Error(
    stats === undefined
      ? `There is no "${source}". Give --to the contribution's folder, or a composite file in it.`
      : `"${source}" is no folder. Add the packages to the contribution's folder, and pack it again.`,
  );
}
