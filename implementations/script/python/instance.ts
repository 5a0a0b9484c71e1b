import { NO_VIEWS } from "../../../runtime/internal/engines.js";
import type { Call, Environment, Instance } from "../../../runtime/spi.js";
import { reclaimMemory } from "../../shared/sandbox/reclaim-memory.js";
import { ScriptHost } from "../../shared/sandbox/script-host.js";
import type { Script } from "../../shared/sandbox/script.js";
import type { Library } from "./code.js";
import { PYTHON_VALUES, reportOf } from "./errors.js";
import type { Interpreter } from "./interpreter.js";
import { answer } from "./questions.js";
import { PIPE, type EntryPoint } from "./realm/protocol.js";
import { MarshalReader, NOT_PLAIN } from "./values/marshal-reader.js";
import { pickle } from "./values/pickle-writer.js";

/**
 * The pipe, as guest/pienza/_pipe.py uses it. The descriptor gives the kind of a message, and
 * is one higher if the message is tagged. A write returns the length of the reply, if there is one.
 */
const RECEIVE = PIPE;
const RESULT = PIPE + 2;
const ERROR = PIPE + 4;
const CALL = PIPE + 6;
const SLEEP = PIPE + 8;
const NO_OPERATION = PIPE + 10;
const OUT_OF_MEMORY = PIPE + 12;
const CALL_NUMBER = PIPE + 14;
const QUESTION = PIPE + 16;
const NO_REPLY = 0;
const SEND_IT_TAGGED = 1;

/** A question is no message between components, so it must pass however tight their limits are. */
const QUESTION_LIMITS = { messageSize: 2 ** 20, messageNesting: 1 };

/** A finalizer may make a call between a write and the read of its reply. A guest may also never read. */
const MAX_UNREAD_MESSAGES = 4;

export class PythonInstance implements Instance {
  private readonly host: ScriptHost;
  private readonly unread: Buffer[] = [];
  private depth = 0;
  /** Of the innermost call. It is settled only once the guest has returned. */
  private outcome: { readonly hasFailed: boolean; readonly value: unknown } | undefined;
  private operation = "";
  private callNumber = 0;
  private lastCallNumber = 0;
  /** The next reference call comes from a task that an earlier call left behind. */
  private isLeftOver = false;

  constructor(
    private readonly script: Script,
    private readonly library: Library,
    private readonly environment: Environment,
    private readonly interpreter: Interpreter,
  ) {
    this.host = new ScriptHost(environment, PYTHON_VALUES);
    interpreter.pipe = (descriptor, memory, start, end) => this.transfer(descriptor, memory, start, end);
  }

  check(call: Call): void {
    this.run(call, "check", () => this.setup());
  }

  load(call: Call): void {
    this.run(call, "load", () => this.setup());
  }

  invoke(call: Call): void {
    this.run(call, "invoke", () =>
      this.pickle([call.operation, this.environment.views ? call.service : null], call.args, "args"),
    );
  }

  memory(): number {
    return this.interpreter.memory.length;
  }

  dispose(): void {
    reclaimMemory(this.interpreter.memory.buffer);
  }

  private pickle(header: readonly unknown[], value: unknown, root: string): Buffer {
    return pickle(header, value, root, this.host.describeError);
  }

  private setup(): Buffer {
    const { properties, limits, views = NO_VIEWS } = this.environment;
    return this.pickle(
      [this.script, this.library, limits.messageSize, this.host.references, views],
      Object.fromEntries(properties),
      "properties",
    );
  }

