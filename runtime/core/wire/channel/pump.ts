import { setImmediate } from "node:timers";
import { emptyContext } from "../../util/empty-context.js";
import { now } from "./clock.js";
import type { Doorbell } from "./doorbell.js";
import { Spinner } from "./spinner.js";

/** The longest that calls may keep the event loop from its timers and I/O. */
const SLICE_MS = 1;
const NAP_MS = 0.1;
const LONG_NAP_MS = 0.5;
const resolved = Promise.resolve();

export interface PumpSource {
  /** A cheap look, safe to repeat in a tight loop. */
  hasWork(): boolean;
  /** Does a bounded amount of work. True if there was any. */
  poll(): boolean;
  /** Whether a message is likely soon enough to be worth spinning for. */
  expectsWork(): boolean;
  /** Whether one is likely a little later, as from a network: worth blocking for, but not spinning. */
  expectsWorkLater?(): boolean;
}

/** Decides when a thread reads its channels: between promise jobs while busy, on the bell when idle. */
export class Pump {
  private readonly spinner: Spinner;
  /** Its turns serve every request, so they must not inherit the async context of the one that woke it. */
  private readonly context = emptyContext();
  private isScheduled = false;
  private isListening = false;
  private isStopped = false;
  private sliceEnd = 0;
  private readonly waiting: (() => void)[] = [];

  constructor(
    private readonly bell: Doorbell,
    private readonly source: PumpSource,
    isHost: boolean,
  ) {
    this.spinner = new Spinner(source, !isHost);
  }

  /** Makes sure that a turn follows the promise jobs now queued. */
  kick(): void {
    if (this.isScheduled) return;
    this.isScheduled = true;
    this.bell.markAwake();
    this.context.runInAsyncScope(this.scheduleTurn);
  }

  /** Whether the event loop is due a turn, at the time `at`. */
  isSliceOver(at: number): boolean {
    return at > this.sliceEnd;
  }

  /** To be called from an I/O event, which shows that the event loop has just had its turn. */
  startSlice(): void {
    this.sliceEnd = now() + SLICE_MS;
  }

  /** Runs `task` once the event loop has had a turn. All that wait share one slice, however many they are. */
  afterEventLoop(task: () => void): void {
    if (this.waiting.push(task) === 1) this.context.runInAsyncScope(setImmediate, undefined, this.runWaiting);
  }

  /** Blocks the thread until there may be work, for `ms` at most. */
  block(ms: number): void {
    if (this.spinner.spin()) return;
    this.bell.prepareToSleep();
    if (!this.source.poll()) this.bell.sleep(ms);
    this.bell.markAwake();
    this.kick();
  }

  stop(): void {
    this.isStopped = true;
    this.bell.releaseSleepers();
  }

  private readonly runWaiting = (): void => {
    this.startSlice();
    for (const each of this.waiting.splice(0)) each();
  };

  private readonly scheduleTurn = (): void => {
    void resolved.then(this.turnAfterJobs);
  };

  // A tick queued from a promise job runs when all jobs are done, so spinning delays none of them.
  private readonly turnAfterJobs = (): void => {
    process.nextTick(this.turn);
  };

  private readonly turn = (): void => {
    if (this.isStopped) return;
    if (this.isSliceOver(now())) {
      this.afterEventLoop(this.turn);
      return;
    }
    const { source } = this;
    let hasWorked = true;
    try {
      hasWorked = source.poll() || (this.linger() && source.poll()) || this.sleep();
    } finally {
      if (hasWorked) this.scheduleTurn();
    }
  };

  /** Holds the thread briefly for a message that is likely. True if one came. */
  private linger(): boolean {
    const { source, spinner } = this;
    if (source.expectsWork()) return spinner.spin() || (spinner.isPeerQuick && this.nap(NAP_MS));
    return source.expectsWorkLater?.() === true && this.nap(LONG_NAP_MS);
  }

  /** Blocking wakes in half the time that the event loop takes. */
  private nap(ms: number): boolean {
    this.bell.prepareToSleep();
    if (!this.source.hasWork()) this.bell.sleep(ms);
    this.bell.markAwake();
    return this.source.hasWork();
  }

  /** True if work turned up instead. */
  private sleep(): boolean {
    this.bell.prepareToSleep();
    if (this.source.poll() || !this.listen()) {
      this.bell.markAwake();
      return true;
    }
    this.isScheduled = false;
    return false;
  }

  private listen(): boolean {
    if (this.isListening) return true;
    const rung = this.bell.sleepAsync();
    if (rung === undefined) return false;
    this.isListening = true;
    void rung.then(this.onRing);
    return true;
  }

  private readonly onRing = (): void => {
    this.isListening = false;
    if (!this.isScheduled) this.sliceEnd = now() + SLICE_MS;
    this.kick();
  };
}
