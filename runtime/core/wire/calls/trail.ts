// Only the SDK, on the host's thread, can make a span and its id, and a worker cannot wait for that.
// So a call carries the steps that led to it, and the host makes each step's span when it first hears of it.

/** One call on one wire. Times are on the clock that all threads share. */
export interface Step {
  readonly id: string;
  readonly source: string;
  readonly target: string;
  readonly service: string;
  readonly operation: string;
  readonly startedAt: number;
  readonly timeout: number;
}

/** The last span of a chain that was made on the host's thread. */
export interface Origin {
  readonly traceId: string;
  readonly spanId: string;
  readonly traceFlags: number;
  readonly isRecording: boolean;
}

/** The `trail` header. */
export interface Trail {
  /** Absent if the chain began on a worker, as in a timer. */
  readonly origin: Origin | undefined;
  /** Outermost first. */
  readonly steps: readonly Step[];
}
