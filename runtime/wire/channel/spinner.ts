import { availableParallelism } from "node:os";
import { now } from "./clock.js";

const SPIN_MS = 0.05;
/** Long enough to outlast the peer's wake-up, which is how two sleepers get back to spinning. */
const PROBE_MS = 0.15;
const MAX_CREDIT = 4;
const MIN_PROBE_GAP = 4;
const MAX_PROBE_GAP = 512;

/**
 * Waking a thread costs more than a whole call, so a thread that expects a message watches for it
 * briefly before it sleeps. That only pays while the peer has a core and answers quickly, so
 * spinning stops after a few misses and is tried again ever more rarely.
 */
export class Spinner {
  private readonly hasSpareCore = availableParallelism() > 1;
  private credit = MAX_CREDIT;
  private probeGap = MIN_PROBE_GAP;
  private untilProbe = 0;

  constructor(private readonly source: { hasWork(): boolean }) {}

  /** True if work arrived. */
  spin(): boolean {
    const isProbe = this.credit === 0;
    if (!this.hasSpareCore || (isProbe && --this.untilProbe > 0)) return false;
    if (this.watch(isProbe ? PROBE_MS : SPIN_MS)) {
      if (this.credit < MAX_CREDIT) this.credit++;
      else this.probeGap = MIN_PROBE_GAP;
      return true;
    }
    if (!isProbe) this.credit--;
    if (this.credit === 0) this.untilProbe = this.probeGap = Math.min(this.probeGap * 2, MAX_PROBE_GAP);
    return false;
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
