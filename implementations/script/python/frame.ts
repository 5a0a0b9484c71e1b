import type { Call } from "../../../runtime/spi.js";
import type { Settle } from "./overlap.js";

export interface Outcome {
  readonly hasFailed: boolean;
  readonly value: unknown;
}

/** One entry into the guest. What it settles is settled only once the guest has returned. */
export class Frame {
  outcome: Outcome | undefined = undefined;
  /** The guest's number for the call, if it will settle that later. */
  deferredAs: number | undefined = undefined;
  late: [Settle, Outcome][] | undefined = undefined;

  constructor(
    readonly number: number,
    /** Absent if it only continues the work of calls. */
    readonly call: Call | undefined,
    /** Present if the outcome is not the call's. */
    private readonly settle: Settle | undefined,
  ) {}

  conclude(hasFailed: boolean, value: unknown): void {
    if (this.settle) this.settle(hasFailed, value);
    else if (hasFailed) this.call?.reject(value);
    else this.call?.resolve(value);
  }
}
