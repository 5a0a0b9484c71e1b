import { isFailure, type Call, type Environment, type Instance } from "../../../runtime/spi.js";
import { Borrowed, Bridge } from "./bridge.js";
import { startEngine } from "./engine/image.js";
import { NULL, type ValueAddress } from "./engine/layout.js";
import { GuestThrow, OutOfMemory, type Machine } from "./engine/machine.js";
import { NEEDS_GUEST } from "./engine/value-reader.js";
import type { Errand } from "./errands.js";
import { CalleeError, HostFunctions } from "./host-functions.js";
import { Jobs } from "./jobs.js";
import type { Loader, Step } from "./loaders.js";
import { explainMissingGlobal } from "./missing-globals.js";
import { HOST_FUNCTIONS } from "./protocol.js";
import { isLocalStack, userFrames } from "./stacks.js";
import { reportOf, type Report } from "./thrown.js";

const PENDING = Symbol("pending");
const MISSING_MODULE = "could not load module";
const IMPORT_REMEDY = "Bundled imports are those written plainly, as in: import { name } from './file.js'.";
const UNREADABLE: Report = {
  name: "Error",
  message: "An error was thrown that could not be read.",
  stack: "",
  token: undefined,
  fields: {},
};

/** Drives one engine. A host exception that passes through the engine leaves it broken, and ends the instance. */
export class JavaScriptInstance implements Instance {
  private readonly bridge: Bridge;
  private readonly machine: Machine;
  private readonly jobs: Jobs;
  private readonly host: HostFunctions;
  /** How many entries into the engine are on the stack. */
  private entries = 0;

  constructor(
    private readonly loader: Loader,
    private readonly environment: Environment,
  ) {
    const engine = startEngine(environment.limits.memory, {
      callHost: (id, args) => this.serve(id, args),
      interrupt: () => environment.checkDeadline(),
    });
    this.machine = engine.machine;
    this.bridge = new Bridge(engine);
    this.jobs = new Jobs(this.bridge);
    this.host = new HostFunctions(this.bridge, this.jobs, environment, (...outcome) =>
      this.resume(...outcome),
    );
  }

  check(call: Call): void {
    this.enter(call, this.loader.check, true);
  }

  load(call: Call): void {
    this.enter(call, this.loader.load, true);
  }

  invoke(call: Call): void {
    this.enter(call, this.loader.invoke, false);
  }

  endRequest(call: Call): void {
    this.enter(call, this.loader.endRequest, false);
  }

  endConversation(call: Call): void {
    this.enter(call, this.loader.endConversation, false);
  }

  stop(call: Call): void {
    this.enter(call, this.loader.stop, false);
  }

  memory(): number {
    return this.machine.heap.bytes.length;
  }

  private enter(call: Call, step: Step, isLoading: boolean): void {
    if (this.entries++ === 0) this.machine.heap.hasRefused = false;
    try {
      let value: unknown = PENDING;
      try {
        const result = step(this.bridge, this.environment, call);
        value = result === 0 ? undefined : this.take(result, call, isLoading);
      } catch (error) {
        this.fail(call, error, isLoading);
      }
      // The jobs of a call that was re-entered wait for it, unless this one needs them.
      if (this.entries === 1) this.runJobs(undefined);
      else if (value === PENDING) this.runJobs(call);
      if (value !== PENDING) call.resolve(value);
      else this.checkProgress(call);
    } catch (error) {
      this.giveUp(error);
    } finally {
      this.entries--;
    }
  }

  private resume(task: number, errand: Errand, hasFailed: boolean, outcome: unknown): void {
    const { bridge, environment } = this;
    if (this.entries++ === 0) this.machine.heap.hasRefused = false;
    try {
      try {
        bridge.run(
          "resume",
          task,
          errand.id,
          hasFailed,
          hasFailed ? environment.errors.toGuest(outcome) : outcome,
        );
      } catch (error) {
        if (!(error instanceof GuestThrow)) throw error;
        this.reportUncaught(error.value);
      }
      this.runJobs(undefined);
      this.checkProgress(errand.call);
    } catch (error) {
      this.giveUp(error);
    } finally {
      this.entries--;
    }
    this.host.errands.closeIfOver(errand);
  }