  private run(call: Call, entryPoint: EntryPoint, encode: () => Buffer): void {
    let message: Buffer;
    try {
      message = encode();
    } catch (refusal) {
      call.reject(refusal);
      return;
    }
    const { environment, interpreter, outcome: outerOutcome, operation: outerOperation, callNumber } = this;
    if (this.depth++ === 0) interpreter.forgetRefusedGrowth();
    this.outcome = undefined;
    this.operation = call.operation;
    this.callNumber = this.lastCallNumber = (this.lastCallNumber % 0x3fffffff) + 1;
    const fault = interpreter.enter(entryPoint, this.post(message));
    const outcome = this.outcome as typeof outerOutcome;
    this.outcome = outerOutcome;
    this.operation = outerOperation;
    this.callNumber = callNumber;
    this.depth--;

    if (fault !== undefined && interpreter.wasGrowthRefused) environment.abort("MEMORY_LIMIT");
    else if (fault !== undefined || outcome === undefined) environment.abort("CRASHED", fault ?? "no reply");
    else if (outcome.hasFailed) call.reject(outcome.value);
    else call.resolve(outcome.value);
  }

  private post(message: Buffer): number {
    if (this.unread.push(message) > MAX_UNREAD_MESSAGES) this.unread.shift();
    return message.length;
  }

  private transfer(descriptor: number, memory: Buffer, start: number, end: number): number {
    if (descriptor === RECEIVE) {
      const message = this.unread.pop();
      if (message?.length !== end - start) return 0;
      memory.set(message, start);
      return message.length;
    }
    const kind = descriptor & ~1;
    const { environment } = this;
    if (kind === OUT_OF_MEMORY) {
      if (this.interpreter.wasGrowthRefused) throw new Error("out of memory");
      return NO_REPLY;
    }
    if (kind === CALL_NUMBER) {
      if (end - start === 4) this.isLeftOver = memory.readInt32LE(start) !== this.callNumber;
      return this.callNumber;
    }
    if (kind === SLEEP) {
      const seconds = end - start === 8 ? memory.readDoubleLE(start) : 0;
      environment.sleep(seconds * 1000);
      return NO_REPLY;
    }
    const reader = new MarshalReader(
      kind === QUESTION ? QUESTION_LIMITS : environment.limits,
      memory,
      start,
      end,
      descriptor !== kind,
      this.host.errorValue,
    );
    if (kind === QUESTION) {
      const reply = answer(this.host, reader.read("question"));
      // An answer can take a while.
      environment.checkDeadline();
      return this.post(this.pickle([], reply, "answer"));
    }
    return kind === CALL ? this.callReference(reader) : this.conclude(kind, reader);
  }

  private conclude(kind: number, reader: MarshalReader): number {
    try {
      const value = kind === RESULT ? reader.read("result") : reader.readReport();
      if (value === NOT_PLAIN) return SEND_IT_TAGGED;
      this.outcome = {
        hasFailed: kind !== RESULT,
        value: kind === RESULT ? value : this.failure(kind, value, reader),
      };
    } catch (refusal) {
      this.outcome = { hasFailed: true, value: refusal };
    }
    return NO_REPLY;
  }

  private failure(kind: number, report: unknown, reader: MarshalReader): Error {
    if (kind === ERROR) return this.environment.errors.fromGuest(reportOf(report, reader));
    return this.host.noSuchOperation(this.operation, kind === NO_OPERATION ? report : undefined);
  }

  private callReference(reader: MarshalReader): number {
    const { host } = this;
    let reply: Buffer;
    try {
      const target = reader.read("reference");
      const operation = reader.read("operation");
      const args = reader.read("args", -1);
      if (args === NOT_PLAIN) return SEND_IT_TAGGED;
      reply = this.pickle([false], this.callSync(target, operation, args), "result");
    } catch (error) {
      this.isLeftOver = false;
      reply = this.pickle([true], host.errorForGuest(error), "error");
    }
    return this.post(reply);
  }

  private callSync(target: unknown, operation: unknown, args: unknown): unknown {
    if (!this.isLeftOver) return this.host.callSync(target, operation, args);
    this.isLeftOver = false;
    let result: unknown;
    this.environment.onBehalfOf(undefined, () => (result = this.host.callSync(target, operation, args)));
    return result;
  }
}
