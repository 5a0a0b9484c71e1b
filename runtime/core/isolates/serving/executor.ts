import { toErrorRecord } from "../../errors/error-record.js";
import { messageOf } from "../../errors/exceptions.js";
import type { ComponentLimits } from "../../limits/limits.js";
import { isLifecycleStep } from "../../wire/calls/call-kind.js";
import { ComponentStatus } from "../../wire/calls/component-status.js";
import { complete } from "../../wire/calls/interceptor.js";
import { CHAIN, type Callee, type Invocation } from "../../wire/calls/invocation.js";
import { fromContribution, type LogEntry } from "../../wire/calls/log-entry.js";
import { portableError } from "../../wire/calls/portable-error.js";
import { ReplyAccount } from "../../wire/calls/reply-account.js";
import { timedOut } from "../../wire/calls/route.js";
import { now } from "../../wire/channel/clock.js";
import type { HandleAccount } from "../../wire/handles/account.js";
import type { ComponentSpec } from "../protocol.js";
import { LogWriter } from "./log-writer.js";
import { RequestEndAnnouncer } from "./request-end.js";
import { RunningCalls } from "./running-calls.js";
import type { ThreadContext } from "./thread-context.js";

export type AbortCode = "TIMEOUT" | "MEMORY_LIMIT" | "CRASHED";

/** Runs one component's code under its deadlines, and settles each of its calls exactly once. */
export abstract class Executor implements Callee {
  readonly name: string;
  readonly limits: ComponentLimits;
  readonly wantsExactValues: boolean;
  readonly isSandboxed: boolean;
  readonly byReference: Callee["byReference"];
  readonly status: ComponentStatus;
  readonly running: RunningCalls;
  readonly log: LogWriter;
  readonly replies: ReplyAccount | undefined;
  /** Those of its instance, if it has one. */
  handles: HandleAccount | undefined = undefined;
  /** How many frames of this component are on the stack. */
  protected frames = 0;
  private readonly needsTracking: boolean;
  private readonly requestEnds: RequestEndAnnouncer | undefined;

  constructor(
    readonly spec: ComponentSpec,
    readonly thread: ThreadContext,
  ) {
    this.name = spec.name;
    this.limits = spec.limits;
    this.wantsExactValues = spec.wantsExactValues;
    this.isSandboxed = spec.mode === "sandbox";
    this.needsTracking = !this.isSandboxed && (spec.tracksCalls || spec.reentry !== "never");
    this.byReference = this.isSandboxed ? undefined : spec.byReference;
    this.requestEnds = spec.requestListeners?.length
      ? new RequestEndAnnouncer(thread.board, spec.requestListeners, spec.limits)
      : undefined;
    this.replies = spec.isTrusted ? undefined : new ReplyAccount(spec.id, spec.limits);
    this.status = new ComponentStatus(spec.status);
    this.running = new RunningCalls(this.status);
    const signing = (log: ThreadContext["log"]) => (entry: LogEntry) =>
      log(fromContribution(entry, spec.contribution), thread.stack.current(this)?.chain ?? 0);
    const keep = thread.logPiece && signing(thread.logPiece);
    this.log = new LogWriter(spec.name, spec.limits.logOutput, signing(thread.log), keep);
  }

  abstract accept(invocation: Invocation): void;

  /** Discards the instance. `culprit` fails with `code`, and the other running calls with CRASHED. */
  abstract abort(code: AbortCode, culprit: Invocation | undefined, detail?: string): void;

  /** Queues a sandbox's continuation of `invocation`. `onLeave` is called when it leaves the queue, even unrun. */
  abstract resume(invocation: Invocation, task: () => void, onLeave?: () => void): void;

  /** Queues a call that the runtime itself makes. */
  abstract enqueue(invocation: Invocation): void;

