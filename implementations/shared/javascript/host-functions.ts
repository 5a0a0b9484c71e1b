import type { Environment } from "../../../runtime/spi.js";
import { FETCH_TARGET, MalformedCall, type ScriptHost } from "../sandbox/script-host.js";
import type { Tasks } from "../sandbox/tasks.js";
import type { CallSignals } from "./call-signals.js";
import { Borrowed, consume, type Engine, type Handle } from "./engine-interface.js";
import type { HeldHandles } from "./held-handles.js";
import type { Answer, Requester } from "./platform/contract.js";
import { answer, partScript } from "./platform/host.js";
import { conversationEnded, noRegisteredCallback, stillConstructing } from "./program-failures.js";
import { ENTERED_GROUP, FETCH, GLUE_FILE, type Host } from "./protocol.js";

const NAME_LIMITS = { messageSize: 65536, messageNesting: 1 };
const REQUEST_LIMITS = { messageNesting: 8, mostItems: 2 ** 22 };
/** The reader weighs a number as one byte, where a wire may take nine. A batch may fill half a message. */
const ITEM_SIZE_FACTOR = 4.5;

/** Its result is copied into the guest. */
type HostFunction = (args: Handle) => unknown;

/** Its cause is for the guest to catch. */
export class CalleeError extends Error {}

/** All that a guest can do beyond computing. */
export class HostFunctions implements Record<keyof Host, HostFunction> {
  /** The task group of the first `process.nextTick` callback that waits. */
  tickGroup: number | undefined = undefined;
  private readonly environment: Environment;
  private requester: Requester | undefined;
  private readonly startedAt = performance.now();

  constructor(
    private readonly engine: Engine,
    private readonly host: ScriptHost,
    private readonly tasks: Tasks<Handle>,
    private readonly held: HeldHandles,
    private readonly signals: CallSignals,
    private readonly mapStack: (stack: string) => string,
    private readonly errorOf: (thrown: Handle) => Error,
  ) {
    this.environment = host.environment;
  }

  callSync(args: Handle): unknown {
    this.held.makeRoom();
    const target = this.engine.numberArgument(args, 0);
    const operation = this.name(args, 1);
    const list = this.argumentList(args, 2);
    try {
      return this.host.callSync(target, operation, list);
    } catch (cause) {
      throw cause instanceof MalformedCall ? cause : new CalleeError("A reference call failed.", { cause });
    } finally {
      // The result is copied in next.
      this.held.areAsync = false;
    }
  }

  send(args: Handle): number {
    const { engine, tasks } = this;
    const group = tasks.groupOrCurrent(engine.numberArgument(args, 5));
    const id = engine.numberArgument(args, 1);
    // A request that the guest held back could be overtaken by its own cancelling.
    if (id !== FETCH && !tasks.hasRoom(group)) return group.id;
    this.held.makeRoom();
    const target = id === FETCH ? FETCH_TARGET : id;
    const task = engine.numberArgument(args, 0);
    const operation = engine.copyOut(engine.argument(args, 2), "operation", NAME_LIMITS);
    const headers = engine.copyOut(engine.argument(args, 4), "headers", this.environment.limits);
    const list = this.argumentList(args, 3);
    tasks.send(group, task, target, operation, list, headers, engine.lastCopySize);
    return 0;
  }

  setTimer(args: Handle): void {
    this.tasks.setTimer(this.engine.numberArgument(args, 0), this.engine.numberArgument(args, 1));
  }

  clearTimer(args: Handle): void {
    this.tasks.clearTimer(this.engine.numberArgument(args, 0));
  }

  awaitTicks(args: Handle): void {
    this.tickGroup = this.engine.numberArgument(args, 0);
  }

  settle(args: Handle): void {
    const { engine } = this;
    this.tasks.settle(
      engine.numberArgument(args, 0),
      engine.booleanArgument(args, 1),
      engine.argument(args, 2),
    );
  }

  group(): number {
    return this.tasks.currentGroup().id;
  }

