import { isFailure } from "../../../spi.js";
import type { Turn, Turns } from "./turns.js";

/** Has the runtime count a call's deadline from when it runs, and say in `blame` if a neighbour may have failed it. */
export const PATIENT = { headers: { isPatient: true } };

/** Milliseconds before the second and the third attempt. */
const PAUSES = [250, 1000];
const FIRST_PAUSE = 250;
const LONGEST_PAUSE = 5000;
const FIRST_PATIENCE = 1000;
/** On a thread that is never free of other calls, a crash is never proven to be the message's. It cannot go on for good. */
const MAX_DOUBTS = 12;

/** The failures that one call can bring on another. */
const CONTAGIOUS: readonly unknown[] = ["CRASHED", "TIMEOUT", "MEMORY_LIMIT"];

/** A component often wraps the failure of a reference in an error of its own. Causes that crossed a wire are no circle. */
function contagionBehind(error: unknown): string | undefined {
  const cause = error instanceof Error ? error.cause : undefined;
  if (cause === undefined) return undefined;
  return isFailure(cause) && CONTAGIOUS.includes(cause.code) ? cause.code : contagionBehind(cause);
}

export interface Verdict {
  /** Whether the failure is held against the message. */
  readonly isOwn: boolean;
  /** Milliseconds until the next attempt. Undefined if there is none. */
  readonly pause: number | undefined;
}

/** Counts the failures of one message, but only those that are its own. */
export class Attempts {
  private failures = 0;
  private doubts = 0;
  private isSuspect = false;
  /** It has timed out on its own, so company no longer excuses it, and it need not hold up its queue. */
  private isSlow = false;
  private turn: Turn | undefined;

  constructor(private readonly turns: Turns) {}

  async begin(): Promise<void> {
    this.turn = await (this.isSuspect
      ? this.turns.alone(FIRST_PATIENCE * 2 ** this.doubts)
      : this.turns.together());
  }

  end(): void {
    this.turn?.end();
  }

  fail(error: unknown): Verdict {
    this.end();
    const { code, blame }: { code?: string; blame?: unknown } = isFailure(error)
      ? error
      : { code: contagionBehind(error) };
    if (code === "OVERLOADED" || code === "CLOSED" || blame === "other")
      return { isOwn: false, pause: FIRST_PAUSE };
    if (CONTAGIOUS.includes(code)) {
      const isExcused = this.turn?.hadCompany && !(this.isSlow && code === "TIMEOUT");
      this.isSuspect = true;
      // No pause, or new messages would start in the meantime.
      if (isExcused) return { isOwn: false, pause: 0 };
      if (blame === "shared") {
        const pause = Math.min(FIRST_PAUSE * 2 ** this.doubts, LONGEST_PAUSE);
        return ++this.doubts < MAX_DOUBTS ? { isOwn: false, pause } : { isOwn: true, pause: undefined };
      }
      this.isSlow = code === "TIMEOUT";
      this.isSuspect = !this.isSlow;
    }
    return { isOwn: true, pause: PAUSES[this.failures++] };
  }
}
