import { fromErrorRecord, type ErrorRecord } from "../../errors/error-record.js";
import { now } from "../channel/clock.js";
import { copyValue } from "../codec/copy.js";
import type { MessageLimits } from "../codec/values.js";
import { labelOf, type Control } from "./call-kind.js";
import type { ChainContexts, HeldContext } from "./chain-contexts.js";
import type { Invocation, Responder } from "./invocation.js";
import { ERROR_LIMITS } from "./portable-error.js";
import { LARGE_REPLY, tooManyReplies, type ReplyAccount } from "./reply-account.js";
import type { Replica, Route } from "./route.js";
import type { WireStats } from "./wire-stats.js";

/** The wire that a call was made on. */
export interface CallOrigin {
  readonly route: Route;
  readonly limits: MessageLimits;
  readonly wantsExactValues: boolean;
  readonly stats: WireStats;
  inFlight: number;
  readonly replies: ReplyAccount | undefined;
  readonly contexts: ChainContexts | undefined;
  /** Hands the outcome to the caller. */
  deliver(call: PendingCall, receive: (outcome: unknown) => void, outcome: unknown, at: number): void;
}

/** A call from the caller's side. It is its own responder when the callee is on the same thread. */
export class PendingCall implements Responder {
  isSettled = false;
  isLocal = false;
  /** Its arguments and its result are not copied. */
  isByReference = false;
  /** It never left its caller. */
  isRefused = false;
  size = 0;
  /** Its chain, if it is a patient call to another thread, which then keeps the deadline alone. Otherwise 0. */
  patientChain = 0;
  heldContext: HeldContext | undefined = undefined;
  readonly kind: "operation" | Control["kind"];
  readonly operation: string;

  constructor(
    readonly origin: CallOrigin,
    readonly replica: Replica,
    operation: string | Control,
    readonly sentAt: number,
    private readonly onValue: (value: unknown) => void,
    private readonly onError: (error: unknown) => void,
  ) {
    this.kind = typeof operation === "string" ? "operation" : operation.kind;
    this.operation = typeof operation === "string" ? operation : labelOf(operation);
    origin.inFlight++;
    origin.route.inFlight++;
    replica.inFlight++;
  }

  /** Bytes that somebody holds for it until it settles. */
  get heldSize(): number {
    return this.isSettled ? 0 : this.size;
  }

  get deadline(): number {
    if (this.patientChain !== 0) return Infinity;
    const { status } = this.replica;
    const { timeout } = this.origin.route.limits;
    return Math.max(status.deadlineOf(this.sentAt, timeout), status.excusedAt + timeout);
  }

  succeed(_: Invocation, value: unknown): void {
    const { origin, size } = this;
    const copy = this.isByReference
      ? value
      : copyValue(value, "result", origin.limits, origin.wantsExactValues, this);
    if (origin.replies === undefined) this.resolve(copy, now());
    else this.receiveLocal(origin.replies, this.size - size, () => this.resolve(copy, now()));
  }

  fail(_: Invocation, error: ErrorRecord): void {
    const { origin, size } = this;
    const copy = fromErrorRecord(
      copyValue(error, "error", ERROR_LIMITS, origin.wantsExactValues, this) as ErrorRecord,
    );
    if (origin.replies === undefined) this.reject(copy);
    else this.receiveLocal(origin.replies, this.size - size, () => this.reject(copy));
  }

  resolve(value: unknown, at: number): void {
    if (this.settle(at, false)) this.origin.deliver(this, this.onValue, value, at);
  }

  reject(error: unknown): void {
    const at = now();
    if (this.settle(at, true)) this.origin.deliver(this, this.onError, error, at);
  }

  refuse(error: unknown, receive = this.onError): void {
    const at = now();
    this.isRefused = true;
    if (this.settle(at, true)) this.origin.deliver(this, receive, error, at);
  }

  private receiveLocal(replies: ReplyAccount, size: number, handOver: () => void): void {
    if (size <= LARGE_REPLY) handOver();
    else if (replies.isFull) this.reject(tooManyReplies(replies));
    else replies.receive(size, undefined, handOver);
  }

  private settle(at: number, hasFailed: boolean): boolean {
    if (this.isSettled) return false;
    this.isSettled = true;
    this.origin.inFlight--;
    this.origin.route.inFlight--;
    this.replica.inFlight--;
    if (this.heldContext) this.origin.contexts?.release(this.heldContext);
    this.origin.stats.record(at - this.sentAt, this.size, hasFailed);
    return true;
  }
}
