import { isObject } from "../util/objects.js";
import { failure, isFailure, type ErrorCode } from "./exceptions.js";
import { hiddenKeys, isAggregate } from "./inner-errors.js";
import { withUserFrames } from "./stack-maps.js";

export const isError = (value: unknown): boolean =>
  value instanceof Error || Object.prototype.toString.call(value) === "[object Error]";

/** An error as plain data, on its way across a wire. */
export interface ErrorRecord {
  readonly name: string;
  readonly message: string;
  readonly stack: string;
  readonly fields: Readonly<Record<string, unknown>>;
  /** The component that threw it first. */
  readonly component?: string | undefined;
  /** Present only on the runtime's own failures. */
  readonly code?: ErrorCode | undefined;
  readonly cause?: ErrorRecord | undefined;
  /** The cause as a value, where `cause` does not describe it. */
  readonly causeValue?: unknown;
  /** It is an AggregateError, or its like in another language. Its members are the field `errors`. */
  readonly isAggregate?: boolean | undefined;
}

export const MAX_CAUSES = 16;
const MOST_LOGGED_ERRORS = 32;
const MOST_NOTED_FIELDS = 20;
const MAX_MESSAGE_LENGTH = 2 ** 20;
const MAX_STACK_LENGTH = 2 ** 16;
const RESERVED = new Set(["name", "message", "stack", "cause", "component"]);
const STANDARD = new Map<string, ErrorConstructor>(
  [TypeError, RangeError, SyntaxError, ReferenceError, EvalError, URIError].map((type) => [type.name, type]),
);

/** Who first threw each error that arrived over a wire. Kept apart, since a field could be forged. */
const throwers = new WeakMap<object, string>();

function cut(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length)}... (cut)` : text;
}

/** `class OutOfStock extends Error {}` sets no name, and its author still expects "OutOfStock". */
function nameOf(error: Record<string, unknown>): string {
  const name = typeof error.name === "string" ? error.name : "Error";
  const isInherited =
    (name === "Error" || name === "AggregateError" || STANDARD.has(name)) && !Object.hasOwn(error, "name");
  return isInherited && error instanceof Error && error.constructor.name !== ""
    ? error.constructor.name
    : name;
}

/** `thrower` is named as the component, unless the error came from another one over a wire. */
export function toErrorRecord(thrown: unknown, thrower: string | undefined, causes = 0): ErrorRecord {
  try {
    return isObject(thrown) ? describe(thrown, thrower, causes) : plain(String(thrown), thrower);
  } catch {
    return plain("An error was thrown that could not be read.", thrower);
  }
}

function plain(message: string, component: string | undefined): ErrorRecord {
  const text = cut(message, MAX_MESSAGE_LENGTH);
  return {
    name: "Error",
    message: text,
    stack: cut(`Error: ${text}`, MAX_STACK_LENGTH),
    fields: {},
    component,
  };
}

/** For the log: the stack, then those of the errors in its fields, and of its causes. */
export function fullStack(record: ErrorRecord, seen = new Set<unknown>()): string {
  let text = record.stack;
  for (const inner of Object.values(record.fields).flat()) {
    if (!isError(inner) || seen.has(inner) || seen.size === MOST_LOGGED_ERRORS) continue;
    const stack = fullStack(toErrorRecord(inner, undefined), seen.add(inner));
    text += `\nInner error: ${stack}`.replaceAll("\n", "\n    ");
  }
  return record.cause ? `${text}\nCaused by: ${fullStack(record.cause, seen)}` : text;
}

/** A line for the stack of an error that crosses without these fields, or "". */
export function omissionNote(keys: readonly string[]): string {
  const names = keys.slice(0, MOST_NOTED_FIELDS).map((key) => key.slice(0, 100));
  return keys.length === 0
    ? ""
    : `\n    (fields that cannot cross a wire were left out: ${names.join(", ")})`;
}

function describe(error: Record<string, unknown>, thrower: string | undefined, causes: number): ErrorRecord {
  const name = cut(nameOf(error), 1000);
  const message = typeof error.message === "string" ? cut(error.message, MAX_MESSAGE_LENGTH) : "";
  const own = isFailure(error) ? error : undefined;
  const cause = causes < MAX_CAUSES ? error.cause : undefined;
  const { stack } = error;
  const fields = Object.entries(error).filter(([key]) => !RESERVED.has(key));
  for (const key of hiddenKeys(error)) fields.push([key, error[key]]);
  return {
    name,
    message,
    stack: cut(typeof stack === "string" ? withUserFrames(stack) : `${name}: ${message}`, MAX_STACK_LENGTH),
    fields: Object.fromEntries(fields),
    isAggregate: isAggregate(error),
    component: throwers.get(error) ?? own?.component ?? thrower,
    code: own?.code,
    cause: isError(cause) ? toErrorRecord(cause, thrower, causes + 1) : undefined,
    causeValue: isError(cause) ? undefined : cause,
  };
}

function define(target: object, key: string, value: unknown, enumerable: boolean): void {
  Object.defineProperty(target, key, { value, enumerable, writable: true, configurable: true });
}

/** Takes no stack: it would be replaced, and is most of the cost of a message that holds 100,000 errors. */
function construct({ name, message, code, isAggregate }: ErrorRecord): Error {
  const { stackTraceLimit } = Error;
  Reflect.set(Error, "stackTraceLimit", 0);
  try {
    if (code !== undefined) return failure(code, message, { name });
    return isAggregate ? new AggregateError([], message) : new (STANDARD.get(name) ?? Error)(message);
  } finally {
    Reflect.set(Error, "stackTraceLimit", stackTraceLimit);
  }
}

export function fromErrorRecord(record: ErrorRecord): Error {
  const { name, code, component, isAggregate } = record;
  const error = construct(record);
  if (error.name !== name) define(error, "name", name, false);
  for (const [key, value] of Object.entries(record.fields)) {
    if (RESERVED.has(key) || (code !== undefined && key === "code")) continue;
    define(error, key, value, !(isAggregate && key === "errors"));
  }
  const cause = record.cause === undefined ? record.causeValue : fromErrorRecord(record.cause);
  if (cause !== undefined) define(error, "cause", cause, false);
  define(error, "stack", record.stack, false);
  if (component !== undefined) {
    define(error, "component", component, true);
    throwers.set(error, component);
  }
  return error;
}
