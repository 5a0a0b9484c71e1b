import type { Call, Environment } from "../../../runtime/spi.js";

const SWEEP_MS = 1000;

/** What a call has left running in the guest. */
export class Errand {
  /** How to finish the call, while its promise is pending. */
  settle: ((hasFailed: boolean, outcome: number) => void) | undefined = undefined;
  /** The guest's ids of the timers and the reference calls that will resume it. */
  readonly timers = new Set<number>();
  readonly sends = new Set<number>();
  sentSize = 0;
  readonly openedAt = performance.now();

  constructor(
    readonly id: number,
    readonly call: Call,
  ) {}

  get isWaiting(): boolean {
    return this.timers.size > 0 || this.sends.size > 0;
  }
}

/** An instance's errands. A call that returns at once never has one. */
export class Errands {
  private readonly byCall = new Map<Call, Errand>();
  private readonly byId = new Map<number, Errand>();
  private lastId = 0;
  private sweptAt = 0;

  constructor(
    private readonly environment: Environment,
    private readonly onAbandon: (errand: Errand) => void,
  ) {}

  of(call: Call): Errand {
    let errand = this.byCall.get(call);
    if (errand === undefined) {
      this.lastId = (this.lastId % 0x3fffffff) + 1;
      errand = new Errand(this.lastId, call);
      if (errand.openedAt > this.sweptAt + SWEEP_MS) this.sweep(errand.openedAt);
      this.byCall.set(call, errand);
      this.byId.set(errand.id, errand);
    }
    return errand;
  }

  find(id: number): Errand | undefined {
    return this.byId.get(id);
  }

  closeIfOver(errand: Errand): void {
    if (errand.call.isSettled && !errand.isWaiting) this.close(errand);
  }

  private close(errand: Errand): void {
    this.byCall.delete(errand.call);
    this.byId.delete(errand.id);
  }

  /** Untrusted code is not resumed past its call's deadline, so what it still waits for would be kept for ever. */
  private sweep(at: number): void {
    const { isTrusted, limits } = this.environment;
    this.sweptAt = at;
    for (const errand of this.byId.values()) {
      this.closeIfOver(errand);
      if (isTrusted || !errand.call.isSettled || at < errand.openedAt + limits.timeout + SWEEP_MS) continue;
      this.close(errand);
      this.onAbandon(errand);
    }
  }
}
