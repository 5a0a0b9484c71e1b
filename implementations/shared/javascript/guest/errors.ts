import { hiddenKeys, isAggregate } from "../../../../runtime/internal/guest.js";
import type { GuestError } from "../../../../runtime/spi.js";
import type { DescribedError } from "../protocol.js";
import { isLocalStack, LONGEST_STACK, userFrames } from "../stacks.js";
import { noteCallSite } from "./call-sites.js";
import { rawStack } from "./error-stacks.js";
import { define, Error, global, isError, isObject, Map, Object, Set, String, WeakMap } from "./intrinsics.js";

const MOST_LINKS = 17;
const RESERVED = new Set(["name", "message", "stack", "cause", "component"]);
const UNAVAILABLE = new Set(["CRASHED", "OVERLOADED", "UNREACHABLE", "CLOSED"]);
const STANDARD = new Map(
  ["TypeError", "RangeError", "SyntaxError", "ReferenceError", "EvalError", "URIError"].map((name) => [
    name,
    global[name] as ErrorConstructor,
  ]),
);
const { AggregateError } = globalThis;

class ServiceRuntimeException extends Error {}
class ServiceUnavailableException extends ServiceRuntimeException {}
class ConversationEndedException extends ServiceRuntimeException {}
class NoRegisteredCallbackException extends ServiceRuntimeException {}
define(ServiceRuntimeException.prototype, "name", "ServiceRuntimeException", false);
define(ServiceUnavailableException.prototype, "name", "ServiceUnavailableException", false);
define(ConversationEndedException.prototype, "name", "ConversationEndedException", false);
define(NoRegisteredCallbackException.prototype, "name", "NoRegisteredCallbackException", false);

export const exceptions = {
  ServiceRuntimeException,
  ServiceUnavailableException,
  ConversationEndedException,
  NoRegisteredCallbackException,
};

function classOf(code: string, name: string): new (message: string) => Error {
  if (name === "NoRegisteredCallbackException") return NoRegisteredCallbackException;
  if (code === "CONVERSATION_ENDED") return ConversationEndedException;
  return UNAVAILABLE.has(code) ? ServiceUnavailableException : ServiceRuntimeException;
}

const tokens = new WeakMap<object, number>();

export function toError(record: GuestError): Error {
  const { name, message, code, component, isAggregate } = record;
  const Class = code === undefined ? (STANDARD.get(name) ?? Error) : classOf(code, name);
  const error = isAggregate ? new AggregateError([], message) : new Class(message);
  if (error.name !== name) define(error, "name", name, false);
  for (const [key, value] of Object.entries(record.fields))
    define(error, key, value, !(isAggregate && key === "errors"));
  if (component !== undefined) define(error, "component", component);
  // The runtime's failures keep the stack of the call that failed: the host's own says nothing to the user.
  if (code === undefined) {
    noteCallSite(error, ownStack(error));
    define(error, "stack", record.stack, false);
  } else define(error, "code", code);
  const cause = record.cause ? toError(record.cause) : record.causeValue;
  if (cause !== undefined) define(error, "cause", cause, false);
  tokens.set(error, record.token);
  return error;
}

function read(owner: object, key: string): unknown {
  try {
    return (owner as Record<string, unknown>)[key];
  } catch {
    return undefined;
  }
}

function text(value: unknown, most: number, fallback = ""): string {
  if (typeof value !== "string") return fallback;
  return value.length > most ? `${value.slice(0, most)}... (cut)` : value;
}

function ownStack(error: object): string {
  try {
    return text(rawStack(error), LONGEST_STACK);
  } catch {
    return "";
  }
}

/** `class OutOfStock extends Error {}` sets no name, and its author still expects "OutOfStock". */
function nameOf(error: object): string {
  const name = text(read(error, "name"), 1000, "Error");
  const isInherited =
    (name === "Error" || name === "AggregateError" || STANDARD.has(name)) && !Object.hasOwn(error, "name");
  return (isInherited && error instanceof Error && text(read(error.constructor, "name"), 1000)) || name;
}

/** The heading and the user's frames. */
export function errorText(error: object): string {
  const stack = ownStack(error);
  const message = text(read(error, "message"), 2 ** 20);
  return isLocalStack(stack) ? [`${nameOf(error)}: ${message}`, ...userFrames(stack)].join("\n") : stack;
}

/** `cause` goes among the fields, if it is given. */
export function describeOne(error: object, cause: unknown): DescribedError {
  const message = text(read(error, "message"), 2 ** 20);
  const stack = ownStack(error).trimEnd();
  const link: DescribedError = [nameOf(error), message, stack, tokens.get(error), isAggregate(error)];
  if (cause !== undefined) link.push("cause", cause);
  for (const key of new Set([...Object.keys(error), ...hiddenKeys(error)])) {
    if (RESERVED.has(key)) continue;
    try {
      link.push(key, (error as Record<string, unknown>)[key]);
    } catch {
      // A field that cannot be read must not cost the caller the error.
    }
  }
  return link;
}

export function describe(thrown: unknown): DescribedError[] {
  if (!isObject(thrown)) return [["Error", text(String(thrown), 2 ** 20), "", undefined, false]];
  const chain: DescribedError[] = [];
  for (let error: object | undefined = thrown; error && chain.length < MOST_LINKS;) {
    const cause = read(error, "cause");
    chain.push(describeOne(error, isError(cause) ? undefined : cause));
    error = isError(cause) ? cause : undefined;
  }
  return chain;
}
