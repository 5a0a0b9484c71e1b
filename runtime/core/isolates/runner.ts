import type { Views } from "../databinding/databinding.js";
import type { GuestErrors } from "../errors/guest-errors.js";
import type { ComponentLimits } from "../limits/limits.js";
import type { Control } from "../wire/calls/call-kind.js";
import type { Exchange } from "../wire/calls/exchange.js";
import type { Headers } from "../wire/calls/headers.js";
import type { Call } from "../wire/calls/invocation.js";
import type { LogEntry } from "../wire/calls/log-entry.js";

/**
 * The half of an implementation type that runs on the component's thread: the `runner` export of
 * the module that the type names.
 */
export interface Runner<Code = unknown> {
  /**
   * Starts the engine and runs none of the user's code, so no deadline applies. Called again for a
   * fresh instance after an abort. Rejects leaving nothing to dispose.
   */
  start(code: Code, environment: Environment): Promise<Instance>;
  /** Does ahead of time, on a spare thread, what makes the first `start` slow. */
  warm?(): Promise<unknown>;
}

/**
 * Each method that takes a call settles it, before it returns or later. A worker or inline instance
 * may throw instead of rejecting; a throw out of a sandbox means that its engine is broken, and
 * aborts it.
 *
 * A sandbox cannot rely on promises or Node's timers once it has started: its thread may be blocked
 * in another component's synchronous call. It continues through `send` and `setTimer` instead.
 */
export interface Instance {
  /** Runs the user's top-level code. An error with `file` and `line` fields is reported at that place. */
  load(call: Call): void;
  /** Runs instead of `load` under `pienza check`: finds syntax errors, and runs none of the user's code. */
  check?(call: Call): void;
  /** May be re-entered from within `callSync`. */
  invoke(call: Call): void;
  /** With `keepsRequests`: the outside call that began `call.chain` has been answered. It may never come. */
  endRequest?(call: Call): void;
  /** A client has ended the conversation that the header names. Without this method, `invoke` gets the call, and may refuse it. */
  endConversation?(call: Call): void;
  /** Runs the user's clean-up, after the last call. */
  stop?(call: Call): void;
  /** Bytes held now. */
  memory?(): number;
  /** Frees the engine without running any of the user's code. */
  dispose?(): void;
}

/**
 * One target of a reference. Arguments are copied before each method returns. Of the headers, `awaitedBy`
 * is heeded, and `conversation` and `callbackID` or, on a callback reference, `callback`.
 *
 * To end a conversation, give `{ kind: "endConversation" }` in place of an operation's name.
 */
export interface Target {
  readonly name: string;
  /** Present if its calls belong to a conversation. */
  readonly conversation?: Exchange["conversation"];
  /** Whether it may call the component back. */
  readonly callsBack?: boolean | undefined;
  /** For worker and inline components. */
  call(operation: string | Control, args: unknown[], headers?: Headers): Promise<unknown>;
  /**
   * For sandboxes: blocks until the reply, and throws the callee's error. If the environment is
   * aborted by then, do not hand the error to the guest: unwind through the engine.
   */
  callSync(operation: string | Control, args: unknown[], headers?: Headers): unknown;
  /** For sandboxes: `resume` runs later, as part of the current call and under its deadline. */
  send(
    operation: string | Control,
    args: unknown[],
    resume: (hasFailed: boolean, outcome: unknown) => void,
    headers?: Headers,
  ): void;
}

export interface Reference {
  readonly name: string;
  /** Whether the component expects a list. Otherwise there is one target, or none if it is optional. */
  readonly isMany: boolean;
  /** Its one target leads back to whichever client is being served. */
  readonly isCallback: boolean;
  /** Whether the composite has asked, by `p:async`, that a script await its calls. */
  readonly isAsync?: boolean | undefined;
  readonly targets: readonly Target[];
}

/** All that one instance can reach. */
export interface Environment {
  readonly name: string;
  readonly mode: "sandbox" | "worker" | "inline";
  readonly isTrusted: boolean;
  readonly limits: ComponentLimits;
  readonly properties: ReadonlyMap<string, unknown>;
  readonly references: readonly Reference[];
  /** Whether its implementation has `p:async`, so that a script awaits the handles and streams in its arguments too. */
  readonly isAsync?: boolean | undefined;
  /** Absent if it sees only native values. */
  readonly views: Views | undefined;
  readonly errors: GuestErrors;
  /** Whether a chain of calls that leaves it can come back. */
  readonly mayBeReentered: boolean;
  /** Once true, no more guest code may run: throw through the engine, which is then discarded. */
  readonly isAborted: boolean;
  /** The call on whose behalf the component runs now. After an `await` it is known only with `tracksCalls`. */
  readonly currentCall: Call | undefined;
  /** For sandboxes: runs `task` as part of another of the instance's calls than the current one, or of none. */
  onBehalfOf(call: Call | undefined, task: () => void): void;
  /** Adds to the log. Lines may come in pieces; an unfinished one is sent when the guest returns. */
  write(stream: LogEntry["stream"], text: string): void;
  /** Call it wherever the engine can be interrupted. Past the deadline it aborts and throws. */
  checkDeadline(): void;
  /** Blocks the guest. Past the deadline it aborts and throws. */
  sleep(ms: number): void;
  /** `resume` runs as part of the current call. Returns a function that cancels. Throws LIMIT_EXCEEDED. */
  setTimer(ms: number, resume: () => void): () => void;
  /** Gives up on this instance: its running calls fail, and a fresh one starts. `detail` reaches the caller. */
  abort(code: "MEMORY_LIMIT" | "CRASHED", detail?: string): void;
}
