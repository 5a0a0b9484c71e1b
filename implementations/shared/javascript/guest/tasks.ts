import type { Control } from "../../../../runtime/internal/guest.js";
import type { GuestError } from "../../../../runtime/spi.js";
import type { Host } from "../protocol.js";
import { current, enter } from "./current-call.js";
import { noteCallSite, sampleCallSite } from "./call-sites.js";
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
    if (group !== 0) {
      const copy = flatten([args, headers], MOST_NESTING + 1, MOST_ITEMS) as [unknown[], unknown];
      if (!held.has(group)) held.set(group, { requests: [], next: 0 });
      held.get(group)?.requests.push([task, target, operation, ...copy, group]);
    }
    const run = (hasFailed: boolean, outcome: unknown) => {
      if (hasFailed) noteCallSite(outcome, site);
      (hasFailed ? reject : resolve)(outcome);
    };
    tasks.set(task, { call: current.call, isTimer: false, run });
  });
}

function finish(id: number, hasFailed: boolean, outcome: unknown): void {
  const task = tasks.get(id);
  tasks.delete(id);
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
  for (const id of ids) tasks.delete(id);
  for (const request of held.get(group)?.requests ?? []) if (request) tasks.delete(request[0]);
  held.delete(group);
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
