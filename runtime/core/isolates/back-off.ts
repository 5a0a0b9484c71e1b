import type { ComponentStatus } from "../wire/calls/component-status.js";

const FREE_RESTARTS = 3;
const FIRST_DELAY_MS = 100;
const LONGEST_DELAY_MS = 5000;

/** Slows the restarts of something that fails again and again with no successful call between. */
export class BackOff {
  private failures = 0;

  /** Milliseconds to wait before this restart. */
  next(hasServed: boolean): number {
    this.failures = hasServed ? 1 : this.failures + 1;
    const excess = this.failures - FREE_RESTARTS;
    return excess <= 0 ? 0 : Math.min(FIRST_DELAY_MS * 2 ** (excess - 1), LONGEST_DELAY_MS);
  }
}

export function restartNotice(reason: string, delayMs: number): string {
  const when = delayMs === 0 ? "" : ` in ${delayMs} ms, backing off as it keeps failing`;
  return `Restarting with fresh state${when}, because ${reason}.`;
}

/**
 * Whether a restart loads the component at once, or leaves that to its next call. Loading gives code a new
 * deadline, so untrusted code that nobody calls could otherwise hold its thread for ever, by failing.
 */
export const reloadsAtOnce = (isTrusted: boolean, { isInDemand }: ComponentStatus): boolean =>
  isTrusted || isInDemand;
