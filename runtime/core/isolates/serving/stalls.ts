import type { Callee, Invocation } from "../../wire/calls/invocation.js";
import type { CallStack } from "./call-stack.js";

/** Time is given back in steps of at least this, since each step looks at every component. */
const STEP_MS = 2;

export interface Stallable extends Callee {
  readonly isIdle: boolean;
  /** The calls that it is free to start, and would but for the waiting call on top of the stack. */
  readonly heldCalls: Iterable<Invocation>;
  /** Gives `ms` back to its calls of these chains and, if it `isBuried` itself, to all its calls. */
  excuse(chains: ReadonlySet<number>, isBuried: boolean, ms: number, at: number): void;
}

/**
 * While a sandbox waits, it holds up the calls below it on the stack, and those that may not start on top of it.
 * That time is not theirs, so their deadlines move, with those of the calls on this thread that wait for them.
 * A call that is itself still waiting loses nothing, and so gains nothing.
 */
export class Stalls {
  private owedMs = 0;
  private countedUntil = 0;

  constructor(
    private readonly stack: CallStack,
    private readonly components: ReadonlyMap<number, Stallable>,
  ) {}

  /** The thread was idle from `since` to `at`, in the wait of the call on top. */
  noteIdle(since: number, at: number): void {
    this.owedMs += at - Math.max(since, this.countedUntil);
    this.countedUntil = at;
    if (this.owedMs < STEP_MS) return;
    this.excuse(this.owedMs, at);
    this.owedMs = 0;
  }

  private excuse(ms: number, at: number): void {
    const covered = this.stack.covered();
    const busy = [...this.components.values()].filter(({ isIdle }) => !isIdle);
    const chains = new Set(
      covered.filter(({ isBuried }) => isBuried).map(({ invocation }) => invocation.chain),
    );
    for (const { heldCalls } of busy)
      for (const { chain, depth } of heldCalls) if (depth > 0) chains.add(chain);
    const waiting = this.stack.top as Invocation;
    chains.delete(waiting.chain);

    const stalled = new Set(
      covered.map(({ invocation }) => invocation).filter(({ chain }) => chains.has(chain)),
    );
    const buried = new Set([...stalled].map(({ callee }) => callee));
    buried.delete(waiting.callee);
    for (const component of busy) component.excuse(chains, buried.has(component), ms, at);
    // Work that has outlived its call is in no component's list.
    for (const call of stalled) if (call.isSettled) extendDeadline(call, ms, at);
  }
}

/** False for a call that was overdue before the stall began. */
export function extendDeadline(call: Invocation, ms: number, at: number): boolean {
  if (call.deadline < at - ms) return false;
  call.deadline += ms;
  if (call.horizon !== 0) call.horizon += ms;
  return true;
}
