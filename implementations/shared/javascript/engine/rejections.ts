import { CELL, OBJECT, RUNTIME, VALUE_SIZE, type ValueAddress } from "./layout.js";
import type { Machine } from "./machine.js";

/** Each keeps its promise alive. Any more are only counted. */
const MOST_KEPT = 1000;

const payloadOf = (value: bigint) => Number(BigInt.asIntN(32, value));
const tagOf = (value: bigint) => Number(value >> 32n);

/** The rejected promises that have no handler. The engine calls in only when there is one. */
export class Rejections {
  /** Each reason, by the address of the promise that holds it. */
  private readonly reasons = new Map<number, bigint>();
  private unlisted = 0;

  constructor(private readonly machine: Machine) {
    const tracker = machine.api.pointerTo((_context, promise, reason, isHandled) => {
      if (isHandled) this.delete(payloadOf(promise));
      else this.add(payloadOf(promise), reason);
    });
    machine.heap.setWord(machine.roots.runtime + RUNTIME.rejectionTracker, tracker);
  }

  get isEmpty(): boolean {
    return this.reasons.size === 0 && this.unlisted === 0;
  }

  /** Forgets them all. A reason that several promises share is given once. */
  take(): { reasons: ValueAddress[]; unlisted: number } {
    const { machine, unlisted } = this;
    const promises = [...this.reasons.keys()];
    const reasons = [...new Set(this.reasons.values())].map((reason) => {
      const borrowed = this.box(payloadOf(reason), tagOf(reason));
      const own = machine.duplicate(borrowed);
      machine.api.free(borrowed);
      return own;
    });
    this.reasons.clear();
    this.unlisted = 0;
    for (const promise of promises) machine.release(this.box(promise, OBJECT));
    return { reasons, unlisted };
  }

  private add(promise: number, reason: bigint): void {
    if (this.reasons.size >= MOST_KEPT) {
      this.unlisted++;
      return;
    }
    this.reasons.set(promise, reason);
    this.countReference(promise, 1);
  }

  /** Whoever adds the handler holds the promise, so ours is never the last reference. */
  private delete(promise: number): void {
    if (this.reasons.delete(promise)) this.countReference(promise, -1);
    else if (this.unlisted > 0) this.unlisted--;
  }

  /** By hand, as the engine's own way allocates, and its memory may be full. */
  private countReference(cell: number, change: number): void {
    const { heap } = this.machine;
    heap.setWord(cell + CELL.references, heap.word(cell + CELL.references) + change);
  }

  private box(payload: number, tag: number): ValueAddress {
    const { machine } = this;
    const address = machine.allocate(VALUE_SIZE);
    machine.heap.setWord(address, payload);
    machine.heap.setWord(address + 4, tag);
    return address;
  }
}
