import type { Objects } from "../../../runtime/internal/engines.js";
import type { CallKind, Control } from "../../../runtime/internal/guest.js";
import type { Headers } from "../../../runtime/spi.js";

/**
 * A program is bundled code that drives itself inside the sandbox: a TypeScript component.
 * Everything here but `ProgramCode` describes objects that live in the guest.
 */
export interface ProgramCode {
  readonly kind: "program";
  /** A script whose completion value is a `ProgramFactory`. */
  readonly source: string;
  /** The name that `source` has in stacks. */
  readonly file: string;
  readonly sourceMap: string;
  /** Whether it needs `ProgramHost.objects` whatever its databindings are. */
  readonly importsObjects?: boolean | undefined;
}

export type ProgramFactory = (host: ProgramHost) => Program;

export interface ProgramTarget {
  readonly name: string;
  /** Present if its calls belong to a conversation. */
  readonly conversation?: { readonly endingOperations: readonly string[] } | undefined;
  /** Whether it may call the component back. */
  readonly callsBack?: boolean | undefined;
  call(operation: string | Control, args: unknown[], headers?: Headers): Promise<unknown>;
}

export interface ProgramReference {
  readonly name: string;
  readonly isMany: boolean;
  readonly isCallback: boolean;
  readonly targets: readonly ProgramTarget[];
}

export type ProgramErrorClass = new (message?: string, options?: ErrorOptions) => Error;

export interface ProgramHost {
  readonly name: string;
  /** The milliseconds that a call may take. */
  readonly timeout: number;
  /** Whether a chain of calls that leaves it can come back. */
  readonly mayBeReentered: boolean;
  readonly properties: ReadonlyMap<string, unknown>;
  readonly references: readonly ProgramReference[];
  /** Present if it uses the `class` or `sdo` databinding, or DataObjects of its own. */
  readonly objects?: Objects | undefined;
  /** The call on whose behalf code runs now, across awaits too. */
  readonly currentCall: ProgramCall | undefined;
  /** Aborts when a call that the host has made is cancelled, passes its deadline, or loses its caller. */
  signalOf(call: ProgramCall): AbortSignal | undefined;
  /** A genuine runtime failure, to be thrown. */
  noSuchOperation(operation: string, known: string[]): Error;
  /** The same, for a call that came back to an instance that is being constructed. */
  stillConstructing(): Error;
  /** The same, for a call in a conversation that is over. */
  conversationEnded(id: string): Error;
  /** The same, for a callback that the client or its callback object lacks, or whose object is gone. */
  noRegisteredCallback(operation: string, reason: "client" | "object" | "gone"): Error;
  /** The classes that runtime failures are instances of inside the guest. */
  readonly exceptions: {
    readonly ServiceRuntimeException: ProgramErrorClass;
    readonly ServiceUnavailableException: ProgramErrorClass;
    readonly ConversationEndedException: ProgramErrorClass;
    readonly NoRegisteredCallbackException: ProgramErrorClass;
  };
}

export interface ProgramCall {
  /** Absent if it is "operation". */
  readonly kind?: CallKind | undefined;
  /** The component sent it to itself, within a conversation that a client began. */
  readonly isByProvider?: boolean | undefined;
  /** If the component sent it to itself: the call that it was serving. */
  readonly madeBy?: ProgramCall | undefined;
  readonly service: string;
  readonly operation: string;
  readonly args: unknown[];
  readonly headers: Headers | undefined;
  readonly chain: number;
}

/** Each method returns a value or a promise. */
export interface Program {
  load(): unknown;
  /** Takes operations, and the ends of conversations. */
  invoke(call: ProgramCall): unknown;
  endRequest(chain: number): unknown;
  stop(): unknown;
}
