// What a client may learn of an error: no stack, and no path on this machine.
import { readdirSync } from "node:fs";
import { isFailure, messageOf, type ServiceRuntimeException } from "../../spi.js";

type Code = ServiceRuntimeException["code"];

export interface PublicError {
  readonly name: string;
  readonly message: string;
  /** Present only on the runtime's own failures. */
  readonly code: Code | undefined;
  /** The error's own data fields. None for the runtime's failures, or the operating system's. */
  readonly fields: Readonly<Record<string, unknown>>;
  /** Whether the status should be 503. */
  readonly isOverload: boolean;
}

/** Their own messages tell of what lies behind the service. */
const REWORDED: Partial<Record<Code, string>> = {
  CRASHED: "The component crashed.",
  UNREACHABLE: "A service that this one needs could not be reached.",
};

const INTERNAL_FIELD = /^(component|stack|stackTrace|trace|traceback|backtrace|requireStack)$/;
const STACK = /\n(?: +at \S.*[\d)>]$|Require stack:|\s+from \S+:\d+)|Traceback \(most recent call last\)/m;
const PATH = /(?<![\w/.:-])(?:file:\/\/|[A-Za-z]:\\|\/([\w.-]+)\/)[^\s'"`)]*/g;

let topFolders: ReadonlySet<string> | undefined;

/** "/orders/7" in a message is the application's own text, and stays. */
function isOnThisMachine(folder: string): boolean {
  try {
    return (topFolders ??= new Set(readdirSync("/"))).has(folder);
  } catch {
    return true;
  }
}

export function withoutInternals(text: string): string {
  const stack = text.search(STACK);
  return (stack < 0 ? text : text.slice(0, stack)).replace(PATH, (path, folder: string | undefined) =>
    folder === undefined || isOnThisMachine(folder) ? "(path)" : path,
  );
}

function cleaned(value: unknown): unknown {
  if (typeof value === "string") return withoutInternals(value);
  if (Array.isArray(value)) return value.map(cleaned);
  if (Object.prototype.toString.call(value) !== "[object Object]") return value;
  return Object.getPrototypeOf(value) === Object.prototype ? fieldsOf(value as object) : value;
}

function fieldsOf(record: object): Record<string, unknown> {
  const entries = Object.entries(record).filter(([key]) => !INTERNAL_FIELD.test(key));
  return Object.fromEntries(entries.map(([key, value]) => [key, cleaned(value)]));
}

/** Logs whatever it keeps from the client. */
export function publicError(error: unknown, log: (text: string) => void): PublicError {
  const code = isFailure(error) ? error.code : undefined;
  const whole = messageOf(error);
  const isError = error instanceof Error;
  const isSystem = isError && "syscall" in error;
  // The system quotes the path that it was given, which may be relative or hold spaces.
  const message =
    (code && REWORDED[code]) ?? withoutInternals(isSystem ? whole.replace(/'.*'/, "(path)") : whole);
  if (message !== whole) log(whole);
  return {
    name: isError ? error.name : "Error",
    message,
    code,
    fields: isError && !isSystem && code === undefined ? fieldsOf(error) : {},
    isOverload: code === "OVERLOADED" || code === "CLOSED",
  };
}
