import { randomFillSync } from "node:crypto";
import { createContext } from "node:vm";
import { messageOf, type ComponentLimits, type Environment } from "../../../runtime/spi.js";
import { GuestOutput } from "../../shared/sandbox/output.js";
import { distribution, moduleCappedAt } from "./distribution.js";
import { fileHostOf } from "./file-host.js";
import { FileTree, type Layer } from "./files/tree.js";
import * as protocol from "./realm/protocol.js";
import type { CreateEngine, Engine, EntryPoint, Fault } from "./realm/protocol.js";
import { memorySizeOf, restoreImage } from "./memory-image.js";

const STANDARD_LIBRARY = "/lib/python314.zip";
const GUEST_PACKAGE = "/lib/python3.14/site-packages/pienza";

export interface InterpreterEnvironment extends Pick<Environment, "checkDeadline" | "write"> {
  readonly limits: Pick<ComponentLimits, "memory" | "fileSpace" | "fileCount">;
}

/** Serves a read or write on one of the pipe's descriptors. A throw ends the interpreter. */
export type Pipe = (descriptor: number, memory: Buffer, start: number, end: number) => number;

/** One CPython in a realm of its own, as the host sees it. */
export class Interpreter {
  pipe: Pipe | undefined;
  private engine!: Engine;
  private view: Buffer = Buffer.alloc(0);
  private hostFault: Fault;
  private readonly startedAt = performance.now();
  private readonly output: GuestOutput;

  private constructor(private readonly environment: InterpreterEnvironment) {
    this.output = new GuestOutput(environment);
  }

  /** Follow it with `boot` or `restore`. */
  static async create(
    environment: InterpreterEnvironment,
    layers: readonly Layer[] = [],
  ): Promise<Interpreter> {
    const { realmScript, emscriptenScript, standardLibrary } = distribution();
    const interpreter = new Interpreter(environment);
    const realm = createContext(Object.create(null) as object, { codeGeneration: { strings: false } });
    const createEngine = realmScript.runInContext(realm) as CreateEngine;
    const files = fileHostOf(new FileTree(layers));
    const pending = createEngine(interpreter.serve, files, emscriptenScript.runInContext(realm));
    const instance = new pending.Instance(moduleCappedAt(environment.limits.memory), pending.imports);
    interpreter.engine = await pending.finish(instance);
    interpreter.addFile(STANDARD_LIBRARY, standardLibrary);
    return interpreter;
  }

  /** Valid until the guest next runs, since growing the memory detaches it. */
  get memory(): Buffer {
    if (this.view.length === 0) this.view = Buffer.from(this.engine.memory.buffer);
    return this.view;
  }

  get wasGrowthRefused(): boolean {
    return this.engine.wasGrowthRefused;
  }

  forgetRefusedGrowth(): void {
    this.engine.wasGrowthRefused = false;
  }

  boot(): Fault {
    for (const [name, content] of distribution().guestFiles)
      this.addFile(`${GUEST_PACKAGE}/${name}`, content);
    return this.engine.boot();
  }

  /** The guest sees the layers only under the mount points. */
  restore(image: Buffer, mountPoints: readonly string[]): void {
    const { memory, fileSpace, fileCount } = this.environment.limits;
    this.engine.growTo(memorySizeOf(image));
    restoreImage(image, this.memory);
    this.engine.resume(memory, fileSpace, fileCount, mountPoints.join(":"));
  }

  /** After a fault, the interpreter must not be entered again. */
  enter(entryPoint: EntryPoint, length: number): Fault {
    const fault = this.engine.enter(entryPoint, length);
    // A compiled module can catch what was meant to unwind it.
    return this.hostFault ?? fault;
  }

  private addFile(path: string, content: Uint8Array): void {
    Uint8Array.prototype.set.call(this.engine.addFile(path, content.length), content);
  }

  /** All that the realm may ask of the host, but for its files. */
  private readonly serve: protocol.Host = (request, address, length) => {
    try {
      if (request < protocol.FILL_RANDOM) {
        // The clock counts too, because waits in C spin on it.
        this.environment.checkDeadline();
        return request === protocol.READ_CLOCK ? performance.now() - this.startedAt : 0;
      }
      const { memory } = this;
      const end = address + length;
      if (!(address >= 0 && length >= 0 && end <= memory.length)) throw new Error("an address out of range");
      if (request >= protocol.PIPE && this.pipe) return this.pipe(request, memory, address, end);
      if (request === protocol.FILL_RANDOM) {
        randomFillSync(memory, address, length);
        return 0;
      }
      this.output.write(
        request === protocol.WRITE_STDOUT ? "stdout" : "stderr",
        memory.subarray(address, end),
      );
      return length;
    } catch (error) {
      this.hostFault ??= messageOf(error);
      return protocol.UNWIND;
    }
  };
}
