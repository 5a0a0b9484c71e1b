import { fromErrorRecord, type ErrorRecord } from "../../errors/error-record.js";
import { now } from "../channel/clock.js";
import { copyValue } from "../codec/copy.js";
import type { MessageLimits } from "../codec/values.js";
import { labelOf, type Control } from "./call-kind.js";
import type { Invocation, Responder } from "./invocation.js";
import { ERROR_LIMITS } from "./portable-error.js";
import type { Replica, Route } from "./route.js";
import type { WireStats } from "./wire-stats.js";

/** The wire that a call was made on. */
export interface CallOrigin {
  readonly route: Route;
  readonly limits: MessageLimits;
  readonly wantsExactValues: boolean;
  readonly stats: WireStats;
  inFlight: number;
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
    return this.replica.status.deadlineOf(this.sentAt, this.origin.route.limits.timeout);
  }

  succeed(_: Invocation, value: unknown): void {
    if (this.isByReference) this.resolve(value, now());
    else
      this.resolve(copyValue(value, "result", this.origin.limits, this.origin.wantsExactValues, this), now());
  }

  fail(_: Invocation, error: ErrorRecord): void {
    const copy = copyValue(error, "error", ERROR_LIMITS, this.origin.wantsExactValues, this);
    this.reject(fromErrorRecord(copy as ErrorRecord));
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

  private settle(at: number, hasFailed: boolean): boolean {
    if (this.isSettled) return false;
    this.isSettled = true;
    this.origin.inFlight--;
    this.origin.route.inFlight--;
    this.replica.inFlight--;
    this.origin.stats.record(at - this.sentAt, this.size, hasFailed);
    return true;
  }
}
