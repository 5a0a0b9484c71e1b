import { LIST, RUNTIME, UNDEFINED, type ValueAddress } from "./layout.js";
import type { Machine } from "./machine.js";

interface Owner {
  readonly group: number;
  /** The guest's call object, or 0 in a script, which has none. */
  readonly call: ValueAddress;
}

/**
 * The engine's queue of promise jobs. A job runs on behalf of the call for which the engine was entered,
 * unless it was adopted by another or was queued by a job that was.
 */
export class Jobs {
  private readonly list: number;
  /** By the address of each adopted job. */
  private readonly owners = new Map<number, Owner>();
  private runs = 0;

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

  get nextGroup(): number | undefined {
    return this.owners.size > 0 ? this.owners.get(this.after(this.list))?.group : undefined;
  }

  adoptNext(group: number, call: ValueAddress): void {
    if (this.isEmpty) return;
    this.assign(this.after(this.list), { group, call: this.machine.heap.tag(call) === UNDEFINED ? 0 : call });
  }

  /** Gives what the job threw, or 0. */
  runNext(): ValueAddress {
    const { machine, list } = this;
    const job = this.after(list);
    const owner = this.owners.size > 0 ? this.owners.get(job) : undefined;
    const ordinal = ++this.runs;
    if (owner === undefined) return machine.runJob();
    this.owners.delete(job);
    const last = machine.heap.word(list + LIST.previous);
    const outer = owner.call && this.switchCall(owner.call);
    const thrown = machine.runJob();
    // A call that re-entered a script may have run the last job, and freed it.
    if (ordinal === this.runs) {
      for (let added = this.after(last === job ? list : last); added !== list; added = this.after(added))
        this.assign(added, owner);
    }
    if (outer === 0) return thrown;
    machine.release(this.switchCall(outer));
    machine.release(outer);
    machine.release(owner.call);
    return thrown;
  }

  private after(job: number): number {
    return this.machine.heap.word(job + LIST.next);
  }

  private assign(job: number, { group, call }: Owner): void {
    const { machine } = this;
    const former = this.owners.get(job);
    this.owners.set(job, { group, call: call && machine.duplicate(call) });
    if (former?.call) machine.release(former.call);
  }
}
