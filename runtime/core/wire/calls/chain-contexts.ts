import type { AsyncResource } from "node:async_hooks";
import { currentContext, emptyContext } from "../../util/empty-context.js";

/** One chain's context, for as long as a call of that chain from the host's thread is unanswered. */
export interface HeldContext {
  readonly chain: number;
  readonly context: AsyncResource;
  readonly isRelayed: boolean;
  calls: number;
}

/**
 * The AsyncLocalStorage context in which the host began each chain. A chain that comes back to the host's
 * thread, as a call or as a line of the log, runs in that context, and any other in an empty one.
 */
export class ChainContexts {
  /** False while the host has no code of its own that a chain could reach, which spares each call the cost. */
  isNeeded = false;
  private readonly held = new Map<number, HeldContext>();

  /** A caller that `relays` calls from elsewhere has no context worth keeping. Pass the result to `release`. */
  hold(chain: number, relays: boolean): HeldContext {
    let held = this.held.get(chain);
    if (held === undefined) {
      held = { chain, context: relays ? emptyContext() : currentContext(), isRelayed: relays, calls: 0 };
      this.held.set(chain, held);
    }
    held.calls++;
    return held;
  }

  release(held: HeldContext): void {
    if (--held.calls === 0) this.held.delete(held.chain);
  }

  /** Whether the host began this chain in a context of its own. */
  isOfHost(chain: number): boolean {
    return this.held.get(chain)?.isRelayed === false;
  }

  run<Subject>(chain: number, task: (subject: Subject) => void, subject: Subject): void {
    (this.held.get(chain)?.context ?? emptyContext()).runInAsyncScope(task, undefined, subject);
  }
}
