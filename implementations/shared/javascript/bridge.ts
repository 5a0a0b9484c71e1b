import type { MessageLimits } from "../../../runtime/spi.js";
import type { StartedEngine } from "./engine/image.js";
import type { ValueAddress } from "./engine/layout.js";
import type { Machine } from "./engine/machine.js";
import { NEEDS_GUEST, ValueReader } from "./engine/value-reader.js";
import { ValueWriter } from "./engine/value-writer.js";
import type { Glue } from "./protocol.js";

const writer = new ValueWriter();

/** As an argument: a value that is in the guest already, and stays its owner's. */
export class Borrowed {
  constructor(readonly value: ValueAddress) {}
}

/** Moves values in and out of one engine, and calls its glue. */
export class Bridge {
  readonly machine: Machine;
  readonly reader: ValueReader;
  private readonly glue: StartedEngine["glue"];

  constructor({ machine, landmarks, glue }: StartedEngine) {
    this.machine = machine;
    this.glue = glue;
    this.reader = new ValueReader(machine.heap, landmarks);
  }

  /** The caller releases the copy. */
  copyIn(value: unknown): ValueAddress {
    const { machine } = this;
    const size = writer.write(value);
    const { needsRepair } = writer;
    let bytes: number;
    try {
      bytes = machine.allocate(size);
      writer.moveTo(machine.heap.bytes, bytes);
    } finally {
      writer.discard();
    }
    const copy = machine.decode(bytes, size);
    return needsRepair ? this.consume(copy, () => this.call("repair", new Borrowed(copy))) : copy;
  }

  /** Throws BAD_VALUE or LIMIT_EXCEEDED. */
  copyOut(value: ValueAddress, root: string, limits: MessageLimits, depth = 0): unknown {
    try {
      return this.reader.read(value, root, limits, depth);
    } catch (error) {
      if (error !== NEEDS_GUEST) throw error;
    }
    const flat = this.call("flatten", new Borrowed(value), limits.messageNesting - depth, limits.messageSize);
    return this.consume(flat, () => this.reader.read(flat, root, limits, depth));
  }

  /** The caller releases the result. */
  call(name: keyof Glue, ...args: unknown[]): ValueAddress {
    return this.apply(this.glue[name], args);
  }

  run(name: keyof Glue, ...args: unknown[]): void {
    this.machine.release(this.apply(this.glue[name], args));
  }

  apply(callee: ValueAddress, args: readonly unknown[]): ValueAddress {
    const { machine } = this;
    let index = 0;
    while (index < args.length && machine.passImmediate(index, args[index])) index++;
    if (index === args.length) return machine.call(callee, index);
    // All are copied before any is passed, since a copy may need a call of its own.
    const copies: ValueAddress[] = [];
    try {
      for (const arg of args) {
        copies.push(arg instanceof Borrowed || machine.passImmediate(0, arg) ? 0 : this.copyIn(arg));
      }
      for (index = 0; index < args.length; index++) {
        const arg = args[index];
        if (arg instanceof Borrowed) machine.pass(index, arg.value);
        else if (!machine.passImmediate(index, arg)) machine.pass(index, copies[index] as ValueAddress);
      }
      return machine.call(callee, args.length);
    } finally {
      for (const copy of copies) if (copy !== 0) machine.release(copy);
    }
  }

  /** Releases `value` after `use`. */
  consume<Result>(value: ValueAddress, use: () => Result): Result {
    try {
      return use();
    } finally {
      this.machine.release(value);
    }
  }
}
