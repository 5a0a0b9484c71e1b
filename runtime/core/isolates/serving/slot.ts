import { setTimeout as delay } from "node:timers/promises";
import { fromErrorRecord, toErrorRecord, type ErrorRecord } from "../../errors/error-record.js";
import { failure, messageOf } from "../../errors/exceptions.js";
import { SIZE } from "../../limits/quantity.js";
import type { Headers } from "../../wire/calls/interceptor.js";
import { Invocation, type ChainPosition, type Responder } from "../../wire/calls/invocation.js";
import { overloaded, timedOut } from "../../wire/calls/route.js";
import { now } from "../../wire/channel/clock.js";
import { Fifo } from "../../wire/channel/fifo.js";
import { BackOff, restartNotice } from "../back-off.js";
import type { Instance, Runner } from "../runner.js";
import { CallQueue } from "./call-queue.js";
import { Executor, type AbortCode } from "./executor.js";
import { InstanceEnvironment } from "./instance-environment.js";
import { interceptedInvoke, loadInterception } from "./interception.js";
import { END_OF_REQUEST } from "./request-end.js";
import type { Waiter } from "./scheduler.js";

/** "idle" has no instance and starts one on demand, so that code that cannot load causes no restart loop. */
type State = "idle" | "starting" | "started" | "loading" | "ready" | "removed";

interface Resumption {
  readonly invocation: Invocation;
  readonly task: () => void;
}

/** How long a call made by loading code waits for a component that is loading too, and may be waiting for it. */
const LOAD_PATIENCE_MS = 1000;

const invoke = (instance: Instance, call: Invocation) => instance.invoke(call);
const load = (instance: Instance, call: Invocation) => instance.load(call);
const stop = (instance: Instance, call: Invocation) =>
  instance.stop ? instance.stop(call) : call.resolve(undefined);
const check = (instance: Instance, call: Invocation) =>
  instance.check ? instance.check(call) : call.resolve(undefined);
const endRequest = (instance: Instance, call: Invocation) =>
  instance.endRequest ? instance.endRequest(call) : call.resolve(undefined);
const anyCall = () => true;

/** Untrusted code neither learns who the user is, nor acts as them towards the services that it is granted. */
function withoutSubject(headers: Headers): Headers {
  const context = { ...headers.context };
  delete context.subject;
  return { ...headers, context };
}

/** A component's place on a thread. It outlives its instances, and holds the calls that wait for one. */
export class Slot extends Executor implements Waiter {
  private state: State = "idle";
  private instance: Instance | undefined;
  private environment: InstanceEnvironment | undefined;
  private starting: Promise<ErrorRecord | undefined> = Promise.resolve(undefined);
  private loading: Promise<ErrorRecord | undefined> = Promise.resolve(undefined);
  private loadChain = 0;
  private hasEverLoaded = false;
  private readonly queue = new CallQueue();
  private resumptions = new Fifo<Resumption>();
  private readonly backOff = new BackOff();
  private startDelay = 0;
  private invoke = invoke;

  get hasWaitingWork(): boolean {
    return this.queue.size > 0 || this.resumptions.size > 0;
  }

  get isIdle(): boolean {
    return this.queue.size === 0 && this.running.size === 0;
  }

  private get isRemoved(): boolean {
    return this.state === "removed";
  }

  start(): Promise<ErrorRecord | undefined> {
    if (this.state === "idle") this.starting = this.startEngine();
    return this.starting;
  }

  async load(): Promise<ErrorRecord | undefined> {
    if (this.state === "starting") return (await this.starting) ?? this.load();
    if (this.state === "started") this.loadCode({ chain: -this.thread.stack.newChain(), depth: 0 });
    return (await this.starting) ?? this.loading;
  }

  async remove(): Promise<void> {
    const { instance } = this;
    if (this.state === "ready" && instance && !this.spec.isCheckOnly) {
      const error = await this.lifecycleCall(
        { chain: this.thread.stack.newChain(), depth: 0 },
        stop,
        instance,
      );
      if (error) this.log.notice(`Stopping failed: ${error.stack}`);
    }
    this.discard("removed");
    this.failAll(() => failure("CLOSED", `${this.name} has been closed or removed.`));
  }

