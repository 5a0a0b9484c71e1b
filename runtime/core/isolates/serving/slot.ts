import { failure, messageOf } from "../../errors/exceptions.js";
import { SIZE } from "../../limits/quantity.js";
import { append } from "../../util/collections.js";
import { SEVERAL_CHAINS, withBlame, type Blame } from "../../wire/calls/blame.js";
import type { CallHeaders } from "../../wire/calls/headers.js";
import { CHAIN, type Invocation } from "../../wire/calls/invocation.js";
import { cannotCarry, partyOf } from "../../wire/calls/passage.js";
import { Peer } from "../../wire/calls/peer.js";
import { endedHandle, overloaded, timedOut } from "../../wire/calls/route.js";
import { now } from "../../wire/channel/clock.js";
import { Fifo } from "../../wire/channel/fifo.js";
import type { HandleAccount } from "../../wire/handles/account.js";
import { END, PULL } from "../../wire/handles/exportable.js";
import type { ComponentSpec } from "../protocol.js";
import type { Instance } from "../runner.js";
import { CallQueue } from "./call-queue.js";
import { Executor, type AbortCode } from "./executor.js";
import { InstanceLifecycle, type LifecycleOwner } from "./instance-lifecycle.js";
import type { Waiter } from "./scheduler.js";
import { extendDeadline, type Stallable } from "./stalls.js";
import type { ThreadContext } from "./thread-context.js";
import type { Share } from "./time-shares.js";

interface Resumption {
  readonly invocation: Invocation;
  readonly task: () => void;
  readonly onLeave: (() => void) | undefined;
}

/** How long a call made by loading code waits for a component that is loading too, and may be waiting for it. */
const LOAD_PATIENCE_MS = 1000;
/** Sweeps that are this far apart show that something held the thread. */
const STALL_MS = 200;

const blaming = (blame: Blame | undefined, call: Invocation, error: Error) =>
  call.headers?.isPatient ? withBlame(error, blame) : error;

const outOfTime = (name: string, { operation }: Invocation) =>
  failure(
    "TIMEOUT",
    `${name}.${operation} was not started, because the call from outside that led to it is long past its deadline. ` +
      "Have the host call again for more work, or raise the timeout.",
  );

const endRequest = (instance: Instance, call: Invocation) =>
  instance.endRequest ? instance.endRequest(call) : call.resolve(undefined);
const serveHandle = (account: HandleAccount | undefined, call: Invocation) => account?.serve(call);
const anyCall = () => true;

/** Untrusted code neither learns who the user is, nor acts as them towards the services that it is granted. */
function withoutSubject(headers: CallHeaders): CallHeaders {
  const context = { ...headers.context };
  delete context.subject;
  return { ...headers, context };
}

/** A component's place on a thread. It outlives its instances, and holds the calls that wait for one. */
export class Slot extends Executor implements Waiter, Stallable, LifecycleOwner {
  readonly lifecycle: InstanceLifecycle = new InstanceLifecycle(this);
  private readonly queue = new CallQueue();
  private resumptions = new Fifo<Resumption>();
  /** What a producer of a stream would do next, if it had time left. */
  private readonly parked = new Map<Invocation, Resumption[]>();
  private sweptAt = 0;
  private stallEndedAt = 0;
  private isDismissed = false;

  constructor(
    spec: ComponentSpec,
    thread: ThreadContext,
    readonly share: Share,
  ) {
    super(spec, thread);
  }

  get heldCalls(): Iterable<Invocation> {
    return this.frames === 0 && this.lifecycle.state === "ready" ? this.queue : [];
  }

  get hasWaitingWork(): boolean {
    return this.queue.size > 0 || this.resumptions.size > 0;
  }

  get isIdle(): boolean {
    return this.queue.size === 0 && this.running.size === 0;
  }

  /** A pull may wait for an item that never comes, and is no reason to put off a stop. */
  get hasOnlyPulls(): boolean {
    const isPull = ({ kind, operation }: Invocation) => kind === "handle" && operation === PULL;
    return this.running.all.every(isPull) && [...this.queue].every(isPull);
  }

