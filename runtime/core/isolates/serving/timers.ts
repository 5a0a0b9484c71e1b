import { clearTimeout, setImmediate, setTimeout } from "node:timers";
import { LONGEST_TIMER_MS } from "../../limits/limits.js";
import { now } from "../../wire/channel/clock.js";

interface Timer {
  readonly at: number;
  readonly fire: () => void;
}

/** Timers that can also be fired by hand, while their thread is blocked and Node's cannot run. */
export class Timers {
  /** Latest first, so that the next to fire is popped. */
  private readonly timers: Timer[] = [];
  /** Those without a delay. As with Node's `setImmediate`, they fire on the next turn, before the others. */
  private readonly immediates = new Set<Timer>();
  private isTurnBooked = false;
  private alarm: NodeJS.Timeout | undefined;
  private alarmAt = Infinity;

  get nextAt(): number {
    return this.immediates.size > 0 ? 0 : this.nextDelayedAt;
  }

  private get nextDelayedAt(): number {
    return this.timers.at(-1)?.at ?? Infinity;
  }

  /** Returns a function that cancels. */
  add(ms: number, fire: () => void): () => void {
    if (!(ms > 0)) return this.addImmediate({ at: 0, fire });
    const timer = { at: now() + ms, fire };
    this.timers.splice(this.positionOf(timer.at), 0, timer);
    this.setAlarm();
    return () => {
      const index = this.timers.indexOf(timer, this.positionOf(timer.at));
      if (index >= 0) this.timers.splice(index, 1);
    };
  }

  fireDue(at: number): void {
    if (this.immediates.size > 0)
      for (const timer of [...this.immediates]) if (this.immediates.delete(timer)) timer.fire();
    while (this.nextDelayedAt <= at) this.timers.pop()?.fire();
  }

  private addImmediate(timer: Timer): () => void {
    this.immediates.add(timer);
    if (!this.isTurnBooked) {
      this.isTurnBooked = true;
      setImmediate(() => {
        this.isTurnBooked = false;
        this.fireDue(now());
      });
    }
    return () => void this.immediates.delete(timer);
  }

  private positionOf(at: number): number {
    let low = 0;
    let high = this.timers.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if ((this.timers[middle] as Timer).at > at) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  private setAlarm(): void {
    if (this.nextDelayedAt >= this.alarmAt) return;
    clearTimeout(this.alarm);
    this.alarmAt = this.nextDelayedAt;
    const ring = () => {
      this.alarmAt = Infinity;
      this.fireDue(now());
      this.setAlarm();
    };
    this.alarm = setTimeout(ring, Math.min(Math.max(1, this.alarmAt - now()), LONGEST_TIMER_MS)).unref();
  }
}
