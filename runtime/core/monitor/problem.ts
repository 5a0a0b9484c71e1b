import { printable } from "./printable.js";

export type Severity = "error" | "warning" | "info";

/** Lines and columns count from 1. */
export interface Location {
  readonly file: string;
  readonly line?: number | undefined;
  readonly column?: number | undefined;
}

export interface Problem extends Location {
  readonly severity: Severity;
  /** Stable, and Tuscany's where it has one. */
  readonly messageId: string;
  readonly message: string;
  readonly remedy: string;
  /** What was thrown, if that is how it was found. Like an Error's, it is not enumerable, so JSON leaves it out. */
  readonly cause?: unknown;
}

export function formatProblem({ file, line, column, severity, messageId, message, remedy }: Problem): string {
  const place = [file, line, line === undefined ? undefined : column]
    .filter((part) => part !== undefined)
    .join(":");
  return printable(`${place}: ${severity} ${messageId}: ${message} ${remedy}`.replaceAll("\n", " "));
}
