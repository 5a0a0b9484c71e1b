import type { Environment } from "../../../runtime/spi.js";
import { MalformedCall, type ScriptHost } from "../../shared/sandbox/script-host.js";
import { reportOf } from "./errors.js";
import { Frame, type Outcome } from "./frame.js";
import type { Interpreter } from "./interpreter.js";
import type { Messages } from "./messages.js";
import type { Overlap } from "./overlap.js";
import * as pipe from "./pipe.js";
import { answer } from "./questions.js";
import { NOT_PLAIN, type MarshalReader } from "./values/marshal-reader.js";

/** A question is no message between components, so it must pass however tight their limits are. */
const QUESTION_LIMITS = { messageSize: 2 ** 20, messageNesting: 1 };
/** A marshalled int, which names the stream before an item, and the call before a late outcome. */
const ID_SIZE = 5;

const notPlain = new Error("not plain");

function idAt(memory: Buffer, start: number, end: number): number {
  if (end - start <= ID_SIZE) throw new MalformedCall("The message is too short.");
  return memory.readInt32LE(start + 1);
}

/** Serves what a running guest writes to the pipe. All of it is untrusted. */
export class PipeServer {
  /** The innermost. */
  frame = new Frame(0, undefined, undefined);
  private readonly environment: Environment;
  /** The next reference call comes from a task that an earlier call left behind. */
  private isLeftOver = false;
  /** The last message could not be read, so nothing in it has been given out. */
  private wasRefused = false;

  constructor(
    private readonly host: ScriptHost,
    private readonly interpreter: Interpreter,
    private readonly messages: Messages,
    private readonly overlap: Overlap | undefined,
  ) {
    this.environment = host.environment;
  }

  transfer(descriptor: number, memory: Buffer, start: number, end: number): number {
    const { environment, messages } = this;
    const kind = descriptor & ~1;
    const isTagged = descriptor !== kind;
    switch (kind) {
      case pipe.RECEIVE:
        return messages.receive(memory, start, end);
      case pipe.RESULT:
      case pipe.ERROR:
      case pipe.NO_OPERATION:
        return this.conclude(kind, messages.outcomeReader(memory, start, end, isTagged), undefined);
      case pipe.LATE_RESULT:
      case pipe.LATE_ERROR: {
        const caller = idAt(memory, start, end);
        return this.conclude(kind, messages.outcomeReader(memory, start + ID_SIZE, end, isTagged), caller);
      }
      case pipe.CALL:
      case pipe.CALL_IN_PLACE:
      case pipe.SEND:
        return this.callReference(kind, messages.reader(environment.limits, memory, start, end, isTagged));
      case pipe.EMIT:
        return this.emit(memory, start, end, isTagged);
      case pipe.QUESTION: {
        const question = messages.reader(QUESTION_LIMITS, memory, start, end, isTagged).read("question");
        const reply = answer(this.host, question);
        // An answer can take a while.
        environment.checkDeadline();
        return messages.post(messages.write([], reply, "answer"));
      }
      default:
        return this.signal(kind, memory, start, end - start);
    }
  }

  /** Serves the messages that hold no value, but at most a few numbers. */
  private signal(kind: number, memory: Buffer, start: number, length: number): number {
    const { frame, messages, overlap } = this;
    switch (kind) {
      case pipe.CALL_NUMBER: {
        const number = overlap?.currentCaller ?? frame.number;
        if (length === 4) this.isLeftOver = memory.readInt32LE(start) !== number;
        return number;
      }
      case pipe.ROOM:
        return overlap?.crowdedCaller ?? 0;
      case pipe.DEFER: {
        const { call } = frame;
        if (!overlap || !call) throw new MalformedCall("There is no call to settle later.");
        return (frame.deferredAs ??= overlap.defer(call, frame.conclude.bind(frame)));
      }
      case pipe.OFFERS:
        return messages.post(
          messages.write([this.wasRefused], this.host.handles.takeFreed() ?? [], "handles"),
        );
      case pipe.NEXT_STEP:
        if (length === 12)
          overlap?.noteNextStep(memory.readInt32LE(start), memory.readDoubleLE(start + 4) * 1000);
        break;
      case pipe.RELEASE:
        if (length === 4) messages.release(memory.readInt32LE(start));
        break;
      case pipe.SLEEP:
        this.environment.sleep(length === 8 ? memory.readDoubleLE(start) * 1000 : 0);
        break;
      case pipe.OUT_OF_MEMORY:
        if (this.interpreter.wasGrowthRefused) throw new Error("out of memory");
        break;
      default:
        throw new MalformedCall("The host knows no such message.");
    }
    return pipe.NO_REPLY;
  }

  private conclude(kind: number, reader: MarshalReader, caller: number | undefined): number {
    const { frame } = this;
    const isLate = caller !== undefined;
    const isResult = kind === pipe.RESULT || kind === pipe.LATE_RESULT;
    let outcome: Outcome;
    this.wasRefused = false;
    try {
      const value = isResult ? reader.read("result") : reader.readReport();
      if (value === NOT_PLAIN) return pipe.SEND_IT_TAGGED;
      outcome = { hasFailed: !isResult, value: isResult ? value : this.failure(kind, value, reader) };
    } catch (refusal) {
      this.wasRefused = true;
      outcome = { hasFailed: true, value: refusal };
    }
    const settle = isLate ? this.overlap?.take(caller) : undefined;
    if (settle) (frame.late ??= []).push([settle, outcome]);
    else if (isLate) this.wasRefused = true;
    else frame.outcome = outcome;
    return pipe.NO_REPLY;
  }

  private failure(kind: number, report: unknown, reader: MarshalReader): Error {
    if (kind !== pipe.NO_OPERATION) return this.environment.errors.fromGuest(reportOf(report, reader));
    return this.host.noSuchOperation(this.frame.call?.operation ?? "", report);
  }

  private emit(memory: Buffer, start: number, end: number, isTagged: boolean): number {
    this.wasRefused = true;
    try {
      const wantsMore = this.host.handles.emit(idAt(memory, start, end), (limits) => {
        const reader = this.messages.reader(limits, memory, start + ID_SIZE, end, isTagged);
        const item = reader.read("item");
        if (item === NOT_PLAIN) throw notPlain;
        this.wasRefused = false;
        return [item, reader.size];
      });
      return wantsMore ? pipe.NO_REPLY : pipe.ENOUGH;
    } catch (error) {
      if (error === notPlain) return pipe.SEND_IT_TAGGED;
      throw error;
    }
  }

  private callReference(kind: number, reader: MarshalReader): number {
    const { host, messages, overlap } = this;
    let isRead = false;
    let reply: Buffer;
    try {
      const target = reader.read("reference");
      const operation = reader.read("operation");
      const args = reader.read("args", -1);
      if (args === NOT_PLAIN) return pipe.SEND_IT_TAGGED;
      isRead = true;
      const result =
        kind === pipe.SEND && overlap
          ? overlap.send(target, operation, args, reader.size)
          : this.callSync(target, operation, args);
      reply = messages.write([false], result, "result", kind === pipe.CALL_IN_PLACE);
    } catch (error) {
      reply = messages.write([true], host.errorForGuest(error), "error");
    }
    this.isLeftOver = false;
    this.wasRefused = !isRead;
    return messages.post(reply);
  }

  private callSync(target: unknown, operation: unknown, args: unknown): unknown {
    if (!this.isLeftOver) return this.host.callSync(target, operation, args);
    this.isLeftOver = false;
    let result: unknown;
    this.environment.onBehalfOf(undefined, () => (result = this.host.callSync(target, operation, args)));
    return result;
  }
}
