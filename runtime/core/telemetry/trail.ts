// Only the SDK, on the host's thread, can make a span and its id, and a worker cannot wait for that.
// So a call carries the steps that led to it, and the host makes each step's span when it first hears of it.
import { isFailure, messageOf } from "../errors/exceptions.js";

const MAX_TEXT = 500;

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

export interface Fault {
  /** A failure's code, or an error's name. */
  readonly type: string;
  readonly message: string;
}

/** Says that the last step of a trail has ended. */
export interface StepReport {
  readonly trail: Trail;
  readonly endedAt: number;
  readonly fault: Fault | undefined;
}

/** A guest chooses its operations' names and its errors' text, and so their length. */
export const clip = (text: string): string => text.slice(0, MAX_TEXT);

export function faultOf(error: unknown): Fault {
  const name = error instanceof Error ? error.name : "Error";
  return { type: clip(isFailure(error) ? error.code : name), message: clip(messageOf(error)) };
}
