import type { Piscina } from "piscina";
import { messageOf } from "../errors/exceptions.js";
import { MiB } from "../limits/limits.js";
import { SIZE } from "../limits/quantity.js";
import { HEAP_FLAG_IN_FORCE } from "./heap-flags.js";
import { SANDBOX_THREAD, type Death, type Launcher, type ThreadProfile } from "./launcher.js";
import { loadPiscina } from "./libraries.js";
import type { ThreadInit } from "./protocol.js";
import { ThreadStatus } from "./thread-status.js";

/** Engines recurse on the native stack, and must hit their own limits before the thread's. */
const SANDBOX_STACK_MB = 64;

/** A pool of exactly one, so that Piscina warms the replacement as soon as a thread is killed. */
export class ThreadLauncher implements Launcher {
  private static early: ThreadLauncher | undefined;
  private readonly pool: Piscina;
  private onBootFailure: ((error: unknown) => void) | undefined;

  /** Boots a thread for the first sandbox while the rest of the runtime loads. It keeps nothing alive. */
  static startEarly(): void {
    ThreadLauncher.early ??= new ThreadLauncher(SANDBOX_THREAD);
  }

  static for(profile: ThreadProfile): ThreadLauncher {
    const { early } = ThreadLauncher;
    if (early === undefined || !profile.holdsSandboxes) return new ThreadLauncher(profile);
    ThreadLauncher.early = undefined;
    return early;
  }

  constructor(private readonly profile: ThreadProfile) {
    const { holdsSandboxes, heap } = profile;
    this.pool = new (loadPiscina().Piscina)({
      filename: new URL("./thread-entry.cjs", import.meta.url).href,
      minThreads: 1,
      maxThreads: 1,
      idleTimeout: Infinity,
      atomics: "disabled",
      recordTiming: false,
      // The host's flags are for its own entry point: --input-type, for one, would break this one.
      execArgv: [],
      ...(holdsSandboxes
        ? { env: {}, resourceLimits: { stackSizeMb: SANDBOX_STACK_MB } }
        : { resourceLimits: heap === undefined ? {} : { maxOldGenerationSizeMb: Math.ceil(heap / MiB) } }),
    });
    // This reports the death of a thread that had no task. If it died as it booted, Piscina starts no other,
    // and a task that waits for it would wait for ever.
    this.pool.on("error", (error) => {
      if (this.pool.threads.length === 0) this.onBootFailure?.(error);
    });
    this.pool.on("workerDestroy", () => {
      queueMicrotask(() => {
        if (this.pool.threads.length === 0 && this.pool.queueSize > 0) this.onBootFailure?.("it exited");
      });
    });
  }

  run(init: ThreadInit, signal: AbortSignal): Promise<Death> {
    const diagnose = (error: unknown): Death => {
      const culprit = new ThreadStatus(init.status).component || undefined;
      if ((error as { code?: unknown } | undefined)?.code !== "ERR_WORKER_OUT_OF_MEMORY") {
        return { code: "CRASHED", culprit, reason: `its thread ended (${messageOf(error)})` };
      }
      const heap =
        this.profile.heap === undefined || HEAP_FLAG_IN_FORCE ? "" : ` ${SIZE.format(this.profile.heap)}`;
      return { code: "MEMORY_LIMIT", culprit, reason: `its thread ran out of its${heap} heap` };
    };
    return new Promise((resolve) => {
      this.onBootFailure = (error) =>
        resolve({ code: "CRASHED", reason: `its thread could not boot (${messageOf(error)})` });
      void this.pool
        .run(init, { signal, transferList: [init.notices, init.control] as never })
        .then(diagnose, diagnose)
        .then(resolve);
    });
  }

  destroy(): Promise<void> {
    return this.pool.destroy();
  }
}
