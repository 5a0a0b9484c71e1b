import type { Problem } from "../monitor/problem.js";
import { isObject } from "../util/objects.js";

export type UnavailableCode = "CRASHED" | "OVERLOADED" | "UNREACHABLE" | "CLOSED";

export type ErrorCode =
  | "INVALID_ASSEMBLY"
  | "NO_SUCH_SERVICE"
  | "NO_SUCH_OPERATION"
  | "BAD_VALUE"
  | "LIMIT_EXCEEDED"
  | "TIMEOUT"
  | "CANCELLED"
  | "MEMORY_LIMIT"
  | "CONVERSATION_ENDED"
  | UnavailableCode;

export interface FailureDetails {
  readonly component?: string | undefined;
  readonly path?: string | undefined;
  readonly problems?: readonly Problem[] | undefined;
  readonly conversationID?: string | undefined;
  /** Picks the class, where two have the code. */
  readonly name?: string | undefined;
  readonly cause?: unknown;
}

/** A failure of the runtime itself, as opposed to an error that a component throws. */
export class ServiceRuntimeException extends Error {
  declare readonly code: ErrorCode;
  /** The component that the failure is about. */
  declare readonly component?: string;
  /** Where the refused value is, such as `args[0].opts.onProgress`. */
  declare readonly path?: string;
  /** Everything that is wrong, for `INVALID_ASSEMBLY`. */
  declare readonly problems?: readonly Problem[];

  static {
    this.prototype.name = "ServiceRuntimeException";
  }
}

/** The component could not take or finish the call; a later call may succeed. */
export class ServiceUnavailableException extends ServiceRuntimeException {
  declare readonly code: UnavailableCode;

  static {
    this.prototype.name = "ServiceUnavailableException";
  }
}

/** The call belongs to a conversation that is over. The caller's next call starts another. */
export class ConversationEndedException extends ServiceRuntimeException {
  declare readonly code: "CONVERSATION_ENDED";
  declare readonly conversationID: string;

  static {
    this.prototype.name = "ConversationEndedException";
  }
}

/** A callback found nothing to take it: the client lacks the operation, or the object that it set does, or is gone. */
export class NoRegisteredCallbackException extends ServiceRuntimeException {
  declare readonly code: "NO_SUCH_OPERATION";

  static {
    this.prototype.name = "NoRegisteredCallbackException";
  }
}

const UNAVAILABLE: readonly ErrorCode[] = ["CRASHED", "OVERLOADED", "UNREACHABLE", "CLOSED"];

// Anyone can construct the classes above. Only those made here cross a wire as the runtime's own.
const genuine = new WeakSet<object>();

function classOf(code: ErrorCode, name: string | undefined): typeof ServiceRuntimeException {
  if (code === "NO_SUCH_OPERATION" && name === "NoRegisteredCallbackException")
    return NoRegisteredCallbackException;
  if (code === "CONVERSATION_ENDED") return ConversationEndedException;
  return UNAVAILABLE.includes(code) ? ServiceUnavailableException : ServiceRuntimeException;
}

export function failure(
  code: ErrorCode,
  message: string,
  details: FailureDetails = {},
): ServiceRuntimeException {
  const { cause, name, ...fields } = details;
  const error = new (classOf(code, name))(message, cause === undefined ? undefined : { cause });
  const present = Object.entries<unknown>(fields).filter(([, value]) => value !== undefined);
  Object.assign(error, { code }, Object.fromEntries(present));
  genuine.add(error);
  return error;
}

export function isFailure(error: unknown): error is ServiceRuntimeException {
  return isObject(error) && genuine.has(error);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
