import { mayGoOn } from "../../../runtime/internal/engines.js";
import { failure, type Call, type Environment } from "../../../runtime/spi.js";
import type { ScriptHost } from "./script-host.js";

/** For each call. The guest holds any more in its own memory, where they count against its cap. */
const MOST_IN_FLIGHT = 64;
/** A call may go beyond its own share while all the instance's calls together have fewer than this. */
const SHARED_IN_FLIGHT = 256;
const SWEEP_MS = 1000;

/** The tasks that one call has left running in the guest. `Value` is the language's hold on a guest's value. */
export class TaskGroup<Value> {
  /** How to finish the call, while its result is pending. */
  settle: ((hasFailed: boolean, outcome: Value) => void) | undefined = undefined;
  /** The guest's ids of the timers and the reference calls that will resume it. */
  readonly timers = new Set<number>();
  readonly sends = new Set<number>();
  sentSize = 0;
  readonly openedAt = performance.now();

  constructor(
    readonly id: number,
    readonly call: Call,
  ) {}

  get isWaiting(): boolean {
    return this.timers.size > 0 || this.sends.size > 0;
  }
}

/** What a language does for its tasks. */
export interface TaskOwner<Value> {
  /** Runs the code that waited for `task`. */
  resume(task: number, group: TaskGroup<Value>, hasFailed: boolean, outcome: unknown): void;
  /** Drops what the guest kept for tasks that will never be resumed. */
  forget(group: number, tasks: number[]): void;
}

/**
 * An instance's timers and asynchronous reference calls, grouped by the call that they serve.
 * The guest numbers its tasks. A call that returns at once never has a group.
 */
export class Tasks<Value> {
  private readonly environment: Environment;
  private readonly byCall = new Map<Call, TaskGroup<Value>>();
  private readonly byId = new Map<number, TaskGroup<Value>>();
  /** A call keeps its id when its group is closed and opened again. */
  private readonly ids = new WeakMap<Call, number>();
  private readonly timers = new Map<number, { group: TaskGroup<Value>; cancel: () => void }>();
  private lastId = 0;
  private sweptAt = 0;

  constructor(
    private readonly host: ScriptHost,
    private readonly owner: TaskOwner<Value>,
  ) {
    this.environment = host.environment;
  }

  groupOf(call: Call): TaskGroup<Value> {
    let group = this.byCall.get(call);
    if (group === undefined) {
      group = new TaskGroup(this.ids.get(call) ?? (this.lastId = (this.lastId % 0x3fffffff) + 1), call);
      if (group.openedAt > this.sweptAt + SWEEP_MS) this.sweep(group.openedAt);
      this.byCall.set(call, group);
      this.byId.set(group.id, group);
    }
    return group;
  }

  /** The group with this id, or else the current call's. */
  groupOrCurrent(id: number): TaskGroup<Value> {
    return this.byId.get(id) ?? this.currentGroup();
  }

  /** Undefined once the call is over, and waits for nothing. */
  callOf(id: number): Call | undefined {
    return this.byId.get(id)?.call;
  }

  /** Runs `task` as part of the call whose group has this id. Once that call is forgotten, it is part of none. */
  within(id: number, task: () => void): void {
    const { currentCall } = this.environment;
    const call = this.byId.get(id)?.call;
    if (currentCall && (call ? call === currentCall : this.ids.get(currentCall) === id)) task();
    else this.environment.onBehalfOf(call, task);
  }

  /** Ask before copying a call's arguments out. Without room, the guest holds the call until a reply has come. */
  hasRoom(group: TaskGroup<Value>): boolean {
    const { messageSize, waitingCalls } = this.environment.limits;
    if (group.sentSize > messageSize / 8) return false;
    if (group.sends.size < MOST_IN_FLIGHT) return true;
    let spare = Math.min(SHARED_IN_FLIGHT, waitingCalls / 2);
    for (const { sends } of this.byId.values()) if ((spare -= sends.size) <= 0) return false;
    return true;
  }

  /** Starts a reference call whose arguments weigh `size`. */
  send(
    group: TaskGroup<Value>,
    task: number,
    target: unknown,
    operation: unknown,
    args: unknown,
    headers: unknown,
    size: number,
  ): void {
    const { environment, host } = this;
    const onReply = (hasFailed: boolean, outcome: unknown) => {
      group.sends.delete(task);
      group.sentSize -= size;
      this.resume(task, group, hasFailed, outcome);
    };
    if (group.call === environment.currentCall) host.send(target, operation, args, onReply, headers);
    else environment.onBehalfOf(group.call, () => host.send(target, operation, args, onReply, headers));
    group.sends.add(task);
    group.sentSize += size;
  }

  setTimer(task: number, ms: number): void {
    const group = this.currentGroup();
    const cancel = this.environment.setTimer(ms, () => {
      if (this.clearTimer(task)) this.resume(task, group, false, undefined);
    });
    group.timers.add(task);
    this.timers.set(task, { group, cancel });
  }

  /** False if there is no such timer. */
  clearTimer(task: number): boolean {
    const timer = this.timers.get(task);
    timer?.cancel();
    timer?.group.timers.delete(task);
    return this.timers.delete(task);
  }

  /** Finishes the call whose group has this id. */
  settle(id: number, hasFailed: boolean, outcome: Value): void {
    const group = this.byId.get(id);
    if (group === undefined) return;
    group.settle?.(hasFailed, outcome);
    this.closeIfOver(group);
  }

  private resume(task: number, group: TaskGroup<Value>, hasFailed: boolean, outcome: unknown): void {
    this.owner.resume(task, group, hasFailed, outcome);
    this.closeIfOver(group);
  }

  currentGroup(): TaskGroup<Value> {
    const call = this.environment.currentCall;
    if (call === undefined) throw failure("CLOSED", `${this.environment.name} is serving no call.`);
    return this.groupOf(call);
  }

  private closeIfOver(group: TaskGroup<Value>): void {
    if (group.call.isSettled && !group.isWaiting) this.close(group);
  }

  private close(group: TaskGroup<Value>): void {
    this.ids.set(group.call, group.id);
    this.byCall.delete(group.call);
    this.byId.delete(group.id);
  }

  /** Untrusted code is not resumed past its call's deadline, so what it still waits for would be kept for ever. */
  private sweep(at: number): void {
    const { isTrusted, limits } = this.environment;
    this.sweptAt = at;
    for (const group of this.byId.values()) {
      this.closeIfOver(group);
      if (isTrusted || !group.call.isSettled || at < group.openedAt + limits.timeout + SWEEP_MS) continue;
      if (mayGoOn(group.call)) continue;
      this.close(group);
      const tasks = [...group.timers, ...group.sends];
      for (const task of group.timers) this.clearTimer(task);
      this.owner.forget(group.id, tasks);
    }
  }
}
