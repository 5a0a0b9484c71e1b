import { CHAIN, type Invocation } from "../../wire/calls/invocation.js";
import { HOST_THREAD } from "../../wire/calls/route.js";
import { SWEEP_MS, type Switchboard } from "../../wire/calls/switchboard.js";
import { now } from "../../wire/channel/clock.js";
import type { Reentry } from "../protocol.js";
import type { CallStack } from "./call-stack.js";
import type { Stalls } from "./stalls.js";
import { TimeShares, type Share } from "./time-shares.js";
import { Timers } from "./timers.js";

/** How long a deeper call of another chain waits for a busy component before it is served anyway. */
const PATIENCE_MS: Readonly<Record<Reentry, number>> = { expected: 0, possible: 250, never: Infinity };
/** How many unrelated calls may pile up on one stack while each waits for a reply. */
const MAX_BYSTANDERS = 32;
const TASKS_PER_TURN = 64;
/** Quick calls overrun the event loop's slice by less than this, and so never pay for a place in a queue. */
const OVERRUN_MS = 2;

/** A component instance with work that could not run when it arrived. */
export interface Waiter {
  readonly share: Share;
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
  private readonly shares = new TimeShares();

  constructor(
    private readonly stack: CallStack,
    private readonly board: Switchboard,
    private readonly stalls: Stalls,
  ) {}

  mayRun(invocation: Invocation, isBusy: boolean, wired: Reentry): boolean {
    const { stack } = this;
    const { top } = stack;
    if (top === undefined) return true;
    if (!stack.isWaiting || invocation.depth < top.depth) return false;
    if (invocation.depth === top.depth) return !isBusy && stack.height < MAX_BYSTANDERS;
    if (!isBusy) return true;
    const reentry = wired === "never" && invocation.flags & CHAIN.byHandle ? "possible" : wired;
    if (reentry === "never") return false;
    return stack.holdsChain(invocation.chain) || now() - invocation.sentAt >= PATIENCE_MS[reentry];
  }

  /** Whether a sandbox that is not on the stack may continue after a reply or a timer. */
  get mayResume(): boolean {
    return this.stack.height === 0 || this.stack.isWaiting;
  }

  /** Whether the event loop is owed a turn before any more work starts. It brings a worker its starts, updates and removals. */
  isTurnOver(at: number): boolean {
    return (
      this.stack.height === 0 &&
      this.board.thread !== HOST_THREAD &&
      this.board.pump.isSliceOver(at - OVERRUN_MS)
    );
  }

  /** Whether some component has work waiting, which a call that has just arrived must not simply overtake. */
  get isContended(): boolean {
    return this.waiters.size > 0;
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

  /** True if it ran anything, or left something for the next turn. */
  attend(): boolean {
    const { waiters, shares } = this;
    this.needsAttention = false;
    // On top of a blocked call, one task at a time: its own reply may have come meanwhile.
    const allowance = this.stack.height === 0 ? TASKS_PER_TURN : 1;
    let tasks = 0;
    let at = now();
    for (;;) {
      let leastAhead: Share | undefined;
      for (const waiter of waiters) {
        const { share } = waiter;
        if (tasks === allowance || this.isTurnOver(at)) {
          this.reconsider();
          return true;
        }
        if (shares.isAhead(share)) {
          if (leastAhead === undefined || share.usedMs < leastAhead.usedMs) leastAhead = share;
          continue;
        }
        const chargedBefore = shares.chargedMs;
        const ran = waiter.runNext();
        if (ran || !waiter.hasWaitingWork) waiters.delete(waiter);
        if (!ran) continue;
        // To the back of the line, so that components take turns.
        if (waiter.hasWaitingWork) waiters.add(waiter);
        tasks++;
        const startedAt = at;
        at = now();
        shares.charge(share, at - startedAt - (shares.chargedMs - chargedBefore));
      }
      if (leastAhead === undefined) break;
      shares.catchUpWith(leastAhead);
    }
    if (tasks > 0) this.reconsider();
    return tasks > 0;
  }

  /** Blocks `call` until `isDone`, which it may be by `wakeAt`, or past its deadline. Meanwhile serves what may run on top. */
  waitFor(call: Invocation, isDone: () => boolean, wakeAt = Infinity): void {
    const { stack, board, timers } = this;
    stack.waitUntil(isDone);
    try {
      this.reconsider();
      let nextSweep = 0;
      while (!isDone()) {
        if (board.poll() && isDone()) return;
        const at = now();
        if (at > call.deadline) return;
        timers.fireDue(at);
        if (nextSweep === 0) nextSweep = at + SWEEP_MS;
        else if (at >= nextSweep) {
          nextSweep = at + SWEEP_MS;
          board.sweep(at);
          this.reconsider();
        }
        if (isDone()) return;
        board.pump.block(Math.min(wakeAt, call.deadline + 1, nextSweep, timers.nextAt) - at);
        if (stack.height > 1 || this.isContended) this.stalls.noteIdle(at, now());
      }
    } finally {
      stack.waitUntil(undefined);
    }
  }
}
