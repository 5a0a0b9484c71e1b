import { isUtf8 } from "node:buffer";
import { END_CONVERSATION } from "../../../runtime/internal/guest.js";
import { failure, noSuchOperation, type Environment, type Target } from "../../../runtime/spi.js";
import type { Bridge } from "./bridge.js";
import { VALUE_SIZE, type ValueAddress } from "./engine/layout.js";
import { Errands, type Errand } from "./errands.js";
import type { Jobs } from "./jobs.js";
import { conversationEnded, stillConstructing } from "./program-failures.js";
import type { Host } from "./protocol.js";

/** For each call. The guest holds any more in its own memory, where they count against its cap. */
const MOST_IN_FLIGHT = 64;
const NAME_LIMITS = { messageSize: 65536, messageNesting: 1 };

/** Takes the address of the first argument. Its result is copied into the guest. */
type HostFunction = (args: ValueAddress) => unknown;

type Resume = (task: number, errand: Errand, hasFailed: boolean, outcome: unknown) => void;

const nth = (args: ValueAddress, index: number) => args + index * VALUE_SIZE;

/** Its cause is for the guest to catch. */
export class CalleeError extends Error {}

/** All that a guest can do beyond computing. */
export class HostFunctions implements Record<keyof Host, HostFunction> {
  readonly errands: Errands;
  private readonly targets: Target[];
  private readonly timers = new Map<number, { errand: Errand; cancel: () => void }>();
  private readonly startedAt = performance.now();

  constructor(
    private readonly bridge: Bridge,
    private readonly jobs: Jobs,
    private readonly environment: Environment,
    private readonly resume: Resume,
  ) {
    this.targets = environment.references.flatMap(({ targets }) => targets);
    this.errands = new Errands(environment, (errand) => {
      const tasks = [...errand.timers, ...errand.sends];
      for (const task of errand.timers) this.dropTimer(task);
      bridge.run("forget", errand.id, tasks);
    });
  }

  callSync(args: ValueAddress): unknown {
    const target = this.target(args);
    const operation = this.name(nth(args, 1));
    const list = this.argumentList(nth(args, 2));
    try {
      return target.callSync(operation, list);
    } catch (cause) {
      throw new CalleeError("A reference call failed.", { cause });
    }
  }

  send(args: ValueAddress): number {
    const { limits } = this.environment;
    const errand = this.errands.find(this.number(nth(args, 5))) ?? this.currentErrand();
    if (errand.sends.size >= MOST_IN_FLIGHT || errand.sentSize > limits.messageSize / 8) return errand.id;
    const task = this.number(args);
    const named = this.bridge.copyOut(nth(args, 2), "operation", NAME_LIMITS);
    // The end of a conversation is the one control call that a guest may make.
    const operation = typeof named === "string" ? named : END_CONVERSATION;
    const headers = this.bridge.copyOut(nth(args, 4), "headers", limits) as
      Record<string, unknown> | undefined;
    const list = this.argumentList(nth(args, 3));
    const { size } = this.bridge.reader;
    const onReply = (hasFailed: boolean, outcome: unknown) => {
      errand.sends.delete(task);
      errand.sentSize -= size;
      this.resume(task, errand, hasFailed, outcome);
    };
    const target = this.target(nth(args, 1));
    if (errand.call === this.environment.currentCall) target.send(operation, list, onReply, headers);
    else this.environment.onBehalfOf(errand.call, () => target.send(operation, list, onReply, headers));
    errand.sends.add(task);
    errand.sentSize += size;
    return 0;
  }

  setTimer(args: ValueAddress): void {
    const task = this.number(args);
    const errand = this.currentErrand();
    const cancel = this.environment.setTimer(this.number(nth(args, 1)), () => {
      if (this.dropTimer(task)) this.resume(task, errand, false, undefined);
    });
    errand.timers.add(task);
    this.timers.set(task, { errand, cancel });
  }

  clearTimer(args: ValueAddress): void {
    this.dropTimer(this.number(args));
  }

  settle(args: ValueAddress): void {
    const errand = this.errands.find(this.number(args));
    errand?.settle?.(this.flag(nth(args, 1)), nth(args, 2));
    if (errand) this.errands.closeIfOver(errand);
  }

  adopt(args: ValueAddress): void {
    this.jobs.adoptNext(args);
  }

  write(args: ValueAddress): void {
    this.environment.write(this.flag(args) ? "stderr" : "stdout", this.content(nth(args, 1)) as string);
  }

  /** Thrown, as only an error that the host raises is genuine. */
  noSuchOperation(args: ValueAddress): never {
    const known = this.bridge.copyOut(nth(args, 1), "known", NAME_LIMITS);
    const names = Array.isArray(known) ? known.map(String) : [];
    throw noSuchOperation(this.environment.name, this.name(args), names);
  }

  stillConstructing(): never {
    throw stillConstructing(this.environment.name);
  }

  conversationEnded(args: ValueAddress): never {
    throw conversationEnded(this.environment.name, this.name(args));
  }

  now(): number {
    return performance.now() - this.startedAt;
  }

  encode(args: ValueAddress): Uint8Array {
    return Buffer.from(this.content(args) as string, this.name(nth(args, 1)) as BufferEncoding);
  }

  decode(args: ValueAddress): string | null {
    const bytes = this.content(args) as Uint8Array;
    if (this.flag(nth(args, 2)) && !isUtf8(bytes)) return null;
    return Buffer.from(bytes.buffer).toString(this.name(nth(args, 1)) as BufferEncoding);
  }

  private dropTimer(task: number): boolean {
    const timer = this.timers.get(task);
    timer?.cancel();
    timer?.errand.timers.delete(task);
    return this.timers.delete(task);
  }

  private currentErrand(): Errand {
    const call = this.environment.currentCall;
    if (call === undefined) throw failure("CLOSED", `${this.environment.name} is serving no call.`);
    return this.errands.of(call);
  }

  private number(value: ValueAddress): number {
    return this.bridge.machine.heap.number(value);
  }

  private flag(value: ValueAddress): boolean {
    return this.bridge.machine.heap.word(value) !== 0;
  }

  private name(value: ValueAddress): string {
    return String(this.bridge.copyOut(value, "operation", NAME_LIMITS));
  }

  /** Text or bytes that go on no wire, and so are bounded by the guest's memory alone. */
  private content(value: ValueAddress): unknown {
    const limits = { messageSize: this.environment.limits.memory, messageNesting: 0 };
    const content = this.bridge.copyOut(value, "text", limits);
    return content instanceof Uint8Array ? content : String(content);
  }

  private argumentList(value: ValueAddress): unknown[] {
    const list = this.bridge.copyOut(value, "args", this.environment.limits, -1);
    if (!Array.isArray(list)) throw new TypeError("The arguments of a call must be an array.");
    return list;
  }

  private target(value: ValueAddress): Target {
    const target = this.targets[this.number(value)];
    if (target === undefined) throw new TypeError("The reference has no such target.");
    return target;
  }
}
