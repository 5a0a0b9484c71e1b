import { availableParallelism } from "node:os";
import { now } from "./clock.js";

const SPIN_MS = 0.06;
const MAX_CREDIT = 8;
/** Waits that follow each other within this time show a peer that answers quickly. */
const QUICK_MS = 0.25;
const QUICK_STREAK = 8;
/** A little longer than a scheduler tick, at which the kernel moves a waiting thread to an idle core. */
const PUSH_MS = 5;
const MIN_PUSH_GAP_MS = 2;
const MAX_PUSH_GAP_MS = 500;
/** After a pause this long, what was learnt about the cores is stale. */
const LULL_MS = 50;
const MIN_PROBE_GAP = 2;
const MAX_PROBE_GAP = 256;
/** This many hits in a row show that spinning pays again. */
const PROOF = 200;

/**
 * Waking a thread costs more than a whole call, so a thread that expects a message watches for it
 * briefly before it sleeps. That only pays while the peer has a core and answers quickly, so
 * spinning stops after a few misses and is tried again ever more rarely.
 */
export class Spinner {
  private readonly hasSpareCore = availableParallelism() > 1;
  private credit = MAX_CREDIT;
  private hits = 0;
  private lastWaitAt = 0;
  private quickWaits = 0;
  private probeGap = MIN_PROBE_GAP;
  private untilProbe = 0;
  private pushGap = MIN_PUSH_GAP_MS;
  private pushUntil = 0;

  /**
   * Two threads that take turns to sleep get packed onto one core, where spinning only keeps the
   * peer waiting. One that `mayPush` now and then stays awake until the kernel parts them.
   */
  constructor(
    private readonly source: { hasWork(): boolean },
    private readonly mayPush: boolean,
  ) {}

  /** Meaningful after a spin that failed. */
  get isPeerQuick(): boolean {
    return this.quickWaits >= QUICK_STREAK;
  }

  /** True if work arrived. */
  spin(): boolean {
    if (this.credit > 0 && this.hasSpareCore) return this.score(this.watch(SPIN_MS));
    const at = now();
    this.quickWaits = at - this.lastWaitAt < QUICK_MS ? this.quickWaits + 1 : 0;
    if (at - this.lastWaitAt > LULL_MS) this.pushGap = MIN_PUSH_GAP_MS;
    this.lastWaitAt = at;
    if (!this.hasSpareCore) return false;
    if (this.mayPush && this.isPeerQuick && at > this.pushUntil + this.pushGap) {
      this.pushUntil = at + PUSH_MS;
      this.pushGap = Math.min(this.pushGap * 2, MAX_PUSH_GAP_MS);
    }
    if (at < this.pushUntil) return this.score(this.watch(SPIN_MS)) || this.watch(this.pushUntil - at);
    if (--this.untilProbe > 0) return false;
    this.untilProbe = this.probeGap = Math.min(this.probeGap * 2, MAX_PROBE_GAP);
    return this.score(this.watch(SPIN_MS));
  }

  private score(isHit: boolean): boolean {
    if (!isHit) {
      this.hits = 0;
      this.credit = Math.max(0, this.credit - 2);
      return false;
    }
    if (this.credit < MAX_CREDIT) this.credit++;
    if (++this.hits === PROOF) {
      this.probeGap = this.untilProbe = MIN_PROBE_GAP;
      this.pushGap = MIN_PUSH_GAP_MS;
    }
    return true;
  }

  private watch(ms: number): boolean {
    let until = 0;
    for (;;) {
      for (let look = 0; look < 64; look++) if (this.source.hasWork()) return true;
      if (until === 0) until = now() + ms;
      else if (now() > until) return false;
    }
  }
}
