import type { ErrorRecord } from "../../errors/error-record.js";
import type { ComponentLimits } from "../../limits/limits.js";
import type { CallKind } from "./call-kind.js";
import type { CallHeaders, Headers } from "./headers.js";
import type { Completion } from "./interceptor.js";
import type { Payer } from "./reply-account.js";

/** Where a call stands in its chain. A chain that starts while code loads has a negative id. */
export interface ChainPosition {
  readonly chain: number;
  readonly depth: number;
  /** If untrusted code makes the call: the deadline of the outside call, or the load, that set that code going. */
  readonly horizon?: number | undefined;
}

/** The way back to a caller. */
export interface Responder {
  /** Throws, having sent nothing, if the value cannot cross. */
  succeed(invocation: Invocation, value: unknown): void;
  fail(invocation: Invocation, error: ErrorRecord): void;
}

/** A component instance, as the calls on its thread see it. */
export interface Callee {
  readonly name: string;
  readonly limits: ComponentLimits;
  readonly wantsExactValues: boolean;
  /** The operations that let a caller on this thread share values with it. */
  readonly byReference?: "all" | readonly string[] | undefined;
  /** Never throws: the invocation is settled instead, now or later. */
  accept(invocation: Invocation): void;
  resolve(invocation: Invocation, value: unknown): void;
  reject(invocation: Invocation, error: unknown): void;
}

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
  resolve(value: unknown): void;
  reject(error: unknown): void;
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

  resolve(value: unknown): void {
    this.callee.resolve(this, value);
  }

  reject(error: unknown): void {
    this.callee.reject(this, error);
  }
}
