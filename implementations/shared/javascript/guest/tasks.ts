import type { Control } from "../../../../runtime/internal/guest.js";
import type { GuestError } from "../../../../runtime/spi.js";
import type { Host } from "../protocol.js";
import { current, enter } from "./current-call.js";
import { noteCallSite, sampleCallSite } from "./call-sites.js";
import { toError } from "./errors.js";
import { host, Map, Math, Number, Promise, Symbol, TypeError, type Callable } from "./intrinsics.js";
import { passing } from "./passing.js";
import { flatten } from "./values.js";

interface Task {
  readonly call: unknown;
  readonly timer?: Timeout;
  /** Lets go of the handles in a call that was held back. */
  readonly unpin?: (() => void) | undefined;
  readonly run: (hasFailed: boolean, outcome: unknown) => void;
}

type Request = Parameters<Host["send"]>;

/** The most that the host can be set to allow. It applies its own limits when the call leaves. */
const MOST_NESTING = 1001;
const MOST_ITEMS = 2 ** 25;

const tasks = new Map<number, Task>();
/** Calls that wait for room, by the task group of the call that made them. */
const held = new Map<number, { requests: (Request | undefined)[]; next: number }>();
let lastTask = 0;

export function send(
  target: number,
  operation: string | Control,
  args: unknown[],
  headers: unknown,
): Promise<unknown> {
  const site = sampleCallSite();
  return new Promise((resolve, reject) => {
    const task = ++lastTask;
    const group = host.send(task, target, operation, args, headers, 0);
    const unpin = group === 0 ? undefined : holdBack([task, target, operation, args, headers, group]);
    const run = (hasFailed: boolean, outcome: unknown) => {
      if (hasFailed) noteCallSite(outcome, site);
      (hasFailed ? reject : resolve)(outcome);
    };
    tasks.set(task, { call: current.call, run, unpin });
  });
}

function holdBack([task, target, operation, args, headers, group]: Request): Task["unpin"] {
  const enqueue = () => {
    const copy = flatten([args, headers], MOST_NESTING + 1, MOST_ITEMS, true) as [unknown[], unknown];
    if (!held.has(group)) held.set(group, { requests: [], next: 0 });
    held.get(group)?.requests.push([task, target, operation, ...copy, group]);
  };
  if (passing) return passing.pin(target, enqueue);
  enqueue();
  return undefined;
}

/** Gives the number by which the host may resume it. */
export function addTask(call: unknown, run: Task["run"]): number {
  tasks.set(++lastTask, { call, run });
  return lastTask;
}

function drop(id: number): void {
  tasks.get(id)?.unpin?.();
  tasks.delete(id);
}

function finish(id: number, hasFailed: boolean, outcome: unknown): void {
  const task = tasks.get(id);
  tasks.delete(id);
  task?.unpin?.();
  task?.run(hasFailed, outcome);
}

function sendHeld(group: number): void {
  const queue = held.get(group);
  if (queue === undefined) return;
  for (let request; (request = queue.requests[queue.next]); queue.requests[queue.next++] = undefined) {
    try {
      if (host.send(...request) === 0) continue;
    } catch (error) {
      finish(request[0], true, error);
      continue;
    }
    if (queue.next * 2 > queue.requests.length) {
      queue.requests = queue.requests.slice(queue.next);
      queue.next = 0;
    }
    return;
  }
  held.delete(group);
}

export function resume(task: number, group: number, hasFailed: boolean, outcome: unknown): void {
  enter(tasks.get(task)?.call);
  sendHeld(group);
  finish(task, hasFailed, hasFailed ? toError(outcome as GuestError) : outcome);
}

export function forget(group: number, ids: number[]): void {
  for (const id of ids) drop(id);
  for (const request of held.get(group)?.requests ?? []) if (request) drop(request[0]);
  held.delete(group);
}

/** What `setTimeout`, `setInterval` and `setImmediate` give. Where a number is wanted, or a value is sent, it is its id. */
class Timeout {
  readonly #id = ++lastTask;
  readonly #ms: number;
  readonly #run: () => void;
  #isCleared = false;
  #hasRef = true;

  constructor(callback: unknown, ms: number, args: unknown[], repeats: boolean) {
    if (typeof callback !== "function") throw new TypeError("The callback of a timer must be a function.");
    this.#ms = ms;
    this.#run = () => {
      if (repeats) this.#start();
      (callback as Callable).apply(this, args);
    };
    this.#start();
  }

  #start(): void {
    host.setTimer(this.#id, this.#ms);
    tasks.set(this.#id, { call: current.call, timer: this, run: this.#run });
  }

  #stop(): void {
    if (tasks.delete(this.#id)) host.clearTimer(this.#id);
  }

  refresh(): this {
    this.#stop();
    if (!this.#isCleared) this.#start();
    return this;
  }

  close(): this {
    this.#isCleared = true;
    this.#stop();
    return this;
  }

  // No timer keeps the host alive, so these only keep the flag.
  ref(): this {
    this.#hasRef = true;
    return this;
  }

  unref(): this {
    this.#hasRef = false;
    return this;
  }

  hasRef(): boolean {
    return this.#hasRef;
  }

  toJSON(): number {
    return this.#id;
  }

  [Symbol.toPrimitive](): number {
    return this.#id;
  }
}

function clear(timer: unknown): void {
  if (timer instanceof Timeout) timer.close();
  else if (typeof timer === "number" || typeof timer === "string") tasks.get(Number(timer))?.timer?.close();
}

/** At least a millisecond, as in Node. The host runs a timer of 0 before all others. */
const delayOf = (delay: unknown) => Math.max(1, Math.trunc(Number(delay)) || 0);

export const timers = {
  setTimeout: (callback: unknown, delay: unknown, ...args: unknown[]) =>
    new Timeout(callback, delayOf(delay), args, false),
  setInterval: (callback: unknown, delay: unknown, ...args: unknown[]) =>
    new Timeout(callback, delayOf(delay), args, true),
  setImmediate: (callback: unknown, ...args: unknown[]) => new Timeout(callback, 0, args, false),
  clearTimeout: clear,
  clearInterval: clear,
  clearImmediate: clear,
};
