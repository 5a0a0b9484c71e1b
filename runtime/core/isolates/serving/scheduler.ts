import type { Invocation } from "../../wire/calls/invocation.js";
import { SWEEP_MS, type Switchboard } from "../../wire/calls/switchboard.js";
import { now } from "../../wire/channel/clock.js";
import type { Reentry } from "../protocol.js";
import type { CallStack } from "./call-stack.js";
import { Timers } from "./timers.js";

/** How long a deeper call of another chain waits for a busy component before it is served anyway. */
const PATIENCE_MS: Readonly<Record<Reentry, number>> = { expected: 0, possible: 250, never: Infinity };
/** How many unrelated calls may pile up on one stack while each waits for a reply. */
const MAX_BYSTANDERS = 32;
const TASKS_PER_TURN = 64;

/** A component instance with work that could not run when it arrived. */
export interface Waiter {
  readonly hasWaitingWork: boolean;
  /** Runs one piece of it, if it may. */
  runNext(): boolean;
}

/**
 * Decides what may run on top of a sandbox that is blocked in a synchronous call.
 *
 * A call may only run on top of one that is no deeper in its chain, and may only re-enter a busy
 * component if it is strictly deeper. A waiting call's own request is one deeper than itself, so in
 * any circle of waits some request is deeper than the call that blocks it, and is served: there is
 * no deadlock. Calls that merely fan out have equal depths, and wait their turn.
 */
export class Scheduler {
  readonly timers = new Timers();
  /** Whether some waiter may have become able to run. */
  needsAttention = false;
  private readonly waiters = new Set<Waiter>();

  constructor(
    private readonly stack: CallStack,
    private readonly board: Switchboard,
  ) {}

  mayRun(invocation: Invocation, isBusy: boolean, reentry: Reentry): boolean {
    const { stack } = this;
    const { top } = stack;
    if (top === undefined) return true;
    if (!stack.isWaiting || invocation.depth < top.depth) return false;
    if (invocation.depth === top.depth) return !isBusy && stack.height < MAX_BYSTANDERS;
    if (!isBusy) return true;
    if (reentry === "never") return false;
    return stack.holdsChain(invocation.chain) || now() - invocation.sentAt >= PATIENCE_MS[reentry];
  }

  /** Whether a sandbox that is not on the stack may continue after a reply or a timer. */
  get mayResume(): boolean {
    return this.stack.height === 0 || this.stack.isWaiting;
  }

  enlist(waiter: Waiter): void {
    this.waiters.add(waiter);
    this.reconsider();
  }

  /** To be called whenever what blocked a waiter may have gone. */
  reconsider(): void {
    if (this.waiters.size === 0) return;
    this.needsAttention = true;
    this.board.pump.kick();
  }

  attend(): boolean {
    this.needsAttention = false;
    // On top of a blocked call, one task at a time: its own reply may have come meanwhile.
    let allowance = this.stack.height === 0 ? TASKS_PER_TURN : 1;
    let hasRun = false;
    for (const waiter of this.waiters) {
      const ran = waiter.runNext();
      if (ran || !waiter.hasWaitingWork) this.waiters.delete(waiter);
      if (!ran) continue;
      // To the back of the line, so that components take turns.
      if (waiter.hasWaitingWork) this.waiters.add(waiter);
      hasRun = true;
      if (--allowance === 0) break;
    }
    if (hasRun) this.reconsider();
    return hasRun;
  }

  /** Blocks until `isDone`, or until the time `until`, serving meanwhile what may run on top. */
  waitFor(isDone: () => boolean, until: number): void {
    const { stack, board, timers } = this;
    stack.isWaiting = true;
    try {
      this.reconsider();
      let nextSweep = 0;
      while (!isDone()) {
        if (board.poll() && isDone()) return;
        const at = now();
        if (at >= until) return;
        timers.fireDue(at);
        if (nextSweep === 0) nextSweep = at + SWEEP_MS;
        else if (at >= nextSweep) {
          nextSweep = at + SWEEP_MS;
          board.sweep(at);
          this.reconsider();
        }
        if (!isDone()) board.pump.block(Math.min(until, nextSweep, timers.nextAt) - at);
      }
    } finally {
      stack.isWaiting = false;
    }
  }
}
