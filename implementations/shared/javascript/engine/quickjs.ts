import type { MessageLimits } from "../../../../runtime/spi.js";
import {
  Borrowed,
  consume,
  GuestThrow,
  MAY_BE_THENABLE,
  type CopyLimits,
  type Dialect,
  type Engine,
  type EngineHost,
  type StartEngine,
} from "../engine-interface.js";
import { HOST_FUNCTIONS, type Glue } from "../protocol.js";
import { isLocalStack, userFrames } from "../stacks.js";
import { FIRST_PAGES, PAGE_SIZE } from "./binary.js";
import { Hooks } from "./hooks.js";
import { restoreImage, type RestoredImage } from "./image.js";
import { Jobs } from "./jobs.js";
import { NULL, UNDEFINED, VALUE_SIZE, type ValueAddress } from "./layout.js";
import { MOST_ARGUMENTS, type Machine } from "./machine.js";
import { Rejections } from "./rejections.js";
import { NEEDS_GUEST, ValueReader } from "./value-reader.js";
import { ValueWriter } from "./value-writer.js";

// Flags of JS_Eval.
const DIALECTS: Record<Dialect, number> = { classic: 0, module: 1, "classic-with-await": 1 << 7 };
const COMPILE_ONLY = 1 << 5;

/** Keeping the last match slows every regular expression, so it is done only for code that may read it. */
const READS_LAST_MATCH = /RegExp\s*(\[|\.\s*(\$|input|last[MP]|leftC|rightC))/;

const writer = new ValueWriter();

export const startQuickJs: StartEngine = (memory, host) => new QuickJs(memory, host);

/** V8 compiles each function of the engine when it is first called. */
export function warmQuickJs(): void {
  const engine = startQuickJs(FIRST_PAGES * PAGE_SIZE, {
    callHost: () => undefined,
    interrupt: () => undefined,
    describeError: () => ({}),
    errorValue: () => new Error(),
    admit: () => undefined,
    pass: () => ({}),
  });
  engine.evaluate("(function (a) { return [{ a }]; })(1)", "warm.js", "classic");
}

/** A handle is the address of a value in the engine's memory. */
class QuickJs implements Engine {
  private readonly machine: Machine;
  private readonly reader: ValueReader;
  private readonly glue: RestoredImage["glue"];
  private readonly hooks: Hooks;
  private readonly jobs: Jobs;
  private readonly rejections: Rejections;

  constructor(
    memory: number,
    private readonly host: EngineHost,
  ) {
    const { machine, landmarks, glue } = restoreImage(memory, {
      callHost: (id, args) => (id < 0 ? this.hooks.serve(~id, args) : this.callHost(id, args)),
      interrupt: () => host.interrupt(),
    });
    this.machine = machine;
    this.glue = glue;
    this.reader = new ValueReader(machine.heap, landmarks, host);
    this.hooks = new Hooks(machine, glue.noteStack, (value) => this.copyIn(value));
    this.jobs = new Jobs(machine, (call) => this.call("switchCall", new Borrowed(call)));
    this.rejections = new Rejections(machine);
  }

  get memorySize(): number {
    return this.machine.heap.bytes.length;
  }

  get wasRefusedMemory(): boolean {
    return this.machine.heap.hasRefused;
  }

  set wasRefusedMemory(wasRefused: boolean) {
    this.machine.heap.hasRefused = wasRefused;
  }

  compile(source: string, file: string, dialect: Dialect): void {
    this.release(this.machine.evaluate(source, file, DIALECTS[dialect] | COMPILE_ONLY));
  }

  evaluate(source: string, file: string, dialect: Dialect): ValueAddress {
    if (READS_LAST_MATCH.test(source)) this.run("trackMatches");
    return this.machine.evaluate(source, file, DIALECTS[dialect]);
  }

  call(name: keyof Glue, ...args: unknown[]): ValueAddress {
    return this.callWith(this.glue[name], args);
  }

  run(name: keyof Glue, ...args: unknown[]): void {
    this.machine.release(this.callWith(this.glue[name], args));
  }

  apply(callee: ValueAddress, args: readonly unknown[]): ValueAddress {
    return args.length <= MOST_ARGUMENTS
      ? this.callWith(callee, args)
      : this.call("apply", new Borrowed(callee), args);
  }

  release(value: ValueAddress): void {
    this.machine.release(value);
  }

  item(array: ValueAddress, index: number): ValueAddress {
    return this.machine.item(array, index);
  }

  isUndefined(value: ValueAddress): boolean {
    return this.machine.heap.tag(value) === UNDEFINED;
  }

  copyOut(value: ValueAddress, root: string, limits: CopyLimits, depth = 0, canPass = false): unknown {
    try {
      return this.reader.read(value, root, limits, depth, canPass);
    } catch (error) {
      if (error !== NEEDS_GUEST) throw error;
    }
    const { messageNesting, messageSize } = limits;
    const flat = this.call("flatten", new Borrowed(value), messageNesting - depth, messageSize, canPass);
    return consume(this, flat, () => this.reader.read(flat, root, limits, depth, canPass));
  }

  copyMessage(value: ValueAddress, root: string, limits: MessageLimits, depth = 0): unknown {
    return this.copyOut(value, root, limits, depth, true);
  }

  copyResult(value: ValueAddress, limits: MessageLimits): unknown {
    try {
      if (this.reader.isPlain(value)) return this.reader.read(value, "result", limits);
    } catch (error) {
      if (error !== NEEDS_GUEST) throw error;
    }
    return MAY_BE_THENABLE;
  }

  get lastCopySize(): number {
    return this.reader.size;
  }

  argument(args: ValueAddress, index: number): ValueAddress {
    return args + index * VALUE_SIZE;
  }

  numberArgument(args: ValueAddress, index: number): number {
    return this.machine.heap.number(this.argument(args, index));
  }

  booleanArgument(args: ValueAddress, index: number): boolean {
    return this.machine.heap.word(this.argument(args, index)) !== 0;
  }

  get hasJobs(): boolean {
    return !this.jobs.isEmpty;
  }

  runJob(): ValueAddress | undefined {
    const thrown = this.jobs.runNext();
    return thrown === 0 ? undefined : thrown;
  }

  adoptNextJob(group: number, call: ValueAddress): void {
    this.jobs.adoptNext(group, call);
  }

  get nextJobGroup(): number | undefined {
    return this.jobs.nextGroup;
  }

  takeRejections(): ReturnType<Engine["takeRejections"]> {
    return this.rejections.isEmpty ? undefined : this.rejections.take();
  }

  collectGarbage(): void {
    this.machine.collectSoon();
  }

  isOutOfMemory(thrown: ValueAddress): boolean {
    return this.wasRefusedMemory && this.machine.heap.tag(thrown) === NULL;
  }

  classify(name: string, message: string): ReturnType<Engine["classify"]> {
    if (message.startsWith("out of memory") || (name === "InternalError" && message === ""))
      return "out-of-memory";
    return message.startsWith("could not load module") ? "missing-module" : undefined;
  }

  localFrames(stack: string): string[] | undefined {
    return isLocalStack(stack) ? userFrames(stack) : undefined;
  }

  /** Answers the guest's call of a host function, with a value or with an exception. */
  private callHost(id: number, args: ValueAddress): ValueAddress {
    const name = HOST_FUNCTIONS[id - 1];
    if (name === undefined) throw new Error("the guest called an unknown host function");
    try {
      const result = this.host.callHost(name, args);
      return result === undefined ? 0 : this.copyIn(result);
    } catch (error) {
      if (error instanceof GuestThrow) return this.machine.raise(error.value as ValueAddress);
      throw error;
    }
  }

  /** The caller releases the copy. */
  private copyIn(value: unknown): ValueAddress {
    const { machine } = this;
    const size = writer.write(value, this.host);
    const { needsRepair } = writer;
    let bytes: number;
    try {
      bytes = machine.allocate(size);
      writer.moveTo(machine.heap.bytes, bytes);
    } finally {
      writer.discard();
    }
    const copy = machine.decode(bytes, size);
    return needsRepair ? consume(this, copy, () => this.call("repair", new Borrowed(copy))) : copy;
  }

  private callWith(callee: ValueAddress, args: readonly unknown[]): ValueAddress {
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
        if (arg instanceof Borrowed) machine.pass(index, arg.value as ValueAddress);
        else if (!machine.passImmediate(index, arg)) machine.pass(index, copies[index] as ValueAddress);
      }
      return machine.call(callee, args.length);
    } finally {
      for (const copy of copies) if (copy !== 0) machine.release(copy);
    }
  }
}
