import { readFile } from "node:fs/promises";
import type { Environment } from "../../../runtime/spi.js";
import { compiledRuby, GROW_IMPORT } from "./binary.js";
import type { FileTree } from "./file-tree.js";
import { MalformedMessage } from "./marshal/cursor.js";
import { SHARED_FOLDER, sharedFiles } from "./shared-files.js";
import { withFiles } from "./wasi-files.js";
import { NOT_SUPPORTED, systemCalls, type Pipe, type SystemCall } from "./wasi.js";

const GUEST_FILES = ["values", "errors", "reference", "library", "script"];
const ARGUMENTS = ["ruby", "-EUTF-8", "--disable-gems", "-e_=0"];
/** Two words, the top and the end, come before an Asyncify buffer's content. */
const BUFFER_HEADER = 8;
const STACK_ALIGNMENT = 16;
/** Where a Fiber object points to its rb_fiber_t. In that are the object's address, and a buffer for registers. */
const FIBER = { data: 16, self: 12, registers: 140, registersSize: 24_576 };

interface Exports {
  readonly memory: WebAssembly.Memory;
  readonly stackPointer: { value: number };
  readonly asyncifyData: { value: number };
  _initialize(): void;
  cabi_realloc(old: number, oldSize: number, alignment: number, size: number): number;
  "ruby-init"(args: number, count: number): void;
  "rb-intern"(name: number, length: number): number;
  "rb-eval-string-protect"(code: number, length: number): number;
  "rb-funcallv-protect"(receiver: number, method: number, args: number, count: number): number;
}

type MachineEnvironment = Pick<Environment, "limits" | "write" | "sleep" | "checkDeadline">;

/** The server comes last, as the value of the whole. */
async function guestCode(moreFiles: readonly string[]): Promise<string> {
  const read = (name: string) => readFile(new URL(`./guest/${name}.rb`, import.meta.url), "utf8");
  return (await Promise.all([...GUEST_FILES, ...moreFiles, "server"].map(read))).join("\n");
}

/** One sealed Ruby VM. Once anything has been thrown through it, it must be discarded. */
export class Machine {
  /** Set when memory could not grow. */
  wasRefusedMemory = false;
  private exports!: Exports;
  private server = 0;
  private serveMethod = 0;
  private entries = 0;
  /** Set while Ruby waits in the pipe: the Asyncify buffer that holds its frames, and then a copy. */
  private waiting: { readonly buffer: number; frames?: Uint8Array } | undefined;

  private constructor(
    private readonly module: Promise<WebAssembly.Module>,
    private readonly environment: MachineEnvironment,
    private readonly pipe: Pipe,
    private readonly tree: FileTree,
  ) {}

  static async start(
    binaryPath: string,
    environment: MachineEnvironment,
    pipe: Pipe,
    tree: FileTree,
    moreFiles: readonly string[] = [],
  ): Promise<Machine> {
    const machine = new Machine(compiledRuby(binaryPath, environment.limits.memory), environment, pipe, tree);
    await machine.boot(moreFiles);
    return machine;
  }

  get size(): number {
    return this.exports.memory.buffer.byteLength;
  }

  /** False while Ruby is blocked somewhere other than in the pipe. */
  get canServe(): boolean {
    return this.entries === 0 || this.waiting !== undefined;
  }

  /** Has Ruby take one call from the pipe and answer it. */
  serve(): void {
    const { waiting } = this;
    if (waiting === undefined) {
      this.wasRefusedMemory = false;
      this.enter();
      return;
    }
    // Asyncify unwinds only as far as the latest entry. That suits exceptions, which the entry catches,
    // but hides the locals of the waiting frames from the collector. It does scan the C stack, so they
    // go there, from the buffer into which the guest's `catch` saved them.
    const { stackPointer } = this.exports;
    const top = stackPointer.value;
    waiting.frames ??= this.contentOf(waiting.buffer);
    stackPointer.value = (top - waiting.frames.length) & -STACK_ALIGNMENT;
    this.bytes().set(waiting.frames, stackPointer.value);
    this.waiting = undefined;
    this.enter();
    this.waiting = waiting;
    stackPointer.value = top;
  }