  accept(invocation: Invocation): void {
    if (this.isPastHorizon(invocation)) {
      this.reject(invocation, outOfTime(this.name, invocation));
      return;
    }
    if (this.isDismissed || (invocation.kind === "handle" && this.handles?.has(invocation.handle) !== true)) {
      this.reject(invocation, this.isDismissed ? this.dismissal() : endedHandle(this.name));
      return;
    }
    if (!this.spec.isTrusted && invocation.headers?.context)
      invocation.headers = withoutSubject(invocation.headers);
    if (this.lifecycle.state === "ready" && this.queue.size === 0 && this.mayRun(invocation)) {
      const at = now();
      if (!this.mustTakeTurn(invocation, at)) {
        this.run(invocation, at);
        return;
      }
    }
    const refusal = this.refusalOf(invocation);
    if (refusal) {
      this.reject(invocation, refusal);
    } else if (this.lifecycle.state === "ready" && this.frames > 0 && this.isReentry(invocation)) {
      this.run(invocation);
    } else if (this.lifecycle.state === "loading" && this.mayRunWhileLoading(invocation)) {
      this.run(invocation);
    } else {
      this.enqueue(invocation);
      if (this.lifecycle.state === "idle") void this.lifecycle.start();
    }
  }

  enqueue(invocation: Invocation): void {
    this.queue.push(invocation);
    this.thread.scheduler.enlist(this);
    this.thread.board.watchDeadlines();
    if (this.isSandboxed && invocation.kind === "handle" && invocation.operation === END)
      this.handles?.expectEnd(invocation.handle, this.frames > 0);
  }

  /** It is being removed, and nobody will wait for its calls. */
  dismiss(): void {
    this.isDismissed = true;
    const { message } = this.dismissal();
    const calls = this.running.all.filter(({ kind }) => kind !== "stop");
    this.failQueued(anyCall, () => this.dismissal());
    for (const call of calls) {
      this.reject(call, this.dismissal());
      call.scope.end({ code: "CANCELLED", message, stopsCalls: true });
    }
    // A sandbox that waits in the middle of a call could run no clean-up.
    if (this.isSandboxed && this.frames > 0 && calls.length > 0) this.lifecycle.discard("removed");
  }

  resume(invocation: Invocation, task: () => void, onLeave?: () => void): void {
    this.resumptions.push({ invocation, task, onLeave });
    this.thread.scheduler.enlist(this);
  }

  wake(producer: Invocation): void {
    for (const { task, onLeave } of this.parked.get(producer) ?? []) this.resume(producer, task, onLeave);
    this.parked.delete(producer);
  }

  runNext(): boolean {
    const next = this.nextResumption();
    if (next && this.isParked(next.invocation)) {
      append(this.parked, next.invocation, next);
      return true;
    }
    if (next) {
      next.onLeave?.();
      this.continue(next.invocation, next.task);
      return true;
    }
    if (this.lifecycle.state === "started") {
      const first = this.queue.find(this.mayRun);
      if (first)
        this.lifecycle.loadAt({ chain: -Math.abs(first.chain), depth: first.depth, horizon: first.horizon });
      return first !== undefined;
    }
    const { state } = this.lifecycle;
    if (state !== "ready" && state !== "loading") return false;
    const invocation = this.queue.take(state === "ready" ? this.mayRun : this.mayRunWhileLoading);
    if (invocation === undefined) return false;
    const { contexts } = this.thread.board;
    if (contexts) contexts.run(invocation.chain, (call) => this.run(call), invocation);
    else this.run(invocation);
    return true;
  }

