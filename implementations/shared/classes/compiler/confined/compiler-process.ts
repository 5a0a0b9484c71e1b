import { fork, type ChildProcess } from "node:child_process";
import { setImmediate as nextTurn } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { MiB, type Limits } from "../../../../../runtime/spi.js";
import type { Outcome } from "../../diagnostic.js";
import { SourceTooLarge, type Files } from "../../sources/files.js";
import type { Job } from "../job.js";
import type { FileRequest, FromCompiler, ToCompiler } from "./protocol.js";
import { residentMemory } from "./resident-memory.js";

/** Why a job did not finish: the limit that it passed, or the death of the process. */
export type Breach = "compileTimeout" | "compileMemory" | "sourceSize" | "crash";

interface Task {
  readonly files: Files;
  readonly finish: (result: Outcome<unknown> | Breach) => void;
}

const HAS_GROUPS = process.platform !== "win32";
const MEMORY_CHECK_MS = process.platform === "linux" ? 20 : 200;
const START_TIMEOUT_MS = 60_000;

function serve(request: FileRequest, files: Files): Promise<unknown> {
  if (request.kind === "find") return files.find(request.paths);
  return request.kind === "list" ? files.list(request.prefix) : files.read(request.path);
}

/** A child process that runs one job at a time under a watchdog. Only a running job keeps Node alive. */
export class CompilerProcess {
  isAlive = true;
  /** Bytes held at the last look. */
  memory = 0;
  private readonly child: ChildProcess;
  private readonly pids: number[];
  private task: Task | undefined;
  private turn = Promise.resolve();
  private isReady = false;
  private onReady: (() => void) | undefined;

  constructor() {
    const { SystemRoot, ESBUILD_BINARY_PATH } = process.env;
    this.child = fork(fileURLToPath(new URL("./main.js", import.meta.url)), {
      // Garbage counts against `compileMemory`, so V8 and esbuild collect it early.
      execArgv: ["--optimize-for-size"],
      env: { SystemRoot, ESBUILD_BINARY_PATH, GOGC: "40" },
      stdio: ["ignore", "ignore", "ignore", "ipc"],
      serialization: "advanced",
      // A group of its own, so that one signal ends esbuild too.
      detached: HAS_GROUPS,
    });
    this.pids = this.child.pid === undefined ? [] : [this.child.pid];
    this.child.on("message", (message: FromCompiler) => this.receive(message));
    this.child.on("error", () => this.kill("crash"));
    this.child.on("exit", () => this.kill("crash"));
    this.child.unref();
    this.child.channel?.unref();
  }

  run(job: Job, files: Files, limits: Limits): Promise<Outcome<unknown> | Breach> {
    return new Promise((resolve) => {
      let deadline = setTimeout(() => this.kill("crash"), START_TIMEOUT_MS);
      const task: Task = {
        files,
        finish: (result) => {
          clearTimeout(deadline);
          this.task = undefined;
          resolve(result);
        },
      };
      this.task = task;
      this.onReady = () => {
        clearTimeout(deadline);
        deadline = setTimeout(
          () => this.kill("compileTimeout"),
          Math.min(limits.compileTimeout, 2 ** 31 - 1),
        );
        this.send({ kind: "job", job });
        void this.watchMemory(task, limits.compileMemory);
      };
      if (this.isReady) this.onReady();
    });
  }

  /** Whether a job left so much behind that the next might be blamed for it. */
  get isBloated(): boolean {
    return this.memory > 160 * MiB;
  }

  kill(reason: Breach = "crash"): void {
    if (!this.isAlive) return;
    this.isAlive = false;
    try {
      if (HAS_GROUPS && this.child.pid !== undefined) process.kill(-this.child.pid, "SIGKILL");
      else this.child.kill("SIGKILL");
    } catch {
      // It has ended already.
    }
    this.task?.finish(reason);
  }

  private async watchMemory(task: Task, limit: number): Promise<void> {
    this.memory = await residentMemory(this.pids);
    if (this.task !== task) return;
    if (this.memory > limit) this.kill("compileMemory");
    else setTimeout(() => void this.watchMemory(task, limit), MEMORY_CHECK_MS).unref();
  }

  private receive(message: FromCompiler): void {
    if (message.kind === "ready") {
      this.isReady = true;
      if (this.task) this.onReady?.();
    } else if (message.kind === "spawned") this.pids.push(message.pid);
    else if (message.kind === "done") this.task?.finish(message.outcome);
    else if (this.task) {
      const { task } = this;
      // One at a time, each in a turn of its own, as a burst of requests would otherwise hold the host's thread.
      this.turn = this.turn.then(() => this.answer(message.id, message.request, task));
    }
  }

  private async answer(id: number, request: FileRequest, task: Task): Promise<void> {
    try {
      await nextTurn();
      if (this.task !== task) return;
      this.send({ kind: "answer", id, value: await serve(request, task.files) });
    } catch (error) {
      this.kill(error instanceof SourceTooLarge ? "sourceSize" : "crash");
    }
  }

  private send(message: ToCompiler): void {
    if (this.isAlive) this.child.send(message);
  }
}
