import { fromErrorRecord, type ErrorRecord } from "../../errors/error-record.js";
import { now } from "../channel/clock.js";
import { copyValue, type Passage } from "../codec/copy.js";
import type { MessageLimits } from "../codec/values.js";
import { nameOf, type HandleCall, type Request } from "./call-kind.js";
import { errorOf, leaveScope, type CallScope, type Ending, type Member } from "./call-scope.js";
import type { ChainContexts, HeldContext } from "./chain-contexts.js";
import type { ChainPosition, Invocation, Responder } from "./invocation.js";
import type { Party } from "./passage.js";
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
  /** The id of the component that calls, or 0. */
  readonly callerId: number;
  /** Throws a refusal if the caller can have no handles. */
  party(): Party;
  /** For a call within this thread: passes on the handles in a result of `callee`. */
  passageFrom(callee: Invocation["callee"], call: PendingCall): Passage;
  /** Hands the outcome to the caller. */
  deliver(call: PendingCall, receive: (outcome: unknown) => void, outcome: unknown, at: number): void;
}

/** A call from the caller's side. It is its own responder when the callee is on the same thread. */
export class PendingCall implements Responder, Member {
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
  scope: CallScope | undefined = undefined;
  previous: Member | undefined = undefined;
  next: Member | undefined = undefined;
  /** Its callee's side, or the thread that has that. */
  farEnd: { end(ending: Ending, callId: number): void } | undefined = undefined;
  id = 0;
  /** The call that made it, if that may be cancelled. */
  parent: ChainPosition["parent"] = undefined;
  readonly handle: HandleCall["address"] | undefined;
  readonly kind: "operation" | Exclude<Request, string>["kind"];
  readonly operation: string;

  constructor(
    readonly origin: CallOrigin,
    readonly replica: Replica,
    operation: Request,
    readonly sentAt: number,
    private readonly onValue: (value: unknown) => void,
    private readonly onError: (error: unknown) => void,
  ) {
    this.kind = typeof operation === "string" ? "operation" : operation.kind;
    this.operation = nameOf(operation);
    this.handle =
      typeof operation !== "string" && operation.kind === "handle" ? operation.address : undefined;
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

  /** Takes the handles in its result. Throws a refusal. */
  take(values: readonly object[]): void {
    this.origin.party().take(values);
    this.scope?.onHandles?.(values);
  }

  end(ending: Ending): void {
    if (this.isSettled) return;
    // The callee first, as the caller may go on at once.
    this.farEnd?.end(ending, this.id);
    if (ending.stopsCalls) this.reject(Object.assign(errorOf(ending), { component: this.origin.route.name }));
  }

  catchUp(): void {
    this.parent?.catchUp?.();
  }

  succeed({ callee }: Invocation, value: unknown): void {
    const { origin, size } = this;
    const isPlain = typeof value !== "object" && typeof value !== "function";
    const passage = isPlain ? undefined : origin.passageFrom(callee, this);
    const copy = this.isByReference
      ? value
      : copyValue(value, "result", origin.limits, origin.wantsExactValues, this, passage);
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
    leaveScope(this);
    this.origin.inFlight--;
    this.origin.route.inFlight--;
    this.replica.inFlight--;
    if (this.heldContext) this.origin.contexts?.release(this.heldContext);
    this.origin.stats.record(at - this.sentAt, this.size, hasFailed);
    return true;
  }
}
