import type { Call, Environment } from "../../../runtime/spi.js";
import type { ScriptHost } from "../../shared/sandbox/script-host.js";
import { Tasks, type TaskGroup } from "../../shared/sandbox/tasks.js";

/** After this long, work that is ready waits for a timer, so that replies and other calls get their turn. */
const SLICE_MS = 4;
/** A timer with no delay would go ahead of the calls that wait to start, each time. */
const LEAST_DELAY_MS = 1;
/** Among a group's timers, it keeps the group open while the guest works on its call. No task has this id. */
const AT_WORK = 0;
const NOBODY = -1;
const LAST_TASK = 0x3fffffff;

export type Settle = (hasFailed: boolean, outcome: unknown) => void;
export type Reply = readonly [task: number, caller: number, hasFailed: boolean, outcome: unknown];
export type Abandoned = readonly [caller: number, tasks: number[]];

/** Enters `resume` in guest/pienza/_overlap.py. */
type Step = (caller: number, abandoned: Abandoned[], reply: Reply | undefined) => void;

/**
 * Drives the guest's event loop for a script with `p:async`. The guest knows a call by the id of its group of
 * tasks, and runs the callbacks of one call in each step, so that the host can make that call the current one.
 */
export class Overlap {
  private readonly environment: Environment;
  private readonly tasks: Tasks<unknown>;
  /** The calls that the guest has yet to settle, oldest first. */
  private readonly deferred = new Map<number, TaskGroup<unknown>>();
  private newest: TaskGroup<unknown> | undefined;
  private readonly abandoned: Abandoned[] = [];
  /** As the guest last said. */
  private nextCaller = NOBODY;
  private delayMs = Infinity;
  /** One timer stands for all of the guest's. */
  private alarm: { readonly call: Call; readonly at: number; readonly cancel: () => void } | undefined;
  private lastTask = 0;

  constructor(
    host: ScriptHost,
    private readonly step: Step,
  ) {
    this.environment = host.environment;
    this.tasks = new Tasks(host, {
      resume: (task, { id }, hasFailed, outcome) => this.drive(id, [task, id, hasFailed, outcome]),
      forget: (id, tasks) => {
        this.remove(id);
        this.abandoned.push([id, tasks]);
      },
    });
  }

  get currentCaller(): number {
    return this.tasks.currentGroup().id;
  }

  /** The current caller, if it has no room for another call in flight. Otherwise 0. */
  get crowdedCaller(): number {
    const group = this.tasks.currentGroup();
    return this.tasks.hasRoom(group) ? 0 : group.id;
  }

  /** Gives the number by which the guest will settle the call. */
  defer(call: Call, settle: Settle): number {
    const group = (this.newest = this.tasks.groupOf(call));
    group.settle = settle;
    group.timers.add(AT_WORK);
    this.deferred.set(group.id, group);
    return group.id;
  }

  /** What settles the deferred call that the guest names. It is given only once. */
  take(id: number): Settle | undefined {
    const group = this.remove(id);
    return (
      group &&
      ((hasFailed, outcome) => {
        group.timers.delete(AT_WORK);
        this.tasks.settle(group.id, hasFailed, outcome);
      })
    );
  }

  /** Gives the number under which the reply will come. */
  send(target: unknown, operation: unknown, args: unknown, size: number): number {
    const task = (this.lastTask = (this.lastTask % LAST_TASK) + 1);
    this.tasks.send(this.tasks.currentGroup(), task, target, operation, args, undefined, size);
    return task;
  }

  /** The guest says whose callback is next, or else when its first timer is due. */
  noteNextStep(caller: number, delayMs: number): void {
    this.nextCaller = caller;
    this.delayMs = delayMs > LEAST_DELAY_MS ? delayMs : LEAST_DELAY_MS;
  }

  /** Runs what is ready. `caller` is the number of the current call, if the guest knows it. */
  drive(caller = NOBODY, reply?: Reply): void {
    const until = performance.now() + SLICE_MS;
    this.takeStep(caller, reply);
    while (this.nextCaller !== NOBODY && performance.now() < until) {
      const next = this.nextCaller;
      this.tasks.within(next, () => this.takeStep(next, undefined));
    }
    if (!this.environment.isAborted) this.setAlarm();
  }

  private takeStep(caller: number, reply: Reply | undefined): void {
    this.noteNextStep(NOBODY, Infinity);
    if (!this.environment.isAborted) this.step(caller, this.abandoned.splice(0), reply);
    if (this.environment.isAborted) this.nextCaller = NOBODY;
  }

  /** Untrusted code is not resumed past its call's deadline, so the timer goes to the call that has longest. */
  private setAlarm(): void {
    const { alarm, delayMs, environment } = this;
    if (delayMs === Infinity) {
      this.clearAlarm();
      return;
    }
    this.newest ??= [...this.deferred.values()].at(-1);
    const call = this.newest?.call ?? environment.currentCall;
    const at = performance.now() + delayMs;
    // One that rings early is simply set again.
    if (call === undefined || (alarm?.call === call && alarm.at <= at)) return;
    this.clearAlarm();
    const set = () => {
      const cancel = environment.setTimer(delayMs, () => {
        if (this.alarm?.cancel === cancel) this.alarm = undefined;
        this.drive();
      });
      this.alarm = { call, at, cancel };
    };
    if (call === environment.currentCall) set();
    else environment.onBehalfOf(call, set);
  }

  private clearAlarm(): void {
    this.alarm?.cancel();
    this.alarm = undefined;
  }

  private remove(id: number): TaskGroup<unknown> | undefined {
    const group = this.deferred.get(id);
    this.deferred.delete(id);
    if (group === this.newest) this.newest = undefined;
    return group;
  }
}