  adopt(args: Handle): void {
    this.engine.adoptNextJob(this.engine.numberArgument(args, 0), this.engine.argument(args, 1));
  }

  watchSignal(args: Handle): number[] {
    const group = this.engine.numberArgument(args, 1);
    const call = group === ENTERED_GROUP ? this.environment.currentCall : this.tasks.callOf(group);
    if (call?.signal.aborted) throw new CalleeError("The signal has aborted.", { cause: call.signal.reason });
    return this.signals.watch(this.engine.numberArgument(args, 0), call);
  }

  releaseHandle(args: Handle): void {
    this.host.handles.release(this.engine.numberArgument(args, 0));
  }

  takeFreed(): number[] | undefined {
    return this.host.handles.takeFreed();
  }

  /** Undefined costs nothing to copy in. */
  emit(args: Handle): true | undefined {
    const { engine } = this;
    const wantsMore = this.host.handles.emit(engine.numberArgument(args, 0), (limits) => [
      engine.copyMessage(engine.argument(args, 1), "item", limits),
      Math.ceil(engine.lastCopySize * ITEM_SIZE_FACTOR),
    ]);
    return wantsMore ? undefined : true;
  }

  endStream(args: Handle): void {
    const { engine, host } = this;
    const id = engine.numberArgument(args, 0);
    if (engine.booleanArgument(args, 1)) host.handles.fail(id, this.errorOf(engine.argument(args, 2)));
    else host.handles.finish(id);
  }

  write(args: Handle): void {
    const stream = this.engine.booleanArgument(args, 0) ? "stderr" : "stdout";
    const text = this.text(args, 1);
    // What lies far past the log's limit will be cut, so it is not worth mapping.
    const end = this.environment.limits.logOutput * 2;
    this.environment.write(stream, this.mapStack(text.slice(0, end)) + text.slice(end));
  }

  /** Thrown, as only an error that the host raises is genuine. */
  noSuchOperation(args: Handle): never {
    const known = this.engine.copyOut(this.engine.argument(args, 1), "known", NAME_LIMITS);
    throw this.host.noSuchOperation(this.name(args, 0), known);
  }

  stillConstructing(): never {
    throw stillConstructing(this.environment.name);
  }

  conversationEnded(args: Handle): never {
    throw conversationEnded(this.environment.name, this.name(args, 0));
  }

  noRegisteredCallback(args: Handle): never {
    throw noRegisteredCallback(this.environment.name, this.name(args, 0), this.name(args, 1));
  }

  now(): number {
    return performance.now() - this.startedAt;
  }

  loadPart(args: Handle): void {
    const { engine } = this;
    const part = this.name(args, 0);
    const script = engine.evaluate(partScript(part), GLUE_FILE, "classic");
    consume(engine, script, () => engine.run("definePart", part, new Borrowed(script)));
  }

  ask(args: Handle): Answer {
    const { engine, environment } = this;
    const limits = { ...REQUEST_LIMITS, messageSize: environment.limits.memory };
    const list = engine.copyOut(engine.argument(args, 1), "args", limits, -1) as unknown[];
    // The engine looks at the clock only as the guest computes, and here the host does.
    environment.checkDeadline();
    this.requester ??= {
      limits: environment.limits,
      checkDeadline: () => environment.checkDeadline(),
      mapStack: this.mapStack,
    };
    return answer(this.name(args, 0), this.requester, list);
  }

  private name(args: Handle, index: number): string {
    return String(this.engine.copyOut(this.engine.argument(args, index), "operation", NAME_LIMITS));
  }

  /** Text that goes on no wire, and so is bounded by the guest's memory alone. */
  private text(args: Handle, index: number): string {
    const limits = { messageSize: this.environment.limits.memory, messageNesting: 0 };
    return String(this.engine.copyOut(this.engine.argument(args, index), "text", limits));
  }

  private argumentList(args: Handle, index: number): unknown {
    return this.engine.copyMessage(this.engine.argument(args, index), "args", this.environment.limits, -1);
  }
}
