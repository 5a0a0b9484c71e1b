import type { LimitOptions } from "../limits/limits.js";
import type { Monitor } from "../monitor/monitor.js";
import { didYouMean } from "../monitor/suggest.js";
import type { LogEntry } from "../wire/calls/peer.js";

export interface ContributionOptions {
  /** The contribution root of a composite file. Default: the nearest folder with META-INF/sca-contribution.xml, else the file's own. */
  readonly root?: string | undefined;
  /** Default "trusted". */
  readonly trust?: "trusted" | "untrusted" | undefined;
  /** The services outside an untrusted contribution that it may call. */
  readonly grants?: readonly string[] | undefined;
  readonly limits?: LimitOptions | undefined;
  /** Runs its sandboxes and workers in child processes, whatever its composite says. */
  readonly process?: boolean | undefined;
  /** Contributions that name the same pool run their sandboxes on one thread, and share its fate if it must be killed. */
  readonly pool?: string | undefined;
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

const isNames = (value: unknown) => Array.isArray(value) && value.every((name) => typeof name === "string");
const isObject = (value: unknown) => typeof value === "object" && value !== null;
const isA = (type: string) => (value: unknown) => typeof value === type;

const RULES: Readonly<Record<keyof DomainOptions, readonly [(value: unknown) => boolean, string]>> = {
  root: [isA("string"), "the path of a folder"],
  trust: [(value) => value === "trusted" || value === "untrusted", '"trusted" or "untrusted"'],
  grants: [isNames, "a list of service names"],
  limits: [isObject, 'an object, such as { timeout: "2s" }'],
  process: [isA("boolean"), "true or false"],
  pool: [isA("string"), "a name"],
  monitor: [isObject, "an object with a problem method"],
  tolerate: [isNames, "a list of problem ids"],
  services: [isObject, "an object of services by name"],
  onLog: [isA("function"), "a function"],
};

/** Throws a TypeError. A misspelt `trust` must not run a stranger's code as trusted. */
export function checkOptions(options: DomainOptions): void {
  for (const [name, value] of Object.entries<unknown>({ ...options })) {
    if (!Object.hasOwn(RULES, name))
      throw new TypeError(`"${name}" is not an option. ${didYouMean(name, Object.keys(RULES))}`);
    const [isValid, expected] = RULES[name as keyof DomainOptions];
    if (value !== undefined && !isValid(value))
      throw new TypeError(`The option "${name}" must be ${expected}.`);
  }
}

export function isTrusted({ trust = "trusted" }: ContributionOptions): boolean {
  return trust === "trusted";
}
