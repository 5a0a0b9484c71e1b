import { setTimeout as delay } from "node:timers/promises";
import { fromErrorRecord, fullStack, toErrorRecord, type ErrorRecord } from "../../errors/error-record.js";
import { failure } from "../../errors/exceptions.js";
import { Invocation, type ChainPosition, type Responder } from "../../wire/calls/invocation.js";
import { now } from "../../wire/channel/clock.js";
import { BackOff, reloadsAtOnce, restartNotice } from "../back-off.js";
import type { Instance, Runner } from "../runner.js";
import type { Executor } from "./executor.js";
import { InstanceEnvironment } from "./instance-environment.js";
import { intercepted, loadInterception } from "./interception.js";

/** "idle" has no instance and starts one on demand, so that code that cannot load causes no restart loop. */
type State = "idle" | "starting" | "started" | "loading" | "ready" | "removed";

/** Undefined if the step went well. */
type Outcome = Promise<ErrorRecord | undefined>;

type Step = (instance: Instance, call: Invocation) => void;

const invoke: Step = (instance, call) => {
  if (call.kind === "endConversation" && instance.endConversation) instance.endConversation(call);
  else instance.invoke(call);
};
const load: Step = (instance, call) => instance.load(call);
const stop: Step = (instance, call) => (instance.stop ? instance.stop(call) : call.resolve(undefined));
const check: Step = (instance, call) => (instance.check ? instance.check(call) : call.resolve(undefined));

/** Whoever holds the calls that wait for the instance. */
export interface LifecycleOwner extends Executor {
  /** The instance has gone, and nothing may continue in it. */
  onDiscard(): void;
  /** Fails every call, waiting or running. */
  failAll(explain: () => Error): void;
}

/** Starts, loads, restarts and stops the instances of one component, one after another. */
export class InstanceLifecycle {
  state: State = "idle";
  instance: Instance | undefined = undefined;
  /** Hands a call to the instance, through its interceptors and its tracer. */
  invoke = invoke;
  /** The chain of the calls that its top-level code makes. */
  loadChain = 0;
  private environment: InstanceEnvironment | undefined;
  private starting: Outcome = Promise.resolve(undefined);
  private loading: Outcome = Promise.resolve(undefined);
  private hasEverLoaded = false;
  private readonly backOff = new BackOff();
  private startDelay = 0;

  constructor(private readonly owner: LifecycleOwner) {}

  private get isRemoved(): boolean {
    return this.state === "removed";
  }

  /** Starts the engine. */
  start(): Outcome {
    if (this.state === "idle") this.starting = this.startEngine();
    return this.starting;
  }

  /** Runs the user's top-level code, unless a waiting call has already made it run. */
  async load(): Outcome {
    if (this.state === "starting") return (await this.starting) ?? this.load();
    if (this.state === "started") this.loadAt({ chain: -this.owner.thread.stack.newChain(), depth: 0 });
    return (await this.starting) ?? this.loading;
  }

  loadAt(position: ChainPosition): void {
    const { spec, status, thread } = this.owner;
    this.state = "loading";
    this.loadChain = position.chain;
    status.isInDemand = true;
    this.loading = this.runStep("load", position, spec.isCheckOnly ? check : load, (error) => {
      if (error) {
        this.giveUp(error);
        return;
      }
      this.state = "ready";
      this.hasEverLoaded = true;
      this.measure();
      status.isInDemand = false;
      status.markReady(now());
      thread.scheduler.reconsider();
    });
  }

  /** Runs the user's clean-up. No instance follows. */
  async remove(): Promise<void> {
    const { spec, thread, log, name } = this.owner;
    if (this.state === "ready" && !spec.isCheckOnly) {
      await this.owner.handles?.endStreams();
      const error =
        this.instance && (await this.runStep("stop", { chain: thread.stack.newChain(), depth: 0 }, stop));
      if (error) log.notice(`Stopping failed: ${fullStack(error)}`);
    }
    this.discard("removed");
    this.owner.failAll(() => failure("CLOSED", `${name} has been closed or removed.`));
  }

