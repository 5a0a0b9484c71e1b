import { clearTimeout, setTimeout } from "node:timers";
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
  private alarm: NodeJS.Timeout | undefined;
  private alarmAt = Infinity;

  get nextAt(): number {
    return this.timers.at(-1)?.at ?? Infinity;
  }

  /** Returns a function that cancels. */
  add(ms: number, fire: () => void): () => void {
    const timer = { at: now() + (ms > 0 ? ms : 0), fire };
    this.timers.splice(this.positionOf(timer.at), 0, timer);
    this.setAlarm();
    return () => {
      const index = this.timers.indexOf(timer, this.positionOf(timer.at));
      if (index >= 0) this.timers.splice(index, 1);
    };
  }

  fireDue(at: number): void {
    while (this.nextAt <= at) this.timers.pop()?.fire();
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
    if (this.nextAt >= this.alarmAt) return;
    clearTimeout(this.alarm);
    this.alarmAt = this.nextAt;
    const ring = () => {
      this.alarmAt = Infinity;
      this.fireDue(now());
      this.setAlarm();
    };
    this.alarm = setTimeout(ring, Math.min(Math.max(1, this.alarmAt - now()), LONGEST_TIMER_MS)).unref();
  }
}
