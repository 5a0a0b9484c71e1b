import { isFailure, type Call, type Environment, type Instance } from "../../../runtime/spi.js";
import type { ErrorLink, ErrorReport } from "../sandbox/errors.js";
import type { GuestExports } from "../sandbox/guest-handles.js";
import { ScriptHost } from "../sandbox/script-host.js";
import { Tasks, type TaskGroup } from "../sandbox/tasks.js";
import { CallSignals } from "./call-signals.js";
import {
  Borrowed,
  consume,
  GuestThrow,
  MAY_BE_THENABLE,
  OutOfMemory,
  type Engine,
  type Handle,
  type StartEngine,
} from "./engine-interface.js";
import { HeldHandles } from "./held-handles.js";
import { CalleeError, HostFunctions } from "./host-functions.js";
import type { Loader, Step } from "./loaders.js";
import { explainMissingGlobal } from "./missing-globals.js";
import { ENTERED_GROUP, type Host } from "./protocol.js";
import { reportOf } from "./thrown.js";

const PENDING = Symbol("pending");
const IMPORT_REMEDY = "Bundled imports are those written plainly, as in: import { name } from './file.js'.";
const UNREADABLE: ErrorReport<string> = {
  name: "Error",
  message: "An error was thrown that could not be read.",
  stack: "",
  token: undefined,
  fields: {},
};

/** Drives one engine. A host exception that passes through the engine leaves it broken, and ends the instance. */
export class JavaScriptInstance implements Instance {
  private readonly engine: Engine;
  private readonly host: ScriptHost;
  private readonly tasks: Tasks<Handle>;
  private readonly hostFunctions: HostFunctions;
  private readonly held: HeldHandles;
  private readonly awaitsArguments: boolean;
  /** How many entries into the engine are on the stack. */
  private entries = 0;

