import { SEVERAL_CHAINS } from "../../wire/calls/blame.js";
import type { ComponentStatus } from "../../wire/calls/component-status.js";
import type { Invocation } from "../../wire/calls/invocation.js";

/** The calls that one instance has started and not yet settled. */
export class RunningCalls {
  private readonly calls: Invocation[] = [];

  constructor(private readonly status: ComponentStatus) {
    status.runningUntil = status.runningChain = 0;
  }

  get size(): number {
    return this.calls.length;
  }

  get any(): Invocation | undefined {
    return this.calls.at(-1);
  }

  get all(): readonly Invocation[] {
    return this.calls;
  }

  add(invocation: Invocation): void {
    invocation.runningIndex = this.calls.push(invocation) - 1;
    this.status.runningUntil = invocation.deadline;
    const isAlone = this.calls.length === 1 || this.status.runningChain === invocation.chain;
    this.status.runningChain = isAlone ? invocation.chain : SEVERAL_CHAINS;
  }

  delete(invocation: Invocation): void {
    const last = this.calls.pop() as Invocation;
    if (last !== invocation) {
      this.calls[invocation.runningIndex] = last;
      last.runningIndex = invocation.runningIndex;
    }
    invocation.runningIndex = -1;
    if (this.calls.length === 0) this.status.runningUntil = this.status.runningChain = 0;
  }

  overdue(at: number): Invocation[] {
    return this.calls.filter(({ deadline }) => deadline < at);
  }
}
