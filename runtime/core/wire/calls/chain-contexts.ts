import type { AsyncResource } from "node:async_hooks";
import { currentContext, emptyContext } from "../../util/empty-context.js";

/** One chain's context, for as long as a call of that chain from the host's thread is unanswered. */
export interface HeldContext {
  readonly chain: number;
  readonly context: AsyncResource;
  readonly isRelayed: boolean;
  calls: number;
  /** In the same bucket. */
  next: HeldContext | undefined;
}

const BUCKETS = 4096;

const bucketOf = (chain: number) => (chain >>> 1) % BUCKETS;

/**
 * The AsyncLocalStorage context in which the host began each chain. A chain that comes back to the host's
 * thread, as a call or as a line of the log, runs in that context, and any other in an empty one.
 */
export class ChainContexts {
  /** False while the host has no code of its own that a chain could reach, which spares each call the cost. */
  isNeeded = false;
  /** With a Map, whose keys would change on every call, the collector took longer than the calls. */
  private readonly buckets = new Array<HeldContext | undefined>(BUCKETS).fill(undefined);

  /** A caller that `relays` calls from elsewhere has no context worth keeping. Pass the result to `release`. */
  hold(chain: number, relays: boolean): HeldContext {
    let held = this.find(chain);
    if (held === undefined) {
      const context = relays ? emptyContext() : currentContext();
      const bucket = bucketOf(chain);
      held = this.buckets[bucket] = {
        chain,
        context,
        isRelayed: relays,
        calls: 0,
        next: this.buckets[bucket],
      };
    }
    held.calls++;
    return held;
  }

  release(held: HeldContext): void {
    if (--held.calls > 0) return;
    const bucket = bucketOf(held.chain);
    let before = this.buckets[bucket];
    if (before === held) this.buckets[bucket] = held.next;
    else {
      while (before && before.next !== held) before = before.next;
      if (before) before.next = held.next;
    }
  }

  /** Whether the host began this chain in a context of its own. */
  isOfHost(chain: number): boolean {
    return this.find(chain)?.isRelayed === false;
  }

  run<Subject>(chain: number, task: (subject: Subject) => void, subject: Subject): void {
    (this.find(chain)?.context ?? emptyContext()).runInAsyncScope(task, undefined, subject);
  }

  private find(chain: number): HeldContext | undefined {
    let held = this.buckets[bucketOf(chain)];
    while (held && held.chain !== chain) held = held.next;
    return held;
  }
}