  /** Releases `result`, and gives its copy; or PENDING, if the call will be settled from a promise job. */
  private take(result: ValueAddress, call: Call, isLoading: boolean): unknown {
    const { bridge } = this;
    try {
      try {
        if (bridge.reader.isPlain(result))
          return bridge.reader.read(result, "result", this.environment.limits);
      } catch (error) {
        if (error !== NEEDS_GUEST) throw error;
      }
      const errand = this.host.errands.of(call);
      errand.settle = (hasFailed, outcome) => {
        if (call.isSettled) return;
        try {
          if (hasFailed) call.reject(this.errorOf(outcome, isLoading));
          else call.resolve(bridge.copyOut(outcome, "result", this.environment.limits));
        } catch (error) {
          this.fail(call, error, isLoading);
        }
      };
      bridge.run("watch", errand.id, new Borrowed(result));
      return PENDING;
    } finally {
      this.machine.release(result);
    }
  }

  /** One at a time: the interrupt hook never fires in an endless chain of short jobs. */
  private runJobs(until: Call | undefined): void {
    while (!this.jobs.isEmpty && until?.isSettled !== true) {
      this.environment.checkDeadline();
      const thrown = this.jobs.runNext();
      if (thrown !== 0) this.reportUncaught(thrown);
    }
  }

  /** With its memory full, the engine drops the job that would have settled a call, and says nothing. */
  private checkProgress(call: Call): void {
    if (this.machine.heap.hasRefused && !call.isSettled && !this.host.errands.of(call).isWaiting)
      throw new OutOfMemory();
  }

  private fail(call: Call, error: unknown, isLoading: boolean): void {
    if (this.environment.isAborted) throw error;
    if (isFailure(error)) call.reject(error);
    else if (!(error instanceof GuestThrow)) throw error;
    else call.reject(this.bridge.consume(error.value, () => this.errorOf(error.value, isLoading)));
  }

  private reportUncaught(thrown: ValueAddress): void {
    const error = this.bridge.consume(thrown, () => this.errorOf(thrown, false));
    this.environment.write("stderr", `Uncaught ${error.stack ?? error.message}\n`);
  }

  private giveUp(error: unknown): void {
    const isFull =
      error instanceof OutOfMemory || (error instanceof GuestThrow && this.machine.heap.hasRefused);
    if (!isFull) throw error;
    this.environment.abort("MEMORY_LIMIT");
  }

  /** Throws OutOfMemory if that is what the guest failed to catch. */
  private errorOf(thrown: ValueAddress, isLoading: boolean): Error {
    const { heap } = this.machine;
    // With no room for an error, the engine throws null.
    if (heap.hasRefused && heap.tag(thrown) === NULL) throw new OutOfMemory();
    let report = UNREADABLE;
    try {
      report = reportOf(thrown, this.bridge, this.environment) ?? report;
    } catch (error) {
      if (!(error instanceof GuestThrow)) throw error;
      this.machine.release(error.value);
    }
    const isFull =
      report === UNREADABLE ||
      report.message.startsWith("out of memory") ||
      (report.name === "InternalError" && report.message === "");
    if (heap.hasRefused && isFull) throw new OutOfMemory();
    if (isLoading) {
      const remedy = report.message.startsWith(MISSING_MODULE) ? { remedy: IMPORT_REMEDY } : {};
      report = { ...report, fields: { ...report.fields, ...this.loader.locate(report.stack), ...remedy } };
    }
    return this.environment.errors.fromGuest(this.withUserStacks(explainMissingGlobal(report)));
  }

  private withUserStacks(report: Report): Report {
    const { name, message, stack, cause } = report;
    const heading = message === "" ? name : `${name}: ${message}`;
    const frames = isLocalStack(stack) ? this.loader.mapStack(userFrames(stack).join("\n")) : undefined;
    return {
      ...report,
      stack: frames === undefined ? stack : `${heading}\n${frames}`.trimEnd(),
      cause: cause && this.withUserStacks(cause),
    };
  }

  /** Answers the guest's call of a host function, with a value or with an exception. */
  private serve(id: number, args: ValueAddress): ValueAddress {
    const { bridge, environment } = this;
    const name = HOST_FUNCTIONS[id - 1];
    if (name === undefined) throw new Error("the guest called an unknown host function");
    try {
      let result: unknown;
      try {
        result = this.host[name](args);
      } catch (error) {
        // Any other error may have come through the engine, and is none of the guest's business.
        if (environment.isAborted || !(isFailure(error) || error instanceof CalleeError)) throw error;
        const record = environment.errors.toGuest(error instanceof CalleeError ? error.cause : error);
        return this.machine.raise(bridge.call("toError", record));
      }
      if (environment.isAborted) environment.checkDeadline();
      return result === undefined ? 0 : bridge.copyIn(result);
    } catch (error) {
      if (error instanceof GuestThrow) return this.machine.raise(error.value);
      throw error;
    }
  }
}