  /** Enforces deadlines. True while any remain. */
  sweep(at: number): boolean {
    this.failQueued(
      (call) => at > this.deadlineOf(call),
      (call) => timedOut(this, call),
    );
    if (this.lifecycle.state === "loading") {
      const isStuck = (call: Invocation) =>
        call.chain < 0 && this.spec.reentry !== "never" && at > call.sentAt + LOAD_PATIENCE_MS;
      this.failQueued(isStuck, () => this.stillLoading());
    }
    if (at - this.sweptAt > STALL_MS) this.stallEndedAt = at;
    this.sweptAt = at;
    for (const call of this.frames > 0 ? [] : this.running.overdue(at)) {
      const wasHeldUp = this.stallEndedAt > call.deadline - this.limits.timeout + STALL_MS;
      this.reject(call, blaming(wasHeldUp ? "shared" : undefined, call, timedOut(this, call)));
    }
    this.lifecycle.measure();
    return !this.isIdle;
  }

  excuse(chains: ReadonlySet<number>, isBuried: boolean, ms: number, at: number): void {
    for (const call of isBuried ? this.queue : this.heldCalls) {
      call.excusedMs += ms;
      this.status.excusedAt = at;
    }
    for (const call of this.running.all)
      if ((isBuried || chains.has(call.chain)) && extendDeadline(call, ms, at)) this.status.excusedAt = at;
  }

  abort(code: AbortCode, culprit: Invocation | undefined, detail?: string): void {
    const reason = this.reasonFor(code, detail);
    this.lifecycle.abort(reason, () => this.failRunning(code, culprit, reason));
  }

  onDiscard(): void {
    for (const { onLeave } of [...this.resumptions, ...[...this.parked.values()].flat()]) onLeave?.();
    this.parked.clear();
    this.resumptions = new Fifo();
  }

  failAll(explain: () => Error): void {
    this.failQueued(anyCall, (call) => blaming("other", call, explain()));
    for (let call = this.running.any; call; call = this.running.any) this.reject(call, explain());
  }

  protected onThrow(invocation: Invocation, error: unknown): void {
    if (!this.isSandboxed) this.reject(invocation, error);
    else if (this.lifecycle.instance) this.abort("CRASHED", invocation, messageOf(error));
  }

  private readonly mayRun = (invocation: Invocation): boolean => {
    if (this.isSandboxed) return this.thread.scheduler.mayRun(invocation, this.frames > 0, this.spec.reentry);
    return this.frames === 0;
  };

  /** What it has given out while it loads exists already. */
  private readonly mayRunWhileLoading = (invocation: Invocation): boolean =>
    invocation.kind === "handle" && this.mayRun(invocation);

  /** A call from this thread is part of its caller's turn. */
  private mustTakeTurn({ responder }: Invocation, at: number): boolean {
    const { scheduler } = this.thread;
    return (
      responder instanceof Peer && (scheduler.isTurnOver(at) || (this.isSandboxed && scheduler.isContended))
    );
  }

  /** Each call has a deadline of its own, so untrusted components could otherwise keep each other going for ever. */
  private isPastHorizon({ horizon, sentAt }: Invocation): boolean {
    return horizon !== 0 && !this.spec.isTrusted && sentAt > horizon + this.limits.timeout;
  }

  private isParked({ isProducing, isSettled, deadline }: Invocation): boolean {
    return isProducing && isSettled && !this.spec.isTrusted && now() > deadline;
  }

  private nextResumption(): Resumption | undefined {
    if (this.resumptions.size === 0 || !this.thread.scheduler.mayResume) return undefined;
    if (this.frames === 0) return this.resumptions.shift();
    // A call that re-entered this component and then awaited something holds up the one below it.
    return this.resumptions.take(
      ({ invocation }) => (!invocation.isSettled || invocation.isProducing) && this.mayRun(invocation),
    );
  }

  private isReentry(invocation: Invocation): boolean {
    return this.thread.stack.holdsChain(invocation.chain) && this.mayRun(invocation);
  }

  private deadlineOf(invocation: Invocation): number {
    if (invocation.headers?.isPatient) return Infinity;
    return this.status.deadlineOf(invocation.sentAt, this.limits.timeout) + invocation.excusedMs;
  }