  /** Drops the instance, lets `failCalls` settle what ran in it, and replaces it if it had loaded. */
  abort(reason: string, failCalls: () => void): void {
    const wasReady = this.state === "ready";
    this.discard("idle");
    if (wasReady) this.prepareRestart(reason);
    failCalls();
    if (!wasReady) return;
    const { spec, status } = this.owner;
    const reloads = (status.isInDemand = reloadsAtOnce(spec.isTrusted, status));
    void this.start().then(() => (reloads ? this.load() : undefined));
  }

  measure(): void {
    if (this.instance?.memory) this.owner.status.memory = this.instance.memory();
  }

  private async startEngine(): Outcome {
    const { spec, status, thread, log, name } = this.owner;
    this.state = "starting";
    status.markDown(now());
    try {
      if (this.startDelay > 0) await delay(this.startDelay, undefined, { ref: false });
      const { runner } = (await import(spec.runner)) as { runner: Runner };
      const interception = await loadInterception(spec, (text) => log.notice(text));
      const environment = (this.environment = new InstanceEnvironment(this.owner, interception));
      this.owner.handles = environment.handles;
      const serve = interception.incoming.length === 0 ? invoke : intercepted(interception.incoming, invoke);
      const { tracer } = thread;
      this.invoke = tracer ? (instance, call) => tracer.within(call, () => serve(instance, call)) : serve;
      const instance = await runner.start(spec.code, environment);
      if (this.isRemoved) {
        instance.dispose?.();
        return toErrorRecord(failure("CLOSED", `${name} was stopped while it started.`), name);
      }
      this.instance = instance;
      this.state = "started";
      thread.scheduler.reconsider();
      return undefined;
    } catch (error) {
      const record = toErrorRecord(error, name);
      this.giveUp(record);
      return record;
    }
  }

  /** `onEnd` runs at once, for a caller on this thread that is blocked and so sees no promise settle. */
  private runStep(
    kind: "load" | "stop",
    { chain, depth, horizon = 0 }: ChainPosition,
    step: Step,
    onEnd?: (error: ErrorRecord | undefined) => void,
  ): Outcome {
    return new Promise((resolve) => {
      const end = (error: ErrorRecord | undefined) => {
        onEnd?.(error);
        resolve(error);
      };
      const responder: Responder = { succeed: () => end(undefined), fail: (_, error) => end(error) };
      const call = new Invocation(this.owner, responder, 0, kind, "", "", [], chain, depth, now());
      call.horizon = horizon;
      this.owner.begin(call, now(), step, this.instance as Instance);
    });
  }

  private giveUp(error: ErrorRecord): void {
    if (this.isRemoved) return;
    const { status, log, name } = this.owner;
    this.discard("idle");
    if (this.hasEverLoaded || status.restarts > 0) log.notice(`Could not restart: ${fullStack(error)}`);
    this.startDelay = this.backOff.next(false);
    const message = `${name} could not start: ${error.message}`;
    this.owner.failAll(() => failure("CRASHED", message, { cause: fromErrorRecord(error) }));
  }

  private prepareRestart(reason: string): void {
    const { status, log } = this.owner;
    status.markDown(now());
    this.startDelay = this.backOff.next(status.hasServed);
    status.hasServed = false;
    status.restarts++;
    log.notice(restartNotice(reason, this.startDelay));
  }

  discard(state: State): void {
    const { instance } = this;
    this.state = state;
    this.owner.handles = undefined;
    this.environment?.close();
    this.instance = this.environment = undefined;
    this.owner.onDiscard();
    this.owner.status.memory = 0;
    // Its frames may still be on the stack.
    if (instance?.dispose) queueMicrotask(() => instance.dispose?.());
  }
}
