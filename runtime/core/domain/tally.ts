import type { ComponentSpec } from "../isolates/protocol.js";
import { ComponentStatus } from "../wire/calls/component-status.js";
import { sumCounts, WireStats, type WireCounts } from "../wire/calls/wire-stats.js";

export interface CountedWire {
  readonly source: string;
  readonly target: string;
  readonly counts: WireCounts;
}

/** Adds up, by name, what each of a component's `workers` and versions has counted for itself. */
export class Tally {
  private readonly counted: Map<string, CountedWire>;
  private readonly restarts: Map<string, number>;

  constructor(earlier?: Tally) {
    this.counted = new Map(earlier?.counted);
    this.restarts = new Map(earlier?.restarts);
  }

  get wires(): CountedWire[] {
    return [...this.counted.values()];
  }

  restartsOf(component: string): number {
    return this.restarts.get(component) ?? 0;
  }

  addWire(source: string, target: string, counts: WireCounts): void {
    const key = JSON.stringify([source, target]);
    const earlier = this.counted.get(key)?.counts;
    this.counted.set(key, { source, target, counts: earlier ? sumCounts(earlier, counts) : counts });
  }

  addComponent({ name, status, references }: ComponentSpec): void {
    this.restarts.set(name, this.restartsOf(name) + new ComponentStatus(status).restarts);
    for (const reference of references) {
      for (const { target, stats } of reference.wires)
        this.addWire(`${name}/${reference.name}`, target.name, new WireStats(stats).read());
    }
  }
}