  private run(invocation: Invocation, at = now()): void {
    if (invocation.flags & CHAIN.cancellable) invocation.catchUp();
    if (invocation.isSettled) return;
    const { instance } = this.lifecycle;
    if (invocation.horizon === 0) this.status.isInDemand = true;
    // Catching up may have run other code.
    if (instance === undefined) this.accept(invocation);
    else if (at > this.deadlineOf(invocation)) this.reject(invocation, timedOut(this, invocation));
    else if (invocation.passed && !this.takeHandles(invocation, invocation.passed)) return;
    else if (invocation.kind === "endRequest") this.begin(invocation, at, endRequest, instance);
    else if (invocation.kind === "handle") this.begin(invocation, at, serveHandle, this.handles);
    else this.begin(invocation, at, this.lifecycle.invoke, instance);
  }

  private takeHandles(invocation: Invocation, values: readonly object[]): boolean {
    try {
      if (this.spec.carrier !== undefined) throw cannotCarry(this.spec.carrier);
      partyOf(this).take(values);
      invocation.passed = undefined;
      return true;
    } catch (refusal) {
      this.reject(invocation, refusal);
      return false;
    }
  }

  private dismissal(): Error {
    return failure("CLOSED", `${this.name} was closed or removed without waiting for the call.`);
  }

  private refusalOf(invocation: Invocation): Error | undefined {
    if (this.lifecycle.state === "removed")
      return failure("CLOSED", `${this.name} has been closed or removed.`);
    if (this.queue.size >= this.limits.waitingCalls) return overloaded(this);
    if (invocation.kind === "handle") return undefined;
    if (this.lifecycle.state === "loading" && invocation.chain === this.lifecycle.loadChain)
      return this.stillLoading();
    // An engine starts on the event loop, which the very caller is blocking.
    const blocker = this.isSandboxed ? this.thread.stack.top : undefined;
    if (
      (this.lifecycle.state === "starting" || this.lifecycle.state === "idle") &&
      blocker?.chain === invocation.chain
    ) {
      return failure(
        "CRASHED",
        `${this.name} is restarting on the caller's own thread. Try again in a later call.`,
      );
    }
    return undefined;
  }

  private stillLoading(): Error {
    return failure(
      "UNREACHABLE",
      `${this.name} is still being constructed. Call it from an operation, not while loading.`,
    );
  }

  private reasonFor(code: AbortCode, detail: string | undefined): string {
    if (code === "TIMEOUT") return "a call ran past its deadline";
    const cause =
      code === "CRASHED"
        ? "its engine crashed"
        : `it ran out of its ${SIZE.format(this.limits.memory)} of memory`;
    return detail === undefined ? cause : `${cause} (${detail})`;
  }

  private failRunning(code: AbortCode, culprit: Invocation | undefined, reason: string): void {
    const advice = code === "MEMORY_LIMIT" ? " Use less, or raise the component's memory." : "";
    const error = () =>
      code === "TIMEOUT"
        ? timedOut(this, culprit)
        : failure(code, `${this.name} was stopped because ${reason}.${advice}`);
    // Memory is filled by all who share it, and not only by the last to ask for more.
    const isShared = (code === "MEMORY_LIMIT" || !culprit) && this.status.runningChain === SEVERAL_CHAINS;
    const blameOf = ({ chain }: Invocation) =>
      isShared ? "shared" : !culprit || chain === culprit.chain ? undefined : "other";
    if (culprit) this.reject(culprit, blaming(blameOf(culprit), culprit, error()));
    for (let call = this.running.any; call; call = this.running.any) {
      // Calls that the culprit ran within, or that were overdue too, share its verdict.
      const isAlike =
        call.chain === culprit?.chain || (code === "TIMEOUT" && now() >= call.sentAt + this.limits.timeout);
      const verdict = isAlike
        ? error()
        : failure("CRASHED", `${this.name} was restarted during the call because ${reason}.`);
      this.reject(call, blaming(blameOf(call), call, verdict));
    }
  }

  private failQueued(matches: (call: Invocation) => boolean, explain: (call: Invocation) => Error): void {
    for (let call = this.queue.take(matches); call; call = this.queue.take(matches))
      this.reject(call, explain(call));
  }
}
