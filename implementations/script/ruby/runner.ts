import { NO_VIEWS } from "../../../runtime/internal/engines.js";
import {
  Double,
  failure,
  isFailure,
  noSuchOperation,
  type Call,
  type Environment,
  type Instance,
  type Runner,
  type Views,
} from "../../../runtime/spi.js";
import { MalformedCall, ScriptHost } from "../../shared/sandbox/script-host.js";
import type { Script } from "../../shared/sandbox/script.js";
import { declaredAsUtf8 } from "./coding-comment.js";
import { linkReader, reportOf, rubyValues, unfitFromRuby } from "./errors.js";
import { FileTree } from "./file-tree.js";
import type { Library } from "./gather.js";
import { RubyHandles, type Outcome } from "./handles.js";
import { Machine } from "./machine.js";
import { MalformedMessage } from "./marshal/cursor.js";
import { unfitForRuby } from "./marshal/fitness.js";
import { readMessage, type Makers } from "./marshal/reader.js";
import { refusalFinder } from "./marshal/unfit.js";
import * as protocol from "./protocol.js";
import { viewedService, viewFiles } from "./views.js";
import type { Pipe } from "./wasi.js";

export interface RubyCode {
  readonly script: Script;
  readonly library: Library;
  readonly binaryPath: string;
}

/** What Ruby sent, or why it was refused. */
type Message = { readonly parts: readonly unknown[]; readonly hasUnfit: boolean } | Error;

class RubyInstance implements Instance, Pipe {
  inbox: Uint8Array = new Uint8Array(0);
  private machine!: Machine;
  private operations = new Set<string>();
  private readonly host: ScriptHost;
  private readonly handles: RubyHandles;
  /** The last word of the call that Ruby is serving. */
  private answer: Message | undefined;

  private constructor(
    private readonly script: Script,
    private readonly library: Library,
    private readonly environment: Environment,
    /** Absent unless Ruby has the code that makes objects. */
    private readonly views: Views | undefined,
  ) {
    this.host = new ScriptHost(environment, rubyValues(environment.limits));
    this.handles = new RubyHandles(this.host, this.run.bind(this));
  }

  static async start(code: RubyCode, environment: Environment): Promise<Instance> {
    const { views = NO_VIEWS } = environment;
    const files = viewFiles(views, code.script, code.library);
    const instance = new RubyInstance(
      code.script,
      code.library,
      environment,
      files.length > 0 ? views : undefined,
    );
    const tree = new FileTree(code.library.files);
    instance.machine = await Machine.start(code.binaryPath, environment, instance, tree, files);
    return instance;
  }

  load(call: Call): void {
    const { properties } = this.environment;
    const { references } = this.host;
    const library = [this.library.loadPath, this.library.nativeFiles];
    this.run(protocol.LOAD, this.source(), [properties, references, library, this.views], {
      resolve: (names) => {
        this.operations = new Set(
          Array.isArray(names) ? names.filter((name) => typeof name === "string") : [],
        );
        call.resolve(undefined);
      },
      reject: (error) => call.reject(error),
    });
  }

  check(call: Call): void {
    const names = [...this.environment.properties.keys(), ...this.host.references.map(({ name }) => name)];
    this.run(protocol.CHECK, this.source(), [this.library.required, names], {
      resolve: () => call.resolve(undefined),
      reject: (error) => call.reject(error),
    });
  }

  invoke(call: Call): void {
    const { name } = this.environment;
    if (!this.operations.has(call.operation)) {
      this.handles.discard(call.args);
      call.reject(noSuchOperation(name, call.operation, [...this.operations]));
      return;
    }
    const service = this.views && viewedService(this.views, call.service);
    if (service === undefined) this.run(protocol.INVOKE, call.operation, call.args, call);
    else this.run(protocol.INVOKE_VIEWED, [service, call.operation], call.args, call);
  }

  memory(): number {
    return this.machine.size;
  }

  receive(bytes: Buffer): void {
    const [kind] = bytes;
    if (kind === protocol.RELEASE) this.handles.release(bytes.subarray(1));
    else if (kind === protocol.SUSPEND) this.machine.keepFramesOf(bytes.readUInt32LE(1));
    else if (kind === protocol.ITEMS_SO_FAR) this.handles.emit(bytes.subarray(1), this.makers(), true);
    else if (kind === protocol.ITEMS)
      this.inbox = this.returning(this.handles.emit(bytes.subarray(1), this.makers(), false));
    else this.receiveMarshalled(bytes);
  }

