import { NO_VIEWS } from "../../../runtime/internal/engines.js";
import type { Call, Environment, Instance } from "../../../runtime/spi.js";
import { reclaimMemory } from "../../shared/sandbox/reclaim-memory.js";
import { ScriptHost } from "../../shared/sandbox/script-host.js";
import type { Script } from "../../shared/sandbox/script.js";
import type { Library } from "./code.js";
import { PYTHON_VALUES } from "./errors.js";
import { Frame } from "./frame.js";
import type { Interpreter } from "./interpreter.js";
import { Messages } from "./messages.js";
import { Overlap, type Abandoned, type Reply, type Settle } from "./overlap.js";
import { PipeServer } from "./pipe-server.js";
import type { EntryPoint } from "./realm/protocol.js";

export class PythonInstance implements Instance {
  private readonly host: ScriptHost;
  private readonly messages: Messages;
  /** Present if the script has `p:async` anywhere. */
  private readonly overlap: Overlap | undefined;
  private readonly server: PipeServer;
  private depth = 0;
  private lastCallNumber = 0;

  constructor(
    private readonly script: Script,
    private readonly library: Library,
    private readonly environment: Environment,
    private readonly interpreter: Interpreter,
  ) {
    const host = (this.host = new ScriptHost(environment, PYTHON_VALUES));
    this.messages = new Messages(host);
    if (environment.isAsync || environment.references.some(({ isAsync }) => isAsync))
      this.overlap = new Overlap(host, (caller, abandoned, reply) => this.step(caller, abandoned, reply));
    host.handles.exports = {
      invoke: (id, call) => this.run(call, "invoke_handle", () => this.request([id, call.operation], call)),
      produce: (id, call) =>
        this.run(
          call,
          "produce",
          () => this.messages.write([], id, "stream"),
          (hasFailed, outcome) => {
            if (hasFailed) host.handles.fail(id, outcome);
            else if (outcome === true) host.handles.finish(id);
          },
        ),
      close: (id, call) => this.run(call, "close", () => this.messages.write([], id, "stream")),
    };
    const server = (this.server = new PipeServer(host, interpreter, this.messages, this.overlap));
    interpreter.pipe = (descriptor, memory, start, end) => server.transfer(descriptor, memory, start, end);
  }

  check(call: Call): void {
    this.run(call, "check", () => this.setup());
  }

  load(call: Call): void {
    this.run(call, "load", () => this.setup());
  }

  invoke(call: Call): void {
    this.run(call, "invoke", () =>
      this.request([call.operation, this.environment.views ? call.service : null], call),
    );
  }

  memory(): number {
    return this.interpreter.memory.length;
  }

  dispose(): void {
    reclaimMemory(this.interpreter.memory.buffer);
  }

  private request(header: readonly unknown[], call: Call): Buffer {
    return this.messages.write(header, call.args, "args", this.environment.isAsync);
  }

  private setup(): Buffer {
    const { properties, limits, views = NO_VIEWS } = this.environment;
    const { script, library, host, overlap } = this;
    return this.messages.write(
      [script, library, limits.messageSize, limits.handles, overlap !== undefined, host.references, views],
      Object.fromEntries(properties),
      "properties",
    );
  }

  private run(call: Call, entryPoint: EntryPoint, encode: () => Buffer, settle?: Settle): void {
    let message: Buffer;
    try {
      message = encode();
    } catch (refusal) {
      call.reject(refusal);
      return;
    }
    const freed = this.host.handles.takeFreed();
    if (freed && !this.enter("forget", this.messages.write([], freed, "handles"))) return;
    const frame = this.enter(entryPoint, message, call, settle);
    // Even a plain function may have woken a task, but that need not run within another's call.
    if (frame && (this.depth === 0 || frame.deferredAs !== undefined)) this.overlap?.drive(frame.deferredAs);
  }

  private step(caller: number, abandoned: Abandoned[], reply: Reply | undefined): void {
    const { host, messages } = this;
    const [task, sender, hasFailed, outcome] = reply ?? [];
    const failing = (error: unknown) =>
      messages.write([caller, abandoned, task, sender, true], host.describeError(error), "error");
    let message: Buffer;
    try {
      message = hasFailed
        ? failing(outcome)
        : messages.write([caller, abandoned, task, sender, false], outcome, "result", true);
    } catch (refusal) {
      message = failing(refusal);
    }
    this.enter("resume", message);
  }

  /** Undefined if the instance has been aborted. */
  private enter(entryPoint: EntryPoint, message: Buffer, call?: Call, settle?: Settle): Frame | undefined {
    const { environment, interpreter, messages, server } = this;
    const outer = server.frame;
    if (this.depth++ === 0) interpreter.forgetRefusedGrowth();
    this.lastCallNumber = (this.lastCallNumber % 0x3fffffff) + 1;
    const frame = (server.frame = new Frame(this.lastCallNumber, call, settle));
    const fault = interpreter.enter(entryPoint, messages.post(message));
    server.frame = outer;
    this.depth--;

    const { outcome } = frame;
    // With no call to fail, an error is one of our own code.
    const isSound = call ? outcome !== undefined || frame.deferredAs !== undefined : outcome === undefined;
    if (fault !== undefined || !isSound) {
      if (fault !== undefined && interpreter.wasGrowthRefused) environment.abort("MEMORY_LIMIT");
      else environment.abort("CRASHED", fault ?? (call ? "no reply" : "its event loop failed"));
      return undefined;
    }
    if (outcome) frame.conclude(outcome.hasFailed, outcome.value);
    if (frame.late) for (const [settleLate, { hasFailed, value }] of frame.late) settleLate(hasFailed, value);
    if (outer.outcome === undefined && outer.late === undefined) messages.unpin();
    return frame;
  }
}
