import { clearInterval, setInterval } from "node:timers";
import { now } from "../wire/channel/clock.js";
import type { Incarnation } from "./incarnation.js";
import type { Isolate, Resident } from "./isolate.js";

const TICK_MS = 50;
/** Time for a thread to enforce the deadline itself, which spares its other components. */
const GRACE_MS = 150;

interface Pulse {
  beats: number;
  /** When the thread was last seen to beat, or to have nothing to do. */
  at: number;
}

/** A spinning guest blocks its own thread's timers, so the host keeps the last word on deadlines. */
export class Watchdog {
  private readonly isolates = new Set<Isolate>();
  private readonly pulses = new WeakMap<Incarnation, Pulse>();
  private timer: NodeJS.Timeout | undefined;

  watch(isolate: Isolate): void {
    this.isolates.add(isolate);
    this.timer ??= setInterval(() => this.inspectAll(), TICK_MS).unref();
  }

  release(isolate: Isolate): void {
    this.isolates.delete(isolate);
    if (this.isolates.size > 0) return;
    clearInterval(this.timer);
    this.timer = undefined;
  }

  private inspectAll(): void {
    for (const isolate of this.isolates) {
      const culprit = this.findCulprit(isolate, now());
      if (culprit === undefined) continue;
      const reason = `${culprit.spec.name} ran past its deadline and its thread had to be killed`;
      isolate.replace({ code: "TIMEOUT", culprit: culprit.spec.id, reason });
    }
  }

  private findCulprit({ life, residents, profile }: Isolate, at: number): Resident | undefined {
    const { beats, deadline, component } = life.status;
    const pulse = this.pulses.get(life) ?? { beats, at };
    this.pulses.set(life, pulse);
    if (beats !== pulse.beats || beats === 0) Object.assign(pulse, { beats, at });
    if (deadline > 0) return at > deadline + GRACE_MS ? residents.get(component) : undefined;
    if (profile.holdsSandboxes || at - pulse.at < GRACE_MS) return undefined;

    // Code that continues after an `await` or a timer announces nothing, so judge by the silence.
    const all = [...residents.values()];
    const running = all.filter(({ status }) => status.runningUntil > 0);
    if (running.length > 0)
      return running.every(({ status }) => at > status.runningUntil + GRACE_MS) ? running[0] : undefined;
    if (life.bell.isAsleep) pulse.at = at;
    return all.every(({ spec }) => at - pulse.at > spec.limits.timeout + GRACE_MS) ? all[0] : undefined;
  }
}
