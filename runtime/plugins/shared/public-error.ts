// What a client may learn of an error: no stack, and no path on this machine.
import { readdirSync } from "node:fs";
import { censoredMessage, hasSystemFields, withoutQuotedPaths } from "../../internal/guest.js";
import { isFailure, messageOf, type ServiceRuntimeException } from "../../spi.js";

type Code = ServiceRuntimeException["code"];

export interface PublicError {
  readonly name: string;
  readonly message: string;
  /** Present only on the runtime's own failures. */
  readonly code: Code | undefined;
  /** The error's own data fields. None for the runtime's failures, or Node's. */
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

const MOST_QUOTED_ERRORS = 100;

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
  return withoutQuotedPaths(stack < 0 ? text : text.slice(0, stack), "(path)").replace(
    PATH,
    (path, folder: string | undefined) => (folder === undefined || isOnThisMachine(folder) ? "(path)" : path),
  );
}

const censored = (error: Error) =>
  censoredMessage({ message: error.message, stack: error.stack, fields: { ...(error as object) } }, "(path)");

function cleaned(value: unknown): unknown {
  if (typeof value === "string") return withoutInternals(value);
  if (Array.isArray(value)) return value.map(cleaned);
  if (value instanceof Set) return new Set([...value].map(cleaned));
  if (value instanceof Map) return new Map([...value].map(([key, each]) => [key, cleaned(each)]));
  if (value instanceof Error) return errorData(value);
  if (Object.prototype.toString.call(value) !== "[object Object]") return value;
  if (Object.getPrototypeOf(value) !== Object.prototype) return value;
  const record = value as Record<string, unknown>;
  return hasSystemFields(record) ? { code: record.code } : fieldsOf(record);
}

/** An error that is a value, or that lies within another. */
function errorData(error: Error): Record<string, unknown> {
  const { name, message, code, fields } = publicError(error, () => undefined);
  return { name, message, ...(code && { code }), ...fields };
}

/** A copy of a value that a wire has delivered, in which each error has become what a client may learn of it. */
export function withPublicErrors(value: unknown): unknown {
  if (value instanceof Error) return errorData(value);
  if (Array.isArray(value)) return value.map(withPublicErrors);
  if (value instanceof Set) return new Set([...value].map(withPublicErrors));
  if (value instanceof Map) return new Map(withPublicErrors([...value]) as [unknown, unknown][]);
  if (typeof value !== "object" || value === null || Object.getPrototypeOf(value) !== Object.prototype)
    return value;
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, withPublicErrors(each)]));
}

const membersOf = (error: Error): unknown[] | undefined =>
  error instanceof AggregateError && Array.isArray(error.errors) ? error.errors : undefined;

/** A wrapper often repeats the words of its cause, or of its members. */
function withoutQuotes(message: string, error: Error): string {
  let text = message;
  for (const inner of [error.cause, ...(membersOf(error) ?? []).slice(0, MOST_QUOTED_ERRORS)]) {
    if (inner instanceof Error && inner.message !== "")
      text = text.replace(inner.message, (words) => censored(inner) ?? words);
  }
  return text;
}

function fieldsOf(record: object): Record<string, unknown> {
  const entries = Object.entries(record).filter(([key]) => !INTERNAL_FIELD.test(key));
  if (record instanceof AggregateError) entries.push(["errors", record.errors]);
  return Object.fromEntries(entries.map(([key, value]) => [key, cleaned(value)]));
}

/** Logs whatever it keeps from the client. */
export function publicError(error: unknown, log: (text: string) => void): PublicError {
  const code = isFailure(error) ? error.code : undefined;
  const whole = messageOf(error);
  const isError = error instanceof Error;
  const ofNode = isError && code === undefined ? censored(error) : undefined;
  const message =
    (code && REWORDED[code]) ?? ofNode ?? withoutInternals(isError ? withoutQuotes(whole, error) : whole);
  if (message !== whole) log(whole);
  return {
    name: isError ? error.name : "Error",
    message,
    code,
    fields: isError && ofNode === undefined && code === undefined ? fieldsOf(error) : {},
    isOverload: code === "OVERLOADED" || code === "CLOSED",
  };
}
