import type { ErrorRecord } from "../../errors/error-record.js";
import type { ComponentLimits } from "../../limits/limits.js";
import { now } from "../channel/clock.js";
import type { Passed } from "../codec/passables.js";
import type { CallKind } from "./call-kind.js";
import { CallScope, errorOf, type Ending } from "./call-scope.js";
import type { CallHeaders, Headers } from "./headers.js";
import type { Completion } from "./interceptor.js";
import type { Party } from "./passage.js";
import type { Payer } from "./reply-account.js";

/** Where a call stands in its chain. A chain that starts while code loads has a negative id. */
export interface ChainPosition {
  readonly chain: number;
  readonly depth: number;
  /** If untrusted code makes the call: the deadline of the outside call, or the load, that set that code going. */
  readonly horizon?: number | undefined;
  /** Those of `CHAIN` that hold for it. */
  readonly flags?: number | undefined;
  /** The call that makes it, or what stands for that. */
  readonly parent?: { readonly scope: CallScope; catchUp?(): void } | undefined;
}

/** What holds for a call, and for all that it leads to. */
export const CHAIN = {
  /** Somebody may cancel it. */
  cancellable: 2,
  /** It went through a handle, so it may come back to a component that no wire leads back to. */
  byHandle: 4,
} as const;

/** The component that made a call. */
export interface CallerName {
  /** Absent if the host made the call, or it came from outside. */
  readonly component: string | undefined;
  /** The `id` of an added contribution; absent for the domain's own. */
  readonly contribution: number | undefined;
}

/** The way back to a caller. */
export interface Responder {
  /** Throws, having sent nothing, if the value cannot cross. */
  succeed(invocation: Invocation, value: unknown): void;
  fail(invocation: Invocation, error: ErrorRecord): void;
  /** Takes in any cancel that is on its way. */
  catchUp?(): void;
}

/** A component instance, as the calls on its thread see it. */
export interface Callee {
  readonly name: string;
  readonly limits: ComponentLimits;
  readonly wantsExactValues: boolean;
  /** The operations that let a caller on this thread share values with it. */
  readonly byReference?: "all" | readonly string[] | undefined;
  /** Absent while it has no instance. */
  readonly handles: Party | undefined;
  /** A producer that had run out of time has been given more, or has been stopped. */
  wake?(producer: Invocation): void;
  /** Never throws: the invocation is settled instead, now or later. */
  accept(invocation: Invocation): void;
  resolve(invocation: Invocation, value: unknown): void;
  reject(invocation: Invocation, error: unknown): void;
}

/** For the built-in engines: whether a call that has been answered may still be continued. */
export const mayGoOn = (call: Call): boolean =>
  call instanceof Invocation && (call.isProducing || now() <= call.deadline);

export const handToCallee = (invocation: Invocation): void => invocation.callee.accept(invocation);

/** A call as its component's implementation sees it. Only the first settlement counts. */
export interface Call {
  /** Says which method of the instance it is for. */
  readonly kind: CallKind;
  /** Empty when the caller named none. */
  readonly service: string;
  readonly operation: string;
  readonly args: unknown[];
  readonly headers: Headers | undefined;
  /** Shared by all the calls that one outside call leads to. */
  readonly chain: number;
  readonly isSettled: boolean;
  /** Aborts when the call is cancelled, passes its deadline, or loses its caller. */
  readonly signal: AbortSignal;
  resolve(value: unknown): void;
  reject(error: unknown): void;
}

/** Settles a call with a result that may be a promise. */
export function settleWith(call: Call, result: unknown): void {
  if (typeof (result as PromiseLike<unknown> | null | undefined)?.then !== "function") {
    call.resolve(result);
    return;
  }
  Promise.resolve(result).then(
    (value) => call.resolve(value),
    (error: unknown) => call.reject(error),
  );
}

export class Invocation implements Call, ChainPosition {
  isSettled = false;
  /** Set when it starts to run. */
  deadline = 0;
  /** Its deadline passed while it waited for another component. */
  hasOutwaitedDeadline = false;
  /** Its place in the callee's list of running calls, or -1. */
  runningIndex = -1;
  loggedSize = 0;
  /** Milliseconds of its wait to start that were a neighbour's doing, and do not count. */
  excusedMs = 0;
  /** Zero unless its caller is untrusted. */
  horizon = 0;
  /** Present if its caller is untrusted, and on another thread. */
  payer: Payer | undefined = undefined;
  headers: CallHeaders | undefined = undefined;
  /** Of the interceptors that wait for its outcome. */
  completions: Completion[] | undefined = undefined;
  flags = 0;
  /** Of the export that a call on a handle is for. */
  handle = 0;
  /** The handles and streams in its arguments, until its instance takes them. */
  passed: Passed = undefined;
  /** It is a pull whose producer is still at work, whether or not it has been answered. */
  isProducing = false;
  /** Only on the host's thread. */
  caller: CallerName | undefined = undefined;
  /** Most calls never need one. */
  ownScope: CallScope | undefined = undefined;

  constructor(
    readonly callee: Callee,
    readonly responder: Responder,
    readonly callId: number,
    readonly kind: CallKind,
    readonly service: string,
    readonly operation: string,
    public args: unknown[],
    readonly chain: number,
    readonly depth: number,
    readonly sentAt: number,
  ) {}

  /** The horizon of the calls that untrusted code makes for it. */
  get nextHorizon(): number {
    return this.horizon === 0 ? this.deadline : this.horizon + this.excusedMs;
  }

  get scope(): CallScope {
    return (this.ownScope ??= new CallScope());
  }

  get signal(): AbortSignal {
    return this.scope.signal;
  }

  catchUp(): void {
    this.responder.catchUp?.();
  }

  /** Nobody waits for it. If that is a cancel, and it has not started, it never does. */
  end(ending: Ending): void {
    if (this.isSettled) return;
    if (ending.stopsCalls && this.deadline === 0) this.reject(errorOf(ending));
    else this.scope.end(ending);
  }

  resolve(value: unknown): void {
    this.callee.resolve(this, value);
  }

  reject(error: unknown): void {
    this.callee.reject(this, error);
  }
}
