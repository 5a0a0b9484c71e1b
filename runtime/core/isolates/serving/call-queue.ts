import type { Invocation } from "../../wire/calls/invocation.js";
import { Fifo } from "../../wire/channel/fifo.js";

/** Calls waiting for one component. The deepest go first, since each holds up a whole chain. */
export class CallQueue {
  size = 0;
  private readonly byDepth: Fifo<Invocation>[] = [];

  push(invocation: Invocation): void {
    while (this.byDepth.length <= invocation.depth) this.byDepth.push(new Fifo());
    this.byDepth[invocation.depth]?.push(invocation);
    this.size++;
  }

  *[Symbol.iterator](): Iterator<Invocation> {
    for (const calls of this.byDepth) yield* calls;
  }

  /** The deepest call that `accepts` passes. Within one depth, none overtakes an earlier one. */
  find(accepts: (invocation: Invocation) => boolean): Invocation | undefined {
    for (let depth = this.size === 0 ? -1 : this.byDepth.length - 1; depth >= 0; depth--) {
      const first = this.byDepth[depth]?.first;
      if (first !== undefined && accepts(first)) return first;
    }
    return undefined;
  }

  take(accepts: (invocation: Invocation) => boolean): Invocation | undefined {
    const found = this.find(accepts);
    if (found === undefined) return undefined;
    this.size--;
    return this.byDepth[found.depth]?.shift();
  }
}
