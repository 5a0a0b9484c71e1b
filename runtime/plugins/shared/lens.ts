import type { Operation } from "../../internal/guest.js";
import type { Fields } from "./records.js";

export type Direction = "in" | "out";

/** Turns one operation's plain forms into the component's objects ("in"), or its objects into plain forms. */
export interface OperationLens {
  args(args: unknown[]): unknown[];
  result(value: unknown): unknown;
  /** Changes the error in place, since its identity tells the host where it came from. */
  fault(error: Error & Fields): void;
}

/** `request` is the way that arguments go. Results and faults go the other way. */
export type Lens = (operation: string, request: Direction) => OperationLens;

export const opposite = (direction: Direction): Direction => (direction === "in" ? "out" : "in");

export const parameterAt = (operation: Operation | undefined, index: number) =>
  operation?.parameters[index] ?? operation?.rest;

/** Runs `action` through a lens. What it returns may be a promise. */
export function through(lens: OperationLens, args: unknown[], action: (args: unknown[]) => unknown): unknown {
  const fail = (error: unknown): never => {
    if (error instanceof Error) lens.fault(error as Error & Fields);
    throw error;
  };
  const converted = lens.args(args);
  let outcome: unknown;
  try {
    outcome = action(converted);
  } catch (error) {
    fail(error);
  }
  const isPending = typeof (outcome as Partial<PromiseLike<unknown>> | null | undefined)?.then === "function";
  return isPending
    ? Promise.resolve(outcome).then((value) => lens.result(value), fail)
    : lens.result(outcome);
}
