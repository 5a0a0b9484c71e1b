import type { LimitOptions } from "../limits/limits.js";
import type { Monitor } from "../monitor/monitor.js";
import type { LogEntry } from "../wire/calls/peer.js";

export interface ContributionOptions {
  /** The contribution root of a composite file. Default: the nearest folder with META-INF/sca-contribution.xml, else the file's own. */
  readonly root?: string | undefined;
  /** Default "trusted". */
  readonly trust?: "trusted" | "untrusted" | undefined;
  /** The services outside an untrusted contribution that it may call. */
  readonly grants?: readonly string[] | undefined;
  readonly limits?: LimitOptions | undefined;
  /** Hears of every problem, warnings included. */
  readonly monitor?: Monitor | undefined;
  /** Ids of errors that should not stop the start. */
  readonly tolerate?: readonly string[] | undefined;
}

export interface DomainOptions extends ContributionOptions {
  /** The host's own objects, wired to by name as components are. */
  readonly services?: Readonly<Record<string, object>> | undefined;
  /** Default: standard error, prefixed with the component. */
  readonly onLog?: ((entry: LogEntry) => void) | undefined;
}

/** A misspelt `trust` must not run a stranger's code as trusted. */
export function isTrusted({ trust = "trusted" }: { readonly trust?: string | undefined }): boolean {
  if (trust !== "trusted" && trust !== "untrusted")
    throw new TypeError(`trust must be "trusted" or "untrusted", not "${trust}".`);
  return trust === "trusted";
}
