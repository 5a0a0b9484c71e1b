import { fullStack } from "../../errors/error-record.js";
import { failure } from "../../errors/exceptions.js";
import { GuestErrors } from "../../errors/guest-errors.js";
import type { ComponentLimits } from "../../limits/limits.js";
import { openWire } from "../../telemetry/traced-wire.js";
import { WorkerTracer } from "../../telemetry/worker-tracer.js";
import type { Request } from "../../wire/calls/call-kind.js";
import type { CallHeaders } from "../../wire/calls/headers.js";
import { Invocation, type Call, type ChainPosition, type Responder } from "../../wire/calls/invocation.js";
import type { LogEntry } from "../../wire/calls/log-entry.js";
import { Port } from "../../wire/calls/port.js";
import { HOST_THREAD, timedOut } from "../../wire/calls/route.js";
import type { Caller, WireSpec } from "../../wire/calls/wire.js";
import { now } from "../../wire/channel/clock.js";
import { HandleAccount } from "../../wire/handles/account.js";
import { END, UNASKED } from "../../wire/handles/exportable.js";
import type { Environment, Reference, Target } from "../runner.js";
import { guarded } from "./call-options.js";
import { detachedFrom } from "./detached-call.js";
import type { Executor } from "./executor.js";
import { FetchTarget } from "./fetch-target.js";
import type { Interception } from "./interception.js";
import type { LogAccount } from "./log-writer.js";
import { Outbox } from "./outbox.js";
import { propertiesOf } from "./properties.js";
import { createReference, type ReferenceOwner } from "./references.js";

const MAX_TIMERS = 10_000;
/** Time for a guest to unwind after its deadline passed while it waited, which spares it a restart. */
const UNWIND_MS = 50;

/** Thrown through an engine to get its frames off the stack. */
class Aborted extends Error {}

/** The world of one instance. A restart makes a new one, so that nothing late reaches the fresh instance. */
export class InstanceEnvironment implements Environment, Caller, ReferenceOwner {
  readonly name: string;
  readonly mode: Environment["mode"];
  readonly isTrusted: boolean;
  readonly limits: ComponentLimits;
  readonly wantsExactValues: boolean;
  readonly mayBeReentered: boolean;
  readonly sharesValues: boolean;
  readonly properties: ReadonlyMap<string, unknown>;
  readonly views: Environment["views"];
  readonly references: readonly Reference[];
  readonly isAsync: boolean | undefined;
  readonly errors: GuestErrors;
  readonly conversationPrefix: string;
  readonly replies: Caller["replies"];
  readonly fetch: FetchTarget | undefined;
  readonly componentId: number;
  readonly handles: HandleAccount;
  isAborted = false;
  private readonly outbox: Outbox;
  private readonly timers = new Set<() => void>();

  constructor(
    private readonly executor: Executor,
    interception: Interception,
  ) {
    const { spec, thread } = executor;
    this.name = spec.name;
    this.mode = spec.mode;
    this.isTrusted = spec.isTrusted;
    this.limits = spec.limits;
    this.wantsExactValues = spec.wantsExactValues;
    this.mayBeReentered = spec.reentry !== "never";
    this.sharesValues = !executor.isSandboxed;
    this.properties = propertiesOf(spec);
    this.views = spec.views;
    this.isAsync = spec.isAsync;
    this.replies = executor.replies;
    this.errors = new GuestErrors(spec.name, spec.isTrusted);
    this.componentId = spec.isOnHostsBehalf ? 0 : spec.id;
    this.handles = new HandleAccount(thread.board.desk, {
      id: spec.id,
      name: spec.name,
      limits: spec.limits,
      isSandboxed: executor.isSandboxed,
      isTrusted: spec.isTrusted,
      status: executor.status,
      currentCaller: () => thread.stack.current()?.caller,
      caller: this,
      endStream: (id, horizon) => this.endStream(id, horizon),
    });
    this.outbox = new Outbox(spec.name, spec.limits);
    this.conversationPrefix = spec.isTrusted ? "" : `${spec.id}:`;
    const tracer =
      thread.tracer ?? (spec.spanCollector && new WorkerTracer(thread.board, spec.spanCollector, this));
    const open = (wire: WireSpec, source: string) =>
      new Port(
        openWire(thread.board, wire, this, !executor.isSandboxed, { tracer, source }),
        this,
        wire.exchange,
        interception.outgoing.get(wire),
      );
    this.references = spec.references.map((reference) =>
      createReference(
        reference,
        reference.wires.map((wire) => open(wire, `${spec.name}/${reference.name}`)),
        this,
      ),
    );
    this.fetch = spec.fetch && new FetchTarget(open(spec.fetch, spec.name), this, executor);
  }