  private receiveMarshalled(bytes: Buffer): void {
    const message = this.read(bytes);
    if (message instanceof Error) {
      // It may have been a request, which waits for a reply, or the answer.
      this.answer = message;
      this.inbox = this.raising(message);
    } else if (message.parts[0] === protocol.CALL || message.parts[0] === protocol.SLEEP) {
      this.inbox = this.machine.whileWaiting(() => this.reply(message.parts, message.hasUnfit));
      this.answer = undefined;
    } else {
      this.answer = message;
    }
  }

  private source(): unknown[] {
    const { text, path, firstLine } = this.script;
    return [declaredAsUtf8(text).toWellFormed(), path.toWellFormed(), firstLine];
  }

  private run(kind: number, subject: unknown, args: unknown[], call: Outcome): void {
    const { environment, machine } = this;
    if (!machine.canServe) {
      const message = `${environment.name} is blocked in a wait that cannot be re-entered. Use sleep.`;
      this.handles.discard(args);
      call.reject(failure("UNREACHABLE", message));
      return;
    }
    const request = this.handles.write([kind, subject, args, environment.limits.messageNesting]);
    if (request === undefined) {
      call.reject(kind === protocol.LOAD ? this.refusalOfSetup() : this.refusalForRuby(args, "args"));
      return;
    }
    this.inbox = request;
    try {
      machine.serve();
    } catch (error) {
      // Where Ruby cannot raise NoMemoryError, such as in its collector, it exits or traps.
      if (machine.wasRefusedMemory) environment.abort("MEMORY_LIMIT");
      throw error;
    }
    const { answer } = this;
    this.answer = undefined;
    this.inbox = new Uint8Array(0);
    if (answer === undefined) throw new MalformedMessage();
    if (answer instanceof Error) {
      call.reject(answer);
      return;
    }
    const [outcome, value] = answer.parts;
    if (outcome === protocol.RETURN) {
      const refusal = answer.hasUnfit ? this.refusalFromRuby(value, "result") : undefined;
      if (refusal) call.reject(refusal);
      else call.resolve(value);
    } else if (outcome === protocol.NO_OPERATION && call.operation !== undefined) {
      call.reject(this.host.noSuchOperation(call.operation, value));
    } else if (outcome === protocol.EXHAUSTED && machine.wasRefusedMemory) {
      environment.abort("MEMORY_LIMIT");
    } else {
      call.reject(environment.errors.fromGuest(reportOf(value, environment.limits)));
    }
  }

  private read(bytes: Buffer): Message {
    try {
      const { value, hasUnfit } = readMessage(bytes, this.environment.limits, this.makers());
      if (!Array.isArray(value)) throw new MalformedMessage();
      return { parts: value, hasUnfit };
    } catch (error) {
      if (isFailure(error)) return error;
      throw error;
    }
  }

  /** For one message. */
  private makers(): Makers {
    let linkOf: ReturnType<typeof linkReader> | undefined;
    return {
      error: (record) => this.host.errorValue((linkOf ??= linkReader(this.environment.limits))(record)),
      handle: this.handles.make,
    };
  }

  private reply(request: readonly unknown[], hasUnfit: boolean): Uint8Array {
    let result: unknown;
    try {
      if (request[0] === protocol.CALL) result = this.callTarget(request, hasUnfit);
      else this.environment.sleep(Number(request[1] instanceof Double ? request[1].value : request[1]));
    } catch (error) {
      if (error instanceof MalformedCall) throw new MalformedMessage();
      return this.raising(error);
    }
    return this.returning(result);
  }

  private returning(result: unknown): Uint8Array {
    return (
      this.handles.write([protocol.RETURN, result]) ?? this.raising(this.refusalForRuby(result, "result"))
    );
  }

  private callTarget([, target, operation, args]: readonly unknown[], hasUnfit: boolean): unknown {
    const refusal = hasUnfit ? this.refusalFromRuby(args, "args") : undefined;
    if (refusal) throw refusal;
    return this.host.callSync(target, operation, args);
  }

  private raising(error: unknown): Uint8Array {
    const message = this.handles.write([protocol.RAISE, this.host.errorForGuest(error)]);
    if (message === undefined) throw new Error("an error could not be given to Ruby");
    return message;
  }

  private refusalForRuby(value: unknown, path: string): Error | undefined {
    return refusalFinder(this.environment.limits, unfitForRuby)(value, path);
  }

  private refusalFromRuby(value: unknown, path: string): Error | undefined {
    return refusalFinder(this.environment.limits, unfitFromRuby)(value, path);
  }

  private refusalOfSetup(): Error | undefined {
    return (
      this.refusalForRuby(Object.fromEntries(this.environment.properties), "properties") ??
      this.refusalForRuby(this.views, "contracts")
    );
  }
}

export const runner: Runner<RubyCode> = {
  start: (code, environment) => RubyInstance.start(code, environment),
};