  resolve(invocation: Invocation, value: unknown): void {
    if (invocation.isSettled) return;
    if (invocation.hasOutwaitedDeadline) {
      this.reject(invocation, timedOut(this, invocation));
      return;
    }
    if (invocation.completions?.length) {
      const { hasFailed, outcome } = complete(invocation.completions, false, value);
      if (hasFailed) this.reject(invocation, outcome);
      else this.resolve(invocation, outcome);
      return;
    }
    try {
      if (this.log.hasUnfinishedLine) this.log.flush();
      invocation.responder.succeed(invocation, value);
    } catch (refusal) {
      this.reject(invocation, refusal);
      return;
    }
    if (!isLifecycleStep(invocation.kind)) this.status.hasServed = true;
    this.finish(invocation);
  }

  reject(invocation: Invocation, error: unknown): void {
    if (invocation.isSettled) return;
    this.finish(invocation);
    if (this.log.hasUnfinishedLine) this.log.flush();
    let reported = invocation.hasOutwaitedDeadline ? timedOut(this, invocation) : error;
    if (invocation.passed) this.thread.board.desk.release(invocation.passed);
    if (invocation.ownScope ?? !this.isSandboxed) this.abandon(invocation, reported);
    if (invocation.completions) reported = complete(invocation.completions, true, reported).outcome;
    invocation.responder.fail(invocation, portableError(toErrorRecord(reported, this.name), this.limits));
  }

  /** Starts a call. Its time to run is counted from here, so that a long queue never causes a kill. */
  begin<Subject>(
    invocation: Invocation,
    at: number,
    task: (subject: Subject, invocation: Invocation) => void,
    subject: Subject,
  ): void {
    invocation.deadline = at + this.limits.timeout;
    this.running.add(invocation);
    this.enter(invocation, task, subject);
    if (!invocation.isSettled) this.thread.board.watchDeadlines();
  }

  /**
   * Continues a call. Trusted code may work on after its call has settled, each step with a deadline
   * of its own; untrusted code gets no time past the deadline of the call that set it going.
   */
  protected continue(invocation: Invocation, task: () => void): void {
    if (invocation.isSettled) {
      if (this.spec.isTrusted) invocation.deadline = now() + this.limits.timeout;
      else if (now() > invocation.deadline) return;
    }
    this.enter(invocation, runTask, task);
  }

  private enter<Subject>(
    invocation: Invocation,
    task: (subject: Subject, invocation: Invocation) => void,
    subject: Subject,
  ): void {
    const { stack, scheduler } = this.thread;
    stack.push(invocation, this.spec.id);
    this.frames++;
    try {
      if (this.needsTracking || (!this.isSandboxed && this.mustFollow(invocation)))
        stack.tracker.run(invocation, task, subject, invocation);
      else task(subject, invocation);
    } catch (error) {
      this.onThrow(invocation, error);
    } finally {
      this.frames--;
      stack.pop();
    }
    if (this.log.hasUnfinishedLine) this.log.flush();
    if (this.handles?.size) this.handles.flush();
    scheduler.reconsider();
  }

  /** A cancel must reach the calls that it makes after an `await`, and a handle may lead those back to their chain. */
  private mustFollow({ flags }: Invocation): boolean {
    const { handles, spec } = this;
    if (handles?.size && handles.holdsAny) return true;
    const isMarked = (flags & (CHAIN.cancellable | CHAIN.byHandle)) !== 0 || handles?.size !== 0;
    return isMarked && (spec.references.length > 0 || spec.mode === "inline");
  }

  /** A call that has merely thrown may still want what it has set going. One that was stopped does not. */
  private abandon(invocation: Invocation, error: unknown): void {
    const isOverdue =
      invocation.hasOutwaitedDeadline || (invocation.deadline !== 0 && now() > invocation.deadline);
    if (isOverdue || this.handles === undefined)
      invocation.scope.end({
        code: isOverdue ? "TIMEOUT" : "CRASHED",
        message: messageOf(error),
        stopsCalls: false,
      });
  }

  protected abstract onThrow(invocation: Invocation, error: unknown): void;

  private finish(invocation: Invocation): void {
    invocation.isSettled = true;
    if (invocation.runningIndex >= 0) this.running.delete(invocation);
    this.thread.board.noteAnswer(invocation.headers?.isFromOutside === true);
    if (this.requestEnds && invocation.depth === 0 && !isLifecycleStep(invocation.kind))
      this.requestEnds.announce(invocation.chain);
  }
}

function runTask(task: () => void): void {
  task();
}
