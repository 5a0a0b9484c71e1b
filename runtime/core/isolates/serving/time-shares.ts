/** Runs may overshoot by this much before the order is looked at again. */
const QUANTUM_MS = 1;
/** One long call must not bar its maker for as long again. */
const MOST_OWED_MS = 1000;

/** One party's use of a thread: a contribution's, or one component's of the domain's own. */
export class Share {
  usedMs = 0;
}

/** Lets those go first that have used the thread least. Nobody saves up time by being idle. */
export class TimeShares {
  /** The total of all charges, by which a task's own time is told from that of the tasks that ran on top of it. */
  chargedMs = 0;
  /** A share may run until it has used this much. */
  private level = 0;

  isAhead({ usedMs }: Share): boolean {
    return usedMs > this.level;
  }

  /** For when only shares that are ahead have work that can run. */
  catchUpWith({ usedMs }: Share): void {
    this.level = Math.max(this.level, usedMs + QUANTUM_MS);
  }

  charge(share: Share, ms: number): void {
    this.chargedMs += ms;
    share.usedMs = Math.min(Math.max(share.usedMs, this.level - QUANTUM_MS) + ms, this.level + MOST_OWED_MS);
  }
}