  get currentCall(): Invocation | undefined {
    return this.executor.thread.stack.current(this.executor);
  }

  nextPosition(isOneWay: boolean): ChainPosition {
    const { stack } = this.executor.thread;
    // A handle that the host holds may be called from any of its services, or from none.
    if (this.componentId === 0) return guarded(stack.positionAfter(stack.current(), 0));
    const current = this.currentCall;
    const position = this.positionAfter(current, isOneWay);
    if (this.isTrusted) return position;
    const { chain, depth, flags, parent } = position;
    return { chain, depth, flags, parent, horizon: current?.nextHorizon };
  }

  private positionAfter(current: Invocation | undefined, isOneWay: boolean): ChainPosition {
    const { stack } = this.executor.thread;
    // An untracked component is on no cycle, so any of its running calls gives a fair depth.
    const parent = current ?? this.executor.running.any;
    // Nobody waits on a one-way call, so trusted code may pass such messages to and fro for ever.
    const startsAfresh = isOneWay && this.isTrusted && (parent?.depth ?? 0) * 2 > this.limits.chainDepth;
    if (startsAfresh || parent === undefined) return stack.positionAfter(undefined, 1);
    // That call's chain, though, may be another request's.
    if (parent !== current && parent.kind !== "load")
      return { chain: stack.newChain(), depth: parent.depth + 1, flags: 0, parent: undefined };
    return stack.positionAfter(parent, 1);
  }

  currentHeaders(): CallHeaders | undefined {
    return (this.componentId === 0 ? this.executor.thread.stack.current() : this.currentCall)?.headers;
  }

  onBehalfOf(call: Call | undefined, task: () => void): void {
    const { executor } = this;
    const entered = this.enteredCall();
    const owner = call instanceof Invocation ? call : detachedFrom(entered);
    if (!owner.isSettled && now() > owner.deadline) executor.reject(owner, timedOut(this, owner));
    // What is left of a call that is over runs in the time of the call that woke it.
    if (owner.isSettled) {
      owner.horizon = Math.max(owner.nextHorizon, entered.nextHorizon) - owner.excusedMs;
      owner.deadline = Math.max(owner.deadline, entered.deadline);
    }
    executor.thread.stack.push(owner, executor.spec.id);
    try {
      task();
    } finally {
      executor.thread.stack.pop();
    }
  }

  log(text: string): void {
    this.write("stderr", `${text}\n`);
  }

  explain(error: unknown): string {
    return fullStack(this.errors.toGuest(error)).replace(/^Error: /, "");
  }

  write(stream: LogEntry["stream"], text: string): void {
    const call: LogAccount | undefined = this.currentCall ?? this.executor.running.any;
    this.executor.log.write(stream, text, call ?? { loggedSize: 0 });
  }

  checkDeadline(): void {
    const call = this.currentCall;
    if (!this.isAborted && call !== undefined && now() > call.deadline) this.executor.abort("TIMEOUT", call);
    if (this.isAborted) throw new Aborted(`${this.name} was aborted.`);
  }

