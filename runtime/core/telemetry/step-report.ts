import { isFailure, messageOf } from "../errors/exceptions.js";
import type { Trail } from "../wire/calls/trail.js";

const MAX_TEXT = 500;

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
