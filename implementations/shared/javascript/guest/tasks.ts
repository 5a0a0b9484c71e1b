import type { Control } from "../../../../runtime/internal/guest.js";
import type { GuestError } from "../../../../runtime/spi.js";
import type { Host } from "../protocol.js";
import { current, currentErrand, enter } from "./current-call.js";
import { toError } from "./errors.js";
import { host, Map, Number, Promise, TypeError, type Callable } from "./intrinsics.js";
import { flatten } from "./values.js";

interface Task {
  readonly call: unknown;
  readonly isTimer: boolean;
  readonly run: (hasFailed: boolean, outcome: unknown) => void;
}

type Request = Parameters<Host["send"]>;

/** The most that the host can be set to allow. It applies its own limits when the call leaves. */
const MOST_NESTING = 1001;
const MOST_ITEMS = 2 ** 25;

const tasks = new Map<number, Task>();
/** Calls that wait for room, by the errand that made them. */
const held = new Map<number, { requests: (Request | undefined)[]; next: number }>();
let lastTask = 0;

export function send(
  target: number,
  operation: string | Control,
  args: unknown[],
  headers: unknown,
): Promise<unknown> {
  return new Promise((resolve, reject) => {
    const task = ++lastTask;
    const errand = host.send(task, target, operation, args, headers, currentErrand());
    if (errand !== 0) {
      const copy = flatten([args, headers], MOST_NESTING + 1, MOST_ITEMS) as [unknown[], unknown];
      if (!held.has(errand)) held.set(errand, { requests: [], next: 0 });
      held.get(errand)?.requests.push([task, target, operation, ...copy, errand]);
    }
    const run = (hasFailed: boolean, outcome: unknown) => (hasFailed ? reject : resolve)(outcome);
    tasks.set(task, { call: current.call, isTimer: false, run });
  });
}

function finish(id: number, hasFailed: boolean, outcome: unknown): void {
  const task = tasks.get(id);
  tasks.delete(id);
  task?.run(hasFailed, outcome);
}

function sendHeld(errand: number): void {
  const queue = held.get(errand);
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
  held.delete(errand);
}

export function resume(task: number, errand: number, hasFailed: boolean, outcome: unknown): void {
  enter(tasks.get(task)?.call);
  sendHeld(errand);
  finish(task, hasFailed, hasFailed ? toError(outcome as GuestError) : outcome);
}

export function forget(errand: number, ids: number[]): void {
  for (const id of ids) tasks.delete(id);
  for (const request of held.get(errand)?.requests ?? []) if (request) tasks.delete(request[0]);
  held.delete(errand);
}

function startTimer(
  id: number,
  callback: unknown,
  delay: unknown,
  args: unknown[],
  repeats: boolean,
): number {
  if (typeof callback !== "function") throw new TypeError("The callback of a timer must be a function.");
  const ms = Number(delay) || 0;
  host.setTimer(id, repeats && ms < 1 ? 1 : ms);
  const run = () => {
    if (repeats) startTimer(id, callback, ms, args, true);
    (callback as Callable)(...args);
  };
  tasks.set(id, { call: current.call, isTimer: true, run });
  return id;
}

function clearTimer(id: number): void {
  if (tasks.get(id)?.isTimer !== true) return;
  tasks.delete(id);
  host.clearTimer(id);
}

export const timers = {
  setTimeout: (callback: unknown, delay: unknown, ...args: unknown[]) =>
    startTimer(++lastTask, callback, delay, args, false),
  setInterval: (callback: unknown, delay: unknown, ...args: unknown[]) =>
    startTimer(++lastTask, callback, delay, args, true),
  clearTimeout: clearTimer,
  clearInterval: clearTimer,
};
