import { clearInterval, setInterval } from "node:timers";
import type { ComponentStatus } from "../wire/calls/component-status.js";
import { now } from "../wire/channel/clock.js";
import type { Incarnation } from "./incarnation.js";
import type { Death } from "./launcher.js";
import type { ComponentSpec } from "./protocol.js";

const TICK_MS = 50;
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

  watch(thread: Watched): void {
    this.watched.add(thread);
    this.timer ??= setInterval(() => this.inspectAll(), TICK_MS).unref();
  }

  release(thread: Watched): void {
    this.watched.delete(thread);
    if (this.watched.size > 0) return;
    clearInterval(this.timer);
    this.timer = undefined;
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
