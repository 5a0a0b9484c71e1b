import type { ModuleActivator } from "../extensions/activator.js";
import { OPTION_TYPES, type ExtensionOptions, type OptionDeclaration } from "../extensions/options.js";
import { GRANT_FORMS, isGrant, originOf, type FetchGrant } from "../fetch/grant.js";
import type { LimitOptions } from "../limits/limits.js";
import type { Monitor, MonitorFactory } from "../monitor/monitor.js";
import { didYouMean } from "../monitor/suggest.js";
import { isObject } from "../util/objects.js";
import type { LogEntry } from "../wire/calls/log-entry.js";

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
  readonly monitor?: Monitor | MonitorFactory | undefined;
  /** Ids of errors that should not stop the start. */
  readonly tolerate?: readonly string[] | undefined;
  /** For tests: objects that serve in place of the components of these names. */
  readonly replace?: Readonly<Record<string, object>> | undefined;
  /** Module activators, which start after the discovered ones. */
  readonly extensions?: readonly ModuleActivator[] | undefined;
  /**
   * The host's own objects, wired to by name as components are. Those of an added contribution are for it
   * alone: they need no grant, and hide the domain's of the same name.
   */
  readonly services?: Readonly<Record<string, object>> | undefined;
  /** Takes each line of the log. Default: the domain's listener, or else standard error. */
  readonly onLog?: ((entry: LogEntry) => void) | undefined;
  /** Lets its sandboxes make HTTP requests. Default: none, also for a contribution added to a domain that has it. */
  readonly fetch?: FetchGrant | undefined;
}

export interface DomainOptions extends ContributionOptions, ExtensionOptions {}

const isNames = (value: unknown) => Array.isArray(value) && value.every((name) => typeof name === "string");
const isA = (type: string) => (value: unknown) => typeof value === type;

const hasMethod = (value: unknown, name: string) =>
  isObject(value) && typeof Reflect.get(value, name) === "function";

const RULES: Readonly<Record<keyof ContributionOptions, readonly [(value: unknown) => boolean, string]>> = {
  root: [isA("string"), "the path of a folder"],
  trust: [(value) => value === "trusted" || value === "untrusted", '"trusted" or "untrusted"'],
  grants: [isNames, "a list of service names"],
  limits: [isObject, 'an object, such as { timeout: "2s" }'],
  process: [isA("boolean"), "true or false"],
  pool: [isA("string"), "a name"],
  monitor: [
    (value) => hasMethod(value, "problem") || hasMethod(value, "createMonitor"),
    "an object with a problem method, or with a createMonitor method",
  ],
  extensions: [
    (value) => Array.isArray(value) && value.every((each) => hasMethod(each, "start")),
    "a list of module activators, each with a start method",
  ],
  tolerate: [isNames, "a list of problem ids"],
  replace: [
    (value) => isObject(value) && Object.values(value).every(isObject),
    "an object of fakes by component name, each an object with methods",
  ],
  services: [isObject, "an object of services by name"],
  onLog: [isA("function"), "a function"],
  fetch: [isGrant, GRANT_FORMS],
};

/** Checks the core's own options, and leaves the rest to `extensionOptions`. Throws a TypeError. */
export function checkOptions(options: ContributionOptions): void {
  for (const [name, [isValid, expected]] of Object.entries(RULES)) {
    const value: unknown = Reflect.get(options, name);
    if (value !== undefined && !isValid(value))
      throw new TypeError(`The option "${name}" must be ${expected}.`);
  }
  if (typeof options.fetch === "object") for (const entry of options.fetch.allow) originOf(entry);
}

/** Picks the declared options. Any other is a TypeError: a misspelt `trust` must not run a stranger's code as trusted. */
export function extensionOptions(options: object, declared: readonly OptionDeclaration[]): ExtensionOptions {
  const given = Object.entries<unknown>({ ...options }).filter(([name]) => !Object.hasOwn(RULES, name));
  for (const [name, value] of given) {
    const types = declared
      .filter((each) => each.name === name)
      .flatMap((each) => each.types.map((type) => OPTION_TYPES[type]));
    if (types.length === 0) {
      const known = [...Object.keys(RULES), ...declared.map((each) => each.name)];
      throw new TypeError(`"${name}" is not an option. ${didYouMean(name, known)}`);
    }
    if (value !== undefined && !types.some(([isValid]) => isValid(value)))
      throw new TypeError(
        `The option "${name}" must be ${types.map(([, expected]) => expected).join(" or ")}.`,
      );
  }
  return Object.fromEntries(given);
}

export function isTrusted({ trust = "trusted" }: ContributionOptions): boolean {
  return trust === "trusted";
}
