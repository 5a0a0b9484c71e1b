import type { ThreadInit } from "./protocol.js";

/** What a thread is made with, and so what components must agree on to share one. */
export interface ThreadProfile {
  readonly holdsSandboxes: boolean;
  /** The heap of a thread of `worker` components. */
  readonly heap: number | undefined;
  readonly isInChildProcess: boolean;
}

export const SANDBOX_THREAD: ThreadProfile = {
  holdsSandboxes: true,
  heap: undefined,
  isInChildProcess: false,
};

/** Why a thread ended. */
export interface Death {
  readonly code: "TIMEOUT" | "MEMORY_LIMIT" | "CRASHED" | "CLOSED";
  /** Completes "... because". */
  readonly reason: string;
  /** The component that is to blame, if that is known. */
  readonly culprit?: number | undefined;
}

/** Takes a line that was written straight to a descriptor, as some loggers, addons and other programs do. */
export type OnOutput = (stream: "stdout" | "stderr", text: string) => void;

/** Provides one thread at a time to an isolate. */
export interface Launcher {
  /** Resolves when the thread ends, and never rejects. Aborting `signal` kills the thread. */
  run(init: ThreadInit, signal: AbortSignal, onOutput: OnOutput): Promise<Death>;
  destroy(): Promise<void>;
}
