import { LIST, RUNTIME, type ValueAddress } from "./layout.js";
import type { Machine } from "./machine.js";

/**
 * The engine's queue of promise jobs. A job runs on behalf of the call for which the engine was entered,
 * unless it was adopted by another or was queued by a job that was.
 */
export class Jobs {
  private readonly list: number;
  /** The guest's call object, by the address of each adopted job. */
  private readonly owners = new Map<number, ValueAddress>();

  /** `switchCall` is the glue's, and gives the call that was current before. */
  constructor(
    private readonly machine: Machine,
    private readonly switchCall: (call: ValueAddress) => ValueAddress,
  ) {
    this.list = machine.roots.runtime + RUNTIME.jobs;
  }

  get isEmpty(): boolean {
    return this.after(this.list) === this.list;
  }

  adoptNext(call: ValueAddress): void {
    if (!this.isEmpty) this.assign(this.after(this.list), call);
  }

  /** Gives what the job threw, or 0. */
  runNext(): ValueAddress {
    const { machine, list } = this;
    const job = this.after(list);
    const owner = this.owners.size > 0 ? this.owners.get(job) : undefined;
    if (owner === undefined) return machine.runJob();
    this.owners.delete(job);
    const last = machine.heap.word(list + LIST.previous);
    const outer = this.switchCall(owner);
    const thrown = machine.runJob();
    for (let added = this.after(last === job ? list : last); added !== list; added = this.after(added)) {
      this.assign(added, owner);
    }
    machine.release(this.switchCall(outer));
    machine.release(outer);
    machine.release(owner);
    return thrown;
  }

  private after(job: number): number {
    return this.machine.heap.word(job + LIST.next);
  }

  private assign(job: number, call: ValueAddress): void {
    const { machine } = this;
    const former = this.owners.get(job);
    this.owners.set(job, machine.duplicate(call));
    if (former !== undefined) machine.release(former);
  }
}