  /** Runs `task` on behalf of Ruby's `Server.request`. It may call `serve`. */
  whileWaiting<Result>(task: () => Result): Result {
    this.waiting = { buffer: this.exports.asyncifyData.value >>> 0 };
    try {
      return task();
    } finally {
      this.waiting = undefined;
    }
  }

  /**
   * The collector does not see the locals of a fiber that has yielded, and would free what only they hold. It
   * does scan the fiber's saved registers, which WebAssembly has no use for. So the frames go there, from the
   * buffer into which the guest's `catch` has just saved them.
   */
  keepFramesOf(fiber: number): void {
    const words = this.words();
    const data = words.getUint32(fiber + FIBER.data, true);
    if (words.getUint32(data + FIBER.self, true) !== fiber) throw new MalformedMessage();
    const frames = (this.exports.asyncifyData.value >>> 0) + BUFFER_HEADER;
    this.bytes().copyWithin(data + FIBER.registers, frames, frames + FIBER.registersSize);
  }

  private enter(): void {
    this.entries++;
    this.resultAt(this.exports["rb-funcallv-protect"](this.server, this.serveMethod, 0, 0));
    this.entries--;
  }

  private contentOf(buffer: number): Uint8Array {
    return this.bytes().slice(buffer + BUFFER_HEADER, this.words().getUint32(buffer + 4, true));
  }

  private async boot(moreFiles: readonly string[]): Promise<void> {
    const [module, code] = await Promise.all([this.module, guestCode(moreFiles)]);
    const { exports } = await WebAssembly.instantiate(module, this.sealedImports(module));
    const byShortName = Object.entries(exports).map(([name, value]) => [name.split(":")[0], value]);
    const ruby = (this.exports = Object.fromEntries(byShortName) as Exports);
    ruby._initialize();
    const words = ARGUMENTS.flatMap((argument) => this.place(Buffer.from(`${argument}\0`)));
    const [list] = this.place(new Uint8Array(Uint32Array.from(words).buffer));
    ruby["ruby-init"](list, ARGUMENTS.length);
    this.server = this.resultAt(ruby["rb-eval-string-protect"](...this.place(Buffer.from(code))));
    this.serveMethod = ruby["rb-intern"](...this.place(Buffer.from("serve\0")));
  }

  /** Built from what the module asks for, so that an import is closed unless it is named here. */
  private sealedImports(module: WebAssembly.Module): WebAssembly.Imports {
    const memory = () => this.exports.memory.buffer;
    const trees = { "/": this.tree, [SHARED_FOLDER]: sharedFiles };
    const calls = withFiles(systemCalls(memory, this.environment, this.pipe), memory, trees);
    const served = new Map<string, SystemCall>([
      [GROW_IMPORT, (pages: number) => this.grow(pages)],
      // A handle to a Ruby object is just its address.
      ["resource_new_rb-abi-value", (address: number) => address],
      ["resource_get_rb-abi-value", (address: number) => address],
    ]);
    const noBridge = () => {
      throw new Error("the JavaScript bridge is closed");
    };
    const imports: Record<string, Record<string, SystemCall>> = {};
    for (const { module: space, name } of WebAssembly.Module.imports(module)) {
      (imports[space] ??= {})[name] =
        space === "wasi_snapshot_preview1"
          ? this.underDeadline(calls[name] ?? (() => NOT_SUPPORTED))
          : (served.get(name) ?? noBridge);
    }
    return imports;
  }

  private underDeadline(call: SystemCall): SystemCall {
    return (...args) => {
      if (this.entries > 0) this.environment.checkDeadline();
      return call(...args);
    };
  }

  private grow(pages: number): number {
    try {
      return this.exports.memory.grow(pages >>> 0);
    } catch {
      this.wasRefusedMemory = true;
      return -1;
    }
  }

  private place(bytes: Uint8Array): [address: number, length: number] {
    const address = this.exports.cabi_realloc(0, 0, 4, bytes.length);
    this.bytes().set(bytes, address);
    return [address, bytes.length];
  }

  private resultAt(address: number): number {
    const words = this.words();
    if (words.getUint32(address + 4, true) !== 0) throw new Error("Ruby left the call without an answer");
    return words.getUint32(address, true);
  }

  private bytes(): Uint8Array {
    return new Uint8Array(this.exports.memory.buffer);
  }

  private words(): DataView {
    return new DataView(this.exports.memory.buffer);
  }
}
