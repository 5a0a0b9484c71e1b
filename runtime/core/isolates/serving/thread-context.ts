import type { HostTracer } from "../../telemetry/traced-wire.js";
import type { LogEntry } from "../../wire/calls/log-entry.js";
import type { Switchboard } from "../../wire/calls/switchboard.js";
import type { HandleDesk } from "../../wire/handles/desk.js";
import type { CallStack } from "./call-stack.js";
import type { Scheduler } from "./scheduler.js";

/** What the components of one thread share. */
export interface ThreadContext {
  readonly board: Switchboard<HandleDesk>;
  readonly stack: CallStack;
  readonly scheduler: Scheduler;
  /** `chain` is that of the call that wrote the line, or 0. */
  readonly log: (entry: LogEntry, chain: number) => void;
  /** Only on a thread that can be killed. */
  readonly logPiece?: ((piece: LogEntry, chain: number) => void) | undefined;
  /** Only on the host's thread, and only if calls are traced. */
  readonly tracer?: HostTracer | undefined;
}
