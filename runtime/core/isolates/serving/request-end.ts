import type { ComponentLimits } from "../../limits/limits.js";
import { END_REQUEST } from "../../wire/calls/call-kind.js";
import type { ChainPosition } from "../../wire/calls/invocation.js";
import type { Switchboard } from "../../wire/calls/switchboard.js";
import { Wire, type Caller, type WireSpec } from "../../wire/calls/wire.js";

const ignore = () => undefined;

/** Tells the components that keep state for a request when an outside call has been answered. */
export class RequestEndAnnouncer implements Caller {
  readonly wantsExactValues = false;
  private wires: readonly Wire[] | undefined;
  private chain = 0;

  constructor(
    private readonly board: Switchboard,
    private readonly listeners: readonly WireSpec[],
    readonly limits: ComponentLimits,
  ) {}

  announce(chain: number): void {
    this.wires ??= this.listeners.map((spec) => new Wire(this.board, spec, this, false));
    for (const wire of this.wires) {
      this.chain = chain;
      // A listener that misses it lets the state expire.
      wire.send(END_REQUEST, [], ignore, ignore);
    }
  }

  nextPosition(): ChainPosition {
    return { chain: this.chain, depth: 1 };
  }
}
