import { isUtf8 } from "node:buffer";
import type { Environment } from "../../../runtime/spi.js";
import { MalformedCall, type ScriptHost } from "../sandbox/script-host.js";
import type { Tasks } from "../sandbox/tasks.js";
import type { Engine, Handle } from "./engine-interface.js";
import { conversationEnded, noRegisteredCallback, stillConstructing } from "./program-failures.js";
import type { Host } from "./protocol.js";

const NAME_LIMITS = { messageSize: 65536, messageNesting: 1 };

/** Its result is copied into the guest. */
type HostFunction = (args: Handle) => unknown;

/** Its cause is for the guest to catch. */
export class CalleeError extends Error {}

/** All that a guest can do beyond computing. */
export class HostFunctions implements Record<keyof Host, HostFunction> {
  private readonly environment: Environment;
  private readonly startedAt = performance.now();

  constructor(
    private readonly engine: Engine,
    private readonly host: ScriptHost,
    private readonly tasks: Tasks<Handle>,
    private readonly mapStack: (stack: string) => string,
  ) {
    this.environment = host.environment;
  }

  callSync(args: Handle): unknown {
    const target = this.engine.numberArgument(args, 0);
    const operation = this.name(args, 1);
    const list = this.argumentList(args, 2);
    try {
      return this.host.callSync(target, operation, list);
    } catch (cause) {
      throw cause instanceof MalformedCall ? cause : new CalleeError("A reference call failed.", { cause });
    }
  }

  send(args: Handle): number {
    const { engine, tasks } = this;
    const group = tasks.groupOrCurrent(engine.numberArgument(args, 5));
    if (!tasks.hasRoom(group)) return group.id;
    const task = engine.numberArgument(args, 0);
    const target = engine.numberArgument(args, 1);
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

  write(args: Handle): void {
    const stream = this.engine.booleanArgument(args, 0) ? "stderr" : "stdout";
    const text = this.content(args, 1) as string;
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

  encode(args: Handle): Uint8Array {
    return Buffer.from(this.content(args, 0) as string, this.name(args, 1) as BufferEncoding);
  }

  decode(args: Handle): string | null {
    const bytes = this.content(args, 0) as Uint8Array;
    if (this.engine.booleanArgument(args, 2) && !isUtf8(bytes)) return null;
    return Buffer.from(bytes.buffer).toString(this.name(args, 1) as BufferEncoding);
  }

  private name(args: Handle, index: number): string {
    return String(this.engine.copyOut(this.engine.argument(args, index), "operation", NAME_LIMITS));
  }

  /** Text or bytes that go on no wire, and so are bounded by the guest's memory alone. */
  private content(args: Handle, index: number): unknown {
    const limits = { messageSize: this.environment.limits.memory, messageNesting: 0 };
    const content = this.engine.copyOut(this.engine.argument(args, index), "text", limits);
    return content instanceof Uint8Array ? content : String(content);
  }

  private argumentList(args: Handle, index: number): unknown {
    return this.engine.copyOut(this.engine.argument(args, index), "args", this.environment.limits, -1);
  }
}