  accept(invocation: Invocation): void {
    if (!this.spec.isTrusted && invocation.headers?.context)
      invocation.headers = withoutSubject(invocation.headers);
    if (this.state === "ready" && this.queue.size === 0 && this.mayRun(invocation)) {
      this.run(invocation);
      return;
    }
    const refusal = this.refusalOf(invocation);
    if (refusal) {
      this.reject(invocation, refusal);
    } else if (this.state === "ready" && this.frames > 0 && this.isReentry(invocation)) {
      this.run(invocation);
    } else {
      this.queue.push(invocation);
      this.thread.scheduler.enlist(this);
      this.thread.board.watchDeadlines();
      if (this.state === "idle") void this.start();
    }
  }

  resume(invocation: Invocation, task: () => void): void {
    this.resumptions.push({ invocation, task });
    this.thread.scheduler.enlist(this);
  }

  runNext(): boolean {
    const next = this.nextResumption();
    if (next) {
      this.continue(next.invocation, next.task);
      return true;
    }
    if (this.state === "started") {
      const first = this.queue.find(this.mayRun);
      if (first) this.loadCode({ chain: -Math.abs(first.chain), depth: first.depth });
      return first !== undefined;
    }
    const invocation = this.state === "ready" ? this.queue.take(this.mayRun) : undefined;
    if (invocation) this.run(invocation);
    return invocation !== undefined;
  }

  /** Enforces deadlines. True while any remain. */
  sweep(at: number): boolean {
    this.failQueued(
      (call) => at > this.deadlineOf(call),
      (call) => timedOut(this, call.operation),
    );
    if (this.state === "loading") {
      const isStuck = (call: Invocation) =>
        call.chain < 0 && this.spec.reentry !== "never" && at > call.sentAt + LOAD_PATIENCE_MS;
      this.failQueued(isStuck, () => this.stillLoading());
    }
    for (const call of this.frames > 0 ? [] : this.running.overdue(at))
      this.reject(call, timedOut(this, call.operation));
    this.measure();
    return !this.isIdle;
  }

  measure(): void {
    if (this.instance?.memory) this.status.memory = this.instance.memory();
  }

  abort(code: AbortCode, culprit: Invocation | undefined, detail?: string): void {
    const wasReady = this.state === "ready";
    const reason = this.reasonFor(code, detail);
    this.discard("idle");
    if (wasReady) {
      this.status.markDown(now());
      this.prepareRestart(reason);
    }
    const advice = code === "MEMORY_LIMIT" ? " Use less, or raise the component's memory." : "";
    const error =
      code === "TIMEOUT"
        ? timedOut(this, culprit?.operation ?? "")
        : failure(code, `${this.name} was stopped because ${reason}.${advice}`);
    if (culprit) this.reject(culprit, error);
    for (let call = this.running.any; call; call = this.running.any) {
      // Calls that the culprit ran within, or that were overdue too, share its verdict.
      const isAlike =
        call.chain === culprit?.chain || (code === "TIMEOUT" && now() >= call.sentAt + this.limits.timeout);
      this.reject(
        call,
        isAlike ? error : failure("CRASHED", `${this.name} was restarted during the call because ${reason}.`),
      );
    }
    if (wasReady) void this.start().then(() => this.load());
  }

  protected onThrow(invocation: Invocation, error: unknown): void {
    if (!this.isSandboxed) this.reject(invocation, error);
    else if (this.instance) this.abort("CRASHED", invocation, messageOf(error));
  }

  private readonly mayRun = (invocation: Invocation): boolean => {
    if (this.isSandboxed) return this.thread.scheduler.mayRun(invocation, this.frames > 0, this.spec.reentry);
    return this.frames === 0;
  };

  private nextResumption(): Resumption | undefined {
    if (this.resumptions.size === 0 || !this.thread.scheduler.mayResume) return undefined;
    if (this.frames === 0) return this.resumptions.shift();
    // A call that re-entered this component and then awaited something holds up the one below it.
    return this.resumptions.take(({ invocation }) => !invocation.isSettled && this.mayRun(invocation));
  }

  private isReentry(invocation: Invocation): boolean {
    return this.thread.stack.holdsChain(invocation.chain) && this.mayRun(invocation);
  }

  private deadlineOf(invocation: Invocation): number {
    return this.status.deadlineOf(invocation.sentAt, this.limits.timeout);
  }

  private run(invocation: Invocation): void {
    const at = now();
    if (at > this.deadlineOf(invocation)) this.reject(invocation, timedOut(this, invocation.operation));
    else if (this.spec.keepsRequests && invocation.operation === END_OF_REQUEST)
      this.begin(invocation, at, endRequest, this.instance as Instance);
    else this.begin(invocation, at, this.invoke, this.instance as Instance);
  }

