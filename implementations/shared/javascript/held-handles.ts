import { handleOf } from "../../../runtime/internal/engines.js";
import type { GuestHandles } from "../sandbox/guest-handles.js";
import type { Engine } from "./engine-interface.js";
import { HELD, type HandleNotice } from "./platform/passing/contract.js";

/** Looking through this many costs too little to put off. */
const FEW = 16;
/** Of the guest's time. */
const SWEEPING_SHARE = 0.05;

/** Takes handles into and out of a guest, and decides when it looks for those that it has dropped. */
export class HeldHandles {
  /** Whether the handles that are being copied in are to give promises. */
  areAsync = false;
  /** Handles that have crossed, either way, since the last sweep. */
  private fresh = 0;
  private keptAtSweep = 0;
  private keptAtCollection = 0;
  private restsUntil = 0;

  /** `least` starts as the guest's `limits.handles`. What it has dropped also counts against those who gave it. */
  constructor(
    private readonly engine: Engine,
    private readonly handles: GuestHandles,
    private least: number,
  ) {}

  /** Undefined unless the value is a handle. */
  admit(value: unknown): HandleNotice | undefined {
    const held = this.handles.admit(value);
    if (held === undefined) return undefined;
    this.fresh++;
    this.least = Math.min(this.least, handleOf(value)?.address.limits.handles ?? Infinity);
    return { ...held, isAsync: this.areAsync };
  }

  /** What stands in a copy for the guest's placeholder. */
  pass(kind: unknown, id: unknown): object {
    this.fresh++;
    return kind === HELD ? this.handles.passOn(id) : this.handles.offer(kind, id);
  }

  /** Before a call that may bring more. It runs guest code. */
  makeRoom(): void {
    if (this.fresh < this.stepFrom(this.keptAtSweep)) return;
    this.sweep();
    if (this.keptAtSweep < this.keptAtCollection + 2 * this.stepFrom(this.keptAtCollection)) return;
    // The rest may lie in cycles.
    this.engine.collectGarbage();
    this.sweep();
    this.keptAtCollection = this.keptAtSweep;
  }

  /** Before the engine is left. It runs guest code. */
  tidy(): void {
    const { heldCount, hasFreed } = this.handles;
    if (this.fresh === 0 && heldCount === 0 && !hasFreed) return;
    this.makeRoom();
    if ((this.fresh > 0 && heldCount <= FEW) || performance.now() > this.restsUntil) this.sweep();
    else if (hasFreed) this.engine.run("tidyHandles", false);
  }

  /** How many more may come before it is worth a look. They are fewer as the limit comes near. */
  private stepFrom(kept: number): number {
    return Math.max(1, (kept <= this.least ? this.least - kept : this.least) / 8);
  }

  private sweep(): void {
    const startedAt = performance.now();
    this.fresh = 0;
    this.engine.run("tidyHandles", true);
    this.keptAtSweep = this.handles.heldCount;
    this.keptAtCollection = Math.min(this.keptAtCollection, this.keptAtSweep);
    this.restsUntil = startedAt + (performance.now() - startedAt) / SWEEPING_SHARE;
  }
}
