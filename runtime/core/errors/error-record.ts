import { isObject } from "../util/objects.js";
import { failure, isFailure, type ErrorCode } from "./exceptions.js";
import { innerStacks, isError } from "./inner-errors.js";

export { isError };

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
  /** A cause that is not an error. */
  readonly causeValue?: unknown;
}

export const MAX_CAUSES = 16;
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
  const isInherited = (name === "Error" || STANDARD.has(name)) && !Object.hasOwn(error, "name");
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

const stackOf = (error: Record<string, unknown>) =>
  typeof error.stack === "string"
    ? error.stack
    : `${nameOf(error)}: ${typeof error.message === "string" ? error.message : ""}`;

/** The stack, then those of the causes, for the log. */
export function fullStack({ stack, cause }: ErrorRecord): string {
  return cause ? `${stack}\nCaused by: ${fullStack(cause)}` : stack;
}

function describe(error: Record<string, unknown>, thrower: string | undefined, causes: number): ErrorRecord {
  const name = cut(nameOf(error), 1000);
  const message = typeof error.message === "string" ? cut(error.message, MAX_MESSAGE_LENGTH) : "";
  const own = isFailure(error) ? error : undefined;
  const cause = causes < MAX_CAUSES ? error.cause : undefined;
  return {
    name,
    message,
    stack: cut(stackOf(error) + innerStacks(error, stackOf), MAX_STACK_LENGTH),
    fields: Object.fromEntries(Object.entries(error).filter(([key]) => !RESERVED.has(key))),
    component: throwers.get(error) ?? own?.component ?? thrower,
    code: own?.code,
    cause: isError(cause) ? toErrorRecord(cause, thrower, causes + 1) : undefined,
    causeValue: isError(cause) ? undefined : cause,
  };
}

function define(target: object, key: string, value: unknown, enumerable: boolean): void {
  Object.defineProperty(target, key, { value, enumerable, writable: true, configurable: true });
}

export function fromErrorRecord(record: ErrorRecord): Error {
  const { name, message, code, component } = record;
  const error =
    code === undefined ? new (STANDARD.get(name) ?? Error)(message) : failure(code, message, { name });
  if (error.name !== name) define(error, "name", name, false);
  for (const [key, value] of Object.entries(record.fields)) {
    if (!RESERVED.has(key) && (code === undefined || key !== "code")) define(error, key, value, true);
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
