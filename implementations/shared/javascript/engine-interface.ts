// All that the host asks of a JavaScript engine. It assumes no shared memory: values cross as copies.
import type { MessageLimits } from "../../../runtime/spi.js";
import type { ErrorLink } from "../sandbox/errors.js";
import type { HandleNotice } from "./platform/passing/contract.js";
import type { Glue, Host } from "./protocol.js";

export interface CopyLimits extends MessageLimits {
  /** Of all arrays together. A hole costs the guest nothing, and the host as much as any item. */
  readonly mostItems?: number;
}

/**
 * The host's hold on a value in the guest, which only the engine that gave it can interpret.
 * A method that returns one hands it to the caller to release, unless it says otherwise.
 */
export type Handle = number | object;

/** As an argument: a value that is in the guest already, and stays its owner's. Any other argument is copied in. */
export class Borrowed {
  constructor(readonly value: Handle) {}
}

/** The guest threw. Whoever catches this owns the value. */
export class GuestThrow extends Error {
  constructor(readonly value: Handle) {
    super();
  }
}

/** The engine had no room for something that the host needed. */
export class OutOfMemory extends Error {}

/** From `copyResult`: the value may be a promise, or have a `then` method. */
export const MAY_BE_THENABLE = Symbol("may be thenable");

/** A way to parse a source. With `await`, as with a module, the completion value is a promise. */
export type Dialect = "classic" | "classic-with-await" | "module";

/** What an engine asks of the host. */
export interface EngineHost {
  /**
   * Serves the guest's call of a host function, and gives a result to copy in. The engine keeps `args`.
   * A GuestThrow is thrown in the guest. Any other error unwinds the engine, where no `catch` may stop it.
   */
  callHost(name: keyof Host, args: Handle): unknown;
  /** To be called now and then while guest code runs. It throws to unwind the engine. */
  interrupt(): void;
  /** What the glue's `toError` is to be given for an error within a value. */
  describeError(error: unknown): object;
  /** The error that stands in a copy for one of the guest's. */
  errorValue(link: ErrorLink<string>): Error;
  /** What the glue is to be given for a function or an instance within a value. Undefined unless it is a handle or a stream. */
  admit(value: unknown): HandleNotice | undefined;
  /** What stands in a copy for the glue's placeholder of a handle or a stream. It may throw a failure. */
  pass(kind: unknown, id: unknown): object;
}

/** Starts an engine that has run the glue and no one's code, and cannot hold more than `memory` bytes. */
export type StartEngine = (memory: number, host: EngineHost) => Engine;

/**
 * One guest. A method that runs guest code throws GuestThrow if that code throws, and any may throw
 * OutOfMemory. An error from the `EngineHost` that has passed through the engine leaves it broken.
 */
export interface Engine {
  /** Bytes held now. */
  readonly memorySize: number;
  /** Whether the cap has turned a request down. The host clears it. */
  wasRefusedMemory: boolean;

  /** Throws the source's syntax error, and runs none of it. */
  compile(source: string, file: string, dialect: Dialect): void;
  /** Gives the completion value. That of a module is its namespace, or a promise of it. */
  evaluate(source: string, file: string, dialect: Dialect): Handle;
  /** Calls a function of the glue. */
  call(name: keyof Glue, ...args: unknown[]): Handle;
  /** The same, without the result. */
  run(name: keyof Glue, ...args: unknown[]): void;
  /** Calls a guest's function with copies of `args`. */
  apply(callee: Handle, args: readonly unknown[]): Handle;

  release(value: Handle): void;
  item(array: Handle, index: number): Handle;
  isUndefined(value: Handle): boolean;
  /**
   * Throws BAD_VALUE, with a path from `root`, or LIMIT_EXCEEDED before the host holds more than the limits
   * allow. A list of arguments starts at a `depth` of -1.
   */
  copyOut(value: Handle, root: string, limits: CopyLimits, depth?: number): unknown;
  /** The same for arguments, a result or an item, which alone may hold handles and streams. */
  copyMessage(value: Handle, root: string, limits: MessageLimits, depth?: number): unknown;
  /** Copies out a call's result, or gives MAY_BE_THENABLE if it must be awaited first. */
  copyResult(value: Handle, limits: MessageLimits): unknown;
  /** What the last copy out weighed against `messageSize`. */
  readonly lastCopySize: number;

  /** One argument of a host function, which lasts until that returns. It is not to be released. */
  argument(args: Handle, index: number): Handle;
  numberArgument(args: Handle, index: number): number;
  booleanArgument(args: Handle, index: number): boolean;

  /** Always false in an engine that runs its promise jobs before it returns to the host. */
  readonly hasJobs: boolean;
  /** Runs the oldest promise job. Gives what it threw, if anything. */
  runJob(): Handle | undefined;
  /** Makes the next promise job, and all that follow from it, run for a task group and the guest's `call`, if that is defined. */
  adoptNextJob(group: number, call: Handle): void;
  /** The group that adopted the oldest job, if any did. */
  readonly nextJobGroup: number | undefined;
  /** The reasons of the promises rejected since it was last asked that have no handler, and a count of any more. */
  takeRejections(): { reasons: Handle[]; unlisted: number } | undefined;

  /** Frees cyclic garbage, before or as guest code next runs. */
  collectGarbage(): void;

  /** Whether this is what the engine throws when it has no room even for an error. */
  isOutOfMemory(thrown: Handle): boolean;
  /** Recognises the engine's own errors by their wording. */
  classify(name: string, message: string): "out-of-memory" | "missing-module" | undefined;
  /** The user's frames in a stack that this guest made. Undefined for a stack that came over a wire. */
  localFrames(stack: string): string[] | undefined;
}

/** Releases `value` after `use`. */
export function consume<Result>(engine: Engine, value: Handle, use: () => Result): Result {
  try {
    return use();
  } finally {
    engine.release(value);
  }
}
