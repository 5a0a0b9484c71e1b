import { GuestThrow, OutOfMemory } from "../engine-interface.js";
import { link, type Linked, type System } from "./binary.js";
import { Heap } from "./heap.js";
import * as layout from "./layout.js";
import { VALUE_SIZE, type ValueAddress } from "./layout.js";

export const MOST_ARGUMENTS = 32;

/** The addresses that are the same in every copy of one engine. */
export interface Roots {
  readonly runtime: number;
  readonly context: number;
  /** `undefined`, a value for each argument of a call, and a pointer for each. */
  readonly scratch: number;
}

/** One QuickJS in a memory of its own. Methods that return a value hand it to the caller to release. */
export class Machine {
  readonly heap: Heap;
  readonly api: Linked;
  readonly roots: Roots;
  private readonly pointers: number;

  /** With `roots`, the caller fills the heap from the engine that they came from. */
  constructor(cap: number, { callHost, interrupt }: Pick<System, "callHost" | "interrupt">, roots?: Roots) {
    this.heap = new Heap(cap);
    this.api = link({ memory: this.heap.memory, grow: (size) => this.grow(size), callHost, interrupt });
    this.roots = roots ?? this.boot();
    this.pointers = this.roots.scratch + (1 + MOST_ARGUMENTS) * VALUE_SIZE;
  }

  /** Sets an argument of the next call to a value that stays the caller's. */
  pass(index: number, value: ValueAddress): void {
    this.heap.setWord(this.pointers + index * 4, value);
  }

  /** False if the value is not a number, a boolean, null or undefined. */
  passImmediate(index: number, value: unknown): boolean {
    const slot = this.roots.scratch + (1 + index) * VALUE_SIZE;
    this.pass(index, slot);
    return this.heap.setImmediate(slot, value);
  }

  call(callee: ValueAddress, count: number): ValueAddress {
    return this.checked(this.api.call(this.roots.context, callee, this.roots.scratch, count, this.pointers));
  }

  evaluate(source: string, file: string, flags = 0): ValueAddress {
    const length = Buffer.byteLength(source);
    const both = `${source}\0${file}\0`;
    const text = this.allocate(Buffer.byteLength(both));
    this.heap.bytes.write(both, text);
    const result = this.api.evaluate(this.roots.context, text, length, text + length + 1, 0, flags);
    this.api.free(text);
    return this.checked(result);
  }

  /** Reads binary JSON, which must be the host's own writing, and frees its bytes. */
  decode(bytes: number, size: number): ValueAddress {
    const buffer = this.checked(this.api.newArrayBuffer(this.roots.context, bytes, size));
    const value = this.api.decode(this.roots.context, buffer);
    this.release(buffer);
    return this.checked(value);
  }

  item(array: ValueAddress, index: number): ValueAddress {
    return this.checked(this.api.item(this.roots.context, array, index));
  }

  /** Runs the oldest promise job. Gives what it threw, or 0. */
  runJob(): ValueAddress {
    const outcome = this.checked(this.api.runJobs(this.roots.runtime, 1, this.pointers));
    if (this.heap.tag(outcome) !== layout.INT) return outcome;
    this.release(outcome);
    return 0;
  }

  duplicate(value: ValueAddress): ValueAddress {
    return this.checked(this.api.duplicate(this.roots.context, value));
  }

  release(value: ValueAddress): void {
    this.api.release(this.roots.context, value);
  }

  /** Gives what a host function returns in order to throw `error`, which is released. */
  raise(error: ValueAddress): ValueAddress {
    const exception = this.api.raise(this.roots.context, error);
    if (exception === 0) throw new OutOfMemory();
    this.release(error);
    return exception;
  }

  allocate(size: number): number {
    const address = size < 2 ** 31 ? this.api.malloc(size) : 0;
    if (address === 0) throw new OutOfMemory();
    return address;
  }

  /** The engine collects when it next makes an object. */
  collectSoon(): void {
    this.heap.setWord(this.roots.runtime + layout.RUNTIME.gcThreshold, 0);
  }

  private checked(result: ValueAddress): ValueAddress {
    if (result === 0) throw new OutOfMemory();
    if (this.heap.tag(result) !== layout.EXCEPTION) return result;
    // Freed first, so that there is room for the thrown value even when the memory is full.
    const exception = this.roots.scratch + VALUE_SIZE;
    this.api.free(result);
    this.heap.setWord(exception + 4, layout.EXCEPTION);
    throw new GuestThrow(this.checked(this.api.takeException(this.roots.context, exception)));
  }

  private grow(size: number): boolean {
    // This build counts allocations and not their bytes, so it would let large cyclic garbage pile up.
    this.collectSoon();
    return this.heap.grow(size);
  }

  private boot(): Roots {
    const { api } = this;
    api.initialize();
    const runtime = api.newRuntime();
    api.enableInterrupts(runtime);
    const scratch = this.allocate((1 + MOST_ARGUMENTS) * (VALUE_SIZE + 4));
    this.heap.setImmediate(scratch, undefined);
    return { runtime, context: api.newContext(runtime, 0), scratch };
  }
}