  private refusalOf(invocation: Invocation): Error | undefined {
    if (this.state === "removed") return failure("CLOSED", `${this.name} has been closed or removed.`);
    if (this.queue.size >= this.limits.waitingCalls) return overloaded(this);
    if (this.state === "loading" && invocation.chain === this.loadChain) return this.stillLoading();
    // An engine starts on the event loop, which the very caller is blocking.
    const blocker = this.isSandboxed ? this.thread.stack.top : undefined;
    if ((this.state === "starting" || this.state === "idle") && blocker?.chain === invocation.chain) {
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

  private async startEngine(): Promise<ErrorRecord | undefined> {
    this.state = "starting";
    this.status.markDown(now());
    try {
      if (this.startDelay > 0) await delay(this.startDelay, undefined, { ref: false });
      const { runner } = (await import(this.spec.runner)) as { runner: Runner };
      const interception = await loadInterception(this.spec, (text) => this.log.notice(text));
      const environment = (this.environment = new InstanceEnvironment(this, interception));
      const serve = interception.incoming.length === 0 ? invoke : interceptedInvoke(interception.incoming);
      const { tracer } = this.thread;
      this.invoke = tracer ? (instance, call) => tracer.within(call, () => serve(instance, call)) : serve;
      const instance = await runner.start(this.spec.code, environment);
      if (this.isRemoved) {
        instance.dispose?.();
        return toErrorRecord(failure("CLOSED", `${this.name} was stopped while it started.`), this.name);
      }
      this.instance = instance;
      this.state = "started";
      this.thread.scheduler.reconsider();
      return undefined;
    } catch (error) {
      const record = toErrorRecord(error, this.name);
      this.giveUp(record);
      return record;
    }
  }

  private loadCode(position: ChainPosition): void {
    this.state = "loading";
    this.loadChain = position.chain;
    this.loading = this.lifecycleCall(
      position,
      this.spec.isCheckOnly ? check : load,
      this.instance as Instance,
      (error) => {
        if (error) {
          this.giveUp(error);
          return;
        }
        this.state = "ready";
        this.hasEverLoaded = true;
        this.measure();
        this.status.markReady(now());
        this.thread.scheduler.reconsider();
      },
    );
  }

  /** `onEnd` runs at once, for a caller on this thread that is blocked and so sees no promise settle. */
  private lifecycleCall(
    { chain, depth }: ChainPosition,
    task: typeof load,
    instance: Instance,
    onEnd?: (error: ErrorRecord | undefined) => void,
  ): Promise<ErrorRecord | undefined> {
    return new Promise((resolve) => {
      const end = (error: ErrorRecord | undefined) => {
        onEnd?.(error);
        resolve(error);
      };
      const responder: Responder = { succeed: () => end(undefined), fail: (_, error) => end(error) };
      this.begin(new Invocation(this, responder, 0, "", "", [], chain, depth, now()), now(), task, instance);
    });
  }

  private giveUp(error: ErrorRecord): void {
    if (this.state === "removed") return;
    this.discard("idle");
    if (this.hasEverLoaded || this.status.restarts > 0)
      this.log.notice(`Could not restart: ${error.message}`);
    this.startDelay = this.backOff.next(false);
    const message = `${this.name} could not start: ${error.message}`;
    this.failAll(() => failure("CRASHED", message, { cause: fromErrorRecord(error) }));
  }

  private prepareRestart(reason: string): void {
    this.startDelay = this.backOff.next(this.status.hasServed);
    this.status.hasServed = false;
    this.status.restarts++;
    this.log.notice(restartNotice(reason, this.startDelay));
  }

  private reasonFor(code: AbortCode, detail: string | undefined): string {
    if (code === "TIMEOUT") return "a call ran past its deadline";
    const cause =
      code === "CRASHED"
        ? "its engine crashed"
        : `it ran out of its ${SIZE.format(this.limits.memory)} of memory`;
    return detail === undefined ? cause : `${cause} (${detail})`;
  }

  private discard(state: State): void {
    const { instance } = this;
    this.state = state;
    this.environment?.close();
    this.instance = this.environment = undefined;
    this.resumptions = new Fifo();
    this.status.memory = 0;
    // Its frames may still be on the stack.
    if (instance?.dispose) queueMicrotask(() => instance.dispose?.());
  }

  private failAll(explain: () => Error): void {
    this.failQueued(anyCall, explain);
    for (let call = this.running.any; call; call = this.running.any) this.reject(call, explain());
  }

  private failQueued(matches: (call: Invocation) => boolean, explain: (call: Invocation) => Error): void {
    for (let call = this.queue.take(matches); call; call = this.queue.take(matches))
      this.reject(call, explain(call));
  }
}