  constructor(
    startEngine: StartEngine,
    private readonly loader: Loader,
    private readonly environment: Environment,
  ) {
    this.engine = startEngine(environment.limits.memory, {
      callHost: (name, args) => this.serve(name, args),
      interrupt: () => environment.checkDeadline(),
      describeError: (error) => this.host.describeError(error),
      errorValue: (link) => this.host.errorValue({ ...link, stack: this.userStack(link) }),
      admit: (value) => this.held.admit(value),
      pass: (kind, id) => this.held.pass(kind, id),
    });
    this.host = new ScriptHost(environment);
    this.tasks = new Tasks(this.host, {
      resume: (task, group, hasFailed, outcome) => this.resume(task, group, hasFailed, outcome),
      forget: (group, tasks) => this.engine.run("forget", group, tasks),
    });
    this.host.handles.exports = this.guestExports();
    this.held = new HeldHandles(this.engine, this.host.handles, environment.limits.handles);
    this.awaitsArguments = loader.alwaysAwaits || environment.isAsync === true;
    this.hostFunctions = new HostFunctions(
      this.engine,
      this.host,
      this.tasks,
      this.held,
      new CallSignals(environment, (task, call, reason) =>
        this.resume(task, this.tasks.groupOf(call), true, reason),
      ),
      (text) => loader.mapStack(text),
      (thrown) => this.errorOf(thrown, false),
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
    return this.engine.memorySize;
  }

  private guestExports(): GuestExports {
    const { engine, loader } = this;
    return {
      closesUnread: true,
      invoke: (id, call) =>
        this.enter(
          call,
          () => engine.call("invokeHandle", loader.describe(call), id, call.operation, call.args),
          false,
        ),
      produce: (id, call) => this.proceed(call, () => engine.run("produce", loader.describe(call), id), true),
      close: (id, call, isBusy) =>
        this.enter(call, () => engine.call("closeStream", loader.describe(call), id, isBusy), false),
    };
  }

  private enter(call: Call, step: Step, isLoading: boolean): void {
    if (this.entries++ === 0) this.engine.wasRefusedMemory = false;
    this.held.areAsync = this.awaitsArguments;
    try {
      let value: unknown = PENDING;
      try {
        const result = step(this.engine, this.host, call);
        value = result === undefined ? undefined : this.take(result, call, isLoading);
      } catch (error) {
        this.fail(call, error, isLoading);
      }
      // The jobs of a call that was re-entered wait for it, unless this one needs them.
      if (this.entries === 1) this.runJobs(undefined);
      else if (value === PENDING) this.runJobs(call);
      if (this.entries === 1) this.reportRejections();
      if (value !== PENDING) call.resolve(value);
      else this.checkProgress(call);
      this.tidy();
    } catch (error) {
      this.giveUp(error);
    } finally {
      this.entries--;
    }
  }

  private resume(task: number, group: TaskGroup<Handle>, hasFailed: boolean, outcome: unknown): void {
    this.held.areAsync = true;
    this.proceed(group.call, () => {
      const given = hasFailed ? this.host.errorForGuest(outcome) : outcome;
      this.engine.run("resume", task, group.id, hasFailed, given);
    });
  }

  /** Enters the engine for work that has no result. What it throws is logged, unless it `failsCall`. */
  private proceed(call: Call, work: () => void, failsCall = false): void {
    if (this.entries++ === 0) this.engine.wasRefusedMemory = false;
    try {
      try {
        work();
      } catch (error) {
        if (!(error instanceof GuestThrow)) throw error;
        if (failsCall) this.fail(call, error, false);
        else this.reportUncaught(error.value);
      }
      this.runJobs(undefined);
      if (this.entries === 1) this.reportRejections();
      this.checkProgress(call);
      this.tidy();
    } catch (error) {
      this.giveUp(error);
    } finally {
      this.entries--;
    }
  }

  private tidy(): void {
    try {
      if (!this.environment.isAborted) this.held.tidy();
    } catch (error) {
      if (!(error instanceof GuestThrow)) throw error;
      this.reportUncaught(error.value);
    }
  }

  /** Releases `result`, and gives its copy; or PENDING, if the call will be settled from a promise job. */
  private take(result: Handle, call: Call, isLoading: boolean): unknown {
    const { engine } = this;
    try {
      const value = engine.copyResult(result, this.environment.limits);
      if (value !== MAY_BE_THENABLE) return value;
      const group = this.tasks.groupOf(call);
      group.settle = (hasFailed, outcome) => {
        if (call.isSettled) return;
        try {
          if (hasFailed) call.reject(this.errorOf(outcome, isLoading));
          else call.resolve(engine.copyMessage(outcome, "result", this.environment.limits));
        } catch (error) {
          this.fail(call, error, isLoading);
        }
      };
      engine.run("watch", group.id, new Borrowed(result));
      return PENDING;
    } finally {
      engine.release(result);
    }
  }

  /** In Node's order: all ticks, then all promise jobs, and so on while there are any. */
  private runJobs(until: Call | undefined): void {
    do {
      this.runTicks(until);
      this.runPromiseJobs(until);
    } while (this.hostFunctions.tickGroup !== undefined && until?.isSettled !== true);
  }

  private runTicks(until: Call | undefined): void {
    const { hostFunctions } = this;
    while (hostFunctions.tickGroup !== undefined && until?.isSettled !== true) {
      const group = hostFunctions.tickGroup;
      hostFunctions.tickGroup = undefined;
      this.environment.checkDeadline();
      this.tasks.within(group, () => {
        try {
          this.engine.run("runTicks", group);
        } catch (error) {
          if (!(error instanceof GuestThrow)) throw error;
          this.reportUncaught(error.value);
        }
      });
    }
  }

  /** One at a time: the interrupt hook never fires in an endless chain of short jobs. */
  private runPromiseJobs(until: Call | undefined): void {
    while (this.engine.hasJobs && until?.isSettled !== true) {
      this.environment.checkDeadline();
      const group = this.engine.nextJobGroup ?? ENTERED_GROUP;
      if (group === ENTERED_GROUP) this.runJob();
      else this.tasks.within(group, this.runJob);
    }
  }

  private readonly runJob = (): void => {
    const thrown = this.engine.runJob();
    if (thrown !== undefined) this.reportUncaught(thrown);
  };

  /** As in Node, a handler is in time if it is added before the promise jobs run out. */
  private reportRejections(): void {
    const rejections = this.engine.takeRejections();
    if (rejections === undefined || this.environment.isAborted) return;
    const { reasons, unlisted } = rejections;
    for (const reason of reasons)
      consume(this.engine, reason, () => this.report("Unhandled rejection:", reason));
    if (unlisted > 0) this.environment.write("stderr", `And ${unlisted} more unhandled rejections.\n`);
  }

  private report(heading: string, thrown: Handle): void {
    try {
      this.engine.run("report", heading, new Borrowed(thrown));
    } catch (error) {
      if (!(error instanceof GuestThrow)) throw error;
      this.engine.release(error.value);
      this.environment.write("stderr", `${heading} ${UNREADABLE.message}\n`);
    }
  }

  /** With its memory full, the engine drops the job that would have settled a call, and says nothing. */
  private checkProgress(call: Call): void {
    if (this.engine.wasRefusedMemory && !call.isSettled && !this.tasks.groupOf(call).isWaiting)
      throw new OutOfMemory();
  }

  private fail(call: Call, error: unknown, isLoading: boolean): void {
    if (this.environment.isAborted) throw error;
    if (isFailure(error)) call.reject(error);
    else if (!(error instanceof GuestThrow)) throw error;
    else call.reject(consume(this.engine, error.value, () => this.errorOf(error.value, isLoading)));
  }

  private reportUncaught(thrown: Handle): void {
    consume(this.engine, thrown, () => {
      // Reading it tells whether the guest ran out of memory.
      if (this.engine.wasRefusedMemory) this.errorOf(thrown, false);
      this.report("Uncaught", thrown);
    });
  }

  private giveUp(error: unknown): void {
    const isFull =
      error instanceof OutOfMemory || (error instanceof GuestThrow && this.engine.wasRefusedMemory);
    if (!isFull) throw error;
    this.environment.abort("MEMORY_LIMIT");
  }

  /** Throws OutOfMemory if that is what the guest failed to catch. */
  private errorOf(thrown: Handle, isLoading: boolean): Error {
    const { engine } = this;
    if (engine.isOutOfMemory(thrown)) throw new OutOfMemory();
    let report = UNREADABLE;
    try {
      report = reportOf(thrown, engine, this.environment.limits) ?? report;
    } catch (error) {
      if (!(error instanceof GuestThrow)) throw error;
      engine.release(error.value);
    }
    const kind = engine.classify(report.name, report.message);
    if (engine.wasRefusedMemory && (report === UNREADABLE || kind === "out-of-memory"))
      throw new OutOfMemory();
    if (isLoading) {
      const remedy = kind === "missing-module" ? { remedy: IMPORT_REMEDY } : {};
      report = { ...report, fields: { ...report.fields, ...this.loader.locate(report.stack), ...remedy } };
    }
    return this.environment.errors.fromGuest(this.withUserStacks(explainMissingGlobal(report)));
  }

  private withUserStacks(report: ErrorReport<string>): ErrorReport<string> {
    return {
      ...report,
      stack: this.userStack(report),
      cause: report.cause && this.withUserStacks(report.cause),
    };
  }

  private userStack({ name, message, stack }: Omit<ErrorLink<string>, "fields">): string {
    const heading = message === "" ? name : `${name}: ${message}`;
    const frames = this.engine.localFrames(stack)?.join("\n");
    // A stack that the user's code has rewritten has its heading, and may still have frames to map.
    return frames === undefined
      ? this.loader.mapStack(stack)
      : `${heading}\n${this.loader.mapStack(frames)}`.trimEnd();
  }

  private serve(name: keyof Host, args: Handle): unknown {
    let result: unknown;
    try {
      result = this.hostFunctions[name](args);
    } catch (error) {
      // Any other error may have come through the engine, and is none of the guest's business.
      if (this.environment.isAborted || !(isFailure(error) || error instanceof CalleeError)) throw error;
      const record = this.host.errorForGuest(error instanceof CalleeError ? error.cause : error);
      throw new GuestThrow(this.engine.call("toError", record));
    }
    if (this.environment.isAborted) this.environment.checkDeadline();
    return result;
  }
}