  sleep(ms: number): void {
    const call = this.enteredCall();
    const wakeAt = now() + (ms > 0 ? ms : 0);
    this.executor.log.flush();
    this.handles.flush();
    this.executor.thread.scheduler.waitFor(call, () => this.isAborted || now() >= wakeAt, wakeAt);
    this.checkDeadline();
  }

  setTimer(ms: number, resume: () => void): () => void {
    if (this.timers.size >= MAX_TIMERS) {
      throw failure("LIMIT_EXCEEDED", `${this.name} has ${MAX_TIMERS} timers set already. Clear some first.`);
    }
    const call = this.enteredCall();
    const clear = this.executor.thread.scheduler.timers.add(ms, () => {
      this.timers.delete(clear);
      this.executor.resume(call, resume);
    });
    this.timers.add(clear);
    return () => {
      if (this.timers.delete(clear)) clear();
    };
  }

  abort(code: "MEMORY_LIMIT" | "CRASHED", detail?: string): void {
    if (!this.isAborted) this.executor.abort(code, this.currentCall, detail);
  }

  close(): void {
    this.isAborted = true;
    for (const clear of this.timers) clear();
    this.timers.clear();
    this.fetch?.close();
    this.handles.close();
  }

  resumeLater(task: () => void, call = this.enteredCall()): void {
    this.executor.resume(call, task);
  }

  send(
    port: Port,
    operation: Request,
    args: unknown[],
    headers: CallHeaders | undefined,
    resume: Parameters<Target["send"]>[2],
    onEnd?: () => void,
  ): void {
    const call = this.enteredCall();
    this.outbox.send(port, operation, args, headers, (hasFailed, outcome) => {
      onEnd?.();
      if (!this.isAborted) this.executor.resume(call, () => resume(hasFailed, outcome), this.replies?.keep());
    });
  }

  callSync(port: Port, operation: Request, args: unknown[], headers: CallHeaders | undefined): unknown {
    const call = this.enteredCall();
    this.checkDeadline();
    let reply: { hasFailed: boolean; outcome: unknown } | undefined;
    const onValue = (outcome: unknown) => (reply = { hasFailed: false, outcome });
    const onError = (outcome: unknown) => (reply = { hasFailed: true, outcome });
    this.handles.flush();
    // Within one thread it may never have to wait, and so never hear which of its handles have ended.
    if (this.handles.size * 2 > this.limits.handles)
      this.executor.thread.board.peers.get(HOST_THREAD)?.catchUp();
    port.send(operation, args, onValue, onError, headers);
    this.executor.thread.scheduler.waitFor(call, () => reply !== undefined || this.isAborted);
    if (!this.isAborted && !call.hasOutwaitedDeadline && (reply === undefined || now() > call.deadline)) {
      call.hasOutwaitedDeadline = true;
      call.deadline = now() + UNWIND_MS;
      this.executor.thread.stack.publish();
      throw timedOut(this, call);
    }
    if (reply === undefined || this.isAborted) this.checkDeadline();
    if (reply === undefined) throw timedOut(this, call);
    if (reply.hasFailed) throw reply.outcome;
    return reply.outcome;
  }

  private endStream(id: number, horizon: number): Promise<void> {
    const { executor } = this;
    return new Promise((resolve) => {
      const responder: Responder = {
        succeed: () => resolve(),
        fail(_, error) {
          if (error.code !== "CLOSED") executor.log.notice(`Ending a stream failed: ${fullStack(error)}`);
          resolve();
        },
      };
      const call = new Invocation(
        executor,
        responder,
        0,
        "handle",
        "",
        END,
        [UNASKED],
        executor.thread.stack.newChain(),
        0,
        now(),
      );
      Object.assign(call, { handle: id, horizon });
      executor.enqueue(call);
    });
  }

  enteredCall(): Invocation {
    const call = this.currentCall;
    if (call === undefined) throw new Error("A sandbox can only wait or call from within a call.");
    return call;
  }
}
