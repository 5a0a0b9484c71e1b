import { clearTimeout, setTimeout } from "node:timers";
import type { ComponentStatus } from "../wire/calls/component-status.js";
import { now } from "../wire/channel/clock.js";
import type { Incarnation } from "./incarnation.js";
import type { Death } from "./launcher.js";
import type { ComponentSpec } from "./protocol.js";

const TICK_MS = 50;
const LONGEST_IDLE_TICK_MS = 500;
/** Time for a thread to enforce the deadline itself, which spares its other components. */
const GRACE_MS = 150;

interface Suspect {
  readonly spec: ComponentSpec;
  readonly status: ComponentStatus;
}

export interface Watched {
  readonly life: Incarnation;
  readonly residents: ReadonlyMap<number, Suspect>;
  replace(death: Death): void;
}

interface Pulse {
  beats: number;
  /** When the thread was last seen to beat, or to have nothing to do. */
  at: number;
}

/** A spinning guest blocks its own thread's timers, so another thread keeps the last word on deadlines. */
export class Watchdog {
  private readonly watched = new Set<Watched>();
  private readonly pulses = new WeakMap<Incarnation, Pulse>();
  private timer: NodeJS.Timeout | undefined;
  private dueAt = Infinity;

  /** Call it again whenever a thread is about to get new components. */
  watch(thread: Watched): void {
    this.watched.add(thread);
    this.inspectIn(TICK_MS);
  }

  release(thread: Watched): void {
    this.watched.delete(thread);
    if (this.watched.size > 0) return;
    clearTimeout(this.timer);
    this.dueAt = Infinity;
  }

  private inspectIn(ms: number): void {
    if (now() + ms >= this.dueAt) return;
    clearTimeout(this.timer);
    this.dueAt = now() + ms;
    this.timer = setTimeout(() => {
      this.dueAt = Infinity;
      this.inspectAll();
      this.inspectIn(this.nextTick());
    }, ms).unref();
  }

  /** While nothing runs, it is enough to look before the shortest timeout could pass. */
  private nextTick(): number {
    let tick = LONGEST_IDLE_TICK_MS;
    for (const { life, residents } of this.watched) {
      if (!life.bell.isAsleep || life.status.deadline > 0) return TICK_MS;
      for (const { spec, status } of residents.values()) {
        if (status.runningUntil > 0) return TICK_MS;
        tick = Math.min(tick, spec.limits.timeout / 2);
      }
    }
    return Math.max(tick, TICK_MS);
  }

  private inspectAll(): void {
    for (const thread of this.watched) {
      const culprit = this.findCulprit(thread, now())?.spec;
      if (culprit === undefined) continue;
      // Strangers may share the thread, and they must not learn each other's names.
      const reason = `${culprit.isTrusted ? culprit.name : "a call"} ran past its deadline and its thread had to be killed`;
      thread.replace({ code: "TIMEOUT", culprit: culprit.id, reason });
    }
  }

  private findCulprit({ life, residents }: Watched, at: number): Suspect | undefined {
    const { beats, deadline, component } = life.status;
    const pulse = this.pulses.get(life) ?? { beats, at };
    this.pulses.set(life, pulse);
    if (beats !== pulse.beats || beats === 0) Object.assign(pulse, { beats, at });
    if (deadline > 0) return at > deadline + GRACE_MS ? residents.get(component) : undefined;
    if (life.init.holdsSandboxes || at - pulse.at < GRACE_MS) return undefined;

    // Code that continues after an `await` or a timer announces nothing, so judge by the silence.
    const all = [...residents.values()];
    const running = all.filter(({ status }) => status.runningUntil > 0);
    if (running.length > 0)
      return running.every(({ status }) => at > status.runningUntil + GRACE_MS) ? running[0] : undefined;
    if (life.bell.isAsleep || all.some(({ status }) => status.isDown)) pulse.at = at;
    return all.every(({ spec }) => at - pulse.at > spec.limits.timeout + GRACE_MS) ? all[0] : undefined;
  }
}
