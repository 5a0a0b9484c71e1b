import { Piscina } from "piscina";
import { MiB } from "../limits/limits.js";
import type { ThreadInit } from "./protocol.js";

/** What a thread is made with, and so what isolates must agree on to use the same spare. */
export interface ThreadProfile {
  readonly holdsSandboxes: boolean;
  /** The heap of a thread of `worker` components. */
  readonly heap: number | undefined;
}

/** Provides one thread at a time to an isolate. */
export interface Launcher {
  /** Rejects when the thread ends, for whatever reason. Aborting `signal` kills it. */
  run(init: ThreadInit, signal: AbortSignal): Promise<unknown>;
  destroy(): Promise<void>;
}

/** Engines recurse on the native stack, and must hit their own limits before the thread's. */
const SANDBOX_STACK_MB = 64;

/** A pool of exactly one, so that Piscina warms the replacement as soon as a thread is killed. */
export class ThreadLauncher implements Launcher {
  private readonly pool: Piscina;

  constructor({ holdsSandboxes, heap }: ThreadProfile) {
    this.pool = new Piscina({
      filename: new URL("./thread.js", import.meta.url).href,
      minThreads: 1,
      maxThreads: 1,
      idleTimeout: Infinity,
      atomics: "disabled",
      recordTiming: false,
      ...(holdsSandboxes
        ? { env: {}, argv: [], execArgv: [], resourceLimits: { stackSizeMb: SANDBOX_STACK_MB } }
        : {
            execArgv: [],
            resourceLimits: heap === undefined ? {} : { maxOldGenerationSizeMb: Math.ceil(heap / MiB) },
          }),
    });
    // A thread's death reaches its isolate through `run`; this event repeats it for an idle spare.
    this.pool.on("error", () => undefined);
  }

  run(init: ThreadInit, signal: AbortSignal): Promise<unknown> {
    return this.pool.run(init, { signal, transferList: [init.notices, init.control] as never });
  }

  destroy(): Promise<void> {
    return this.pool.destroy();
  }
}
