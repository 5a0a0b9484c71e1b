import type { Location, Problem } from "./problem.js";

export interface Monitor {
  problem(problem: Problem): void;
}

/** Makes a monitor for each contribution that starts. */
export interface MonitorFactory {
  createMonitor(): Monitor;
}

const MAX_TEXT_LENGTH = 2000;

/** Problems quote names, and a name may be as long as its file. */
function shorten(text: string): string {
  const half = MAX_TEXT_LENGTH / 2;
  return text.length > MAX_TEXT_LENGTH ? `${text.slice(0, half)} ... ${text.slice(-half)}` : text;
}

/** Gathers problems, so that every phase can report and carry on. */
export class ProblemLog implements Monitor {
  readonly problems: Problem[] = [];
  private readonly seen = new Set<string>();
  private readonly listeners: Monitor[] = [];

  constructor(listener?: Monitor | MonitorFactory) {
    if (listener) this.attach(listener);
  }

  /** It hears at once of the problems so far. */
  attach(given: Monitor | MonitorFactory): void {
    const listener = "createMonitor" in given ? given.createMonitor() : given;
    if (typeof (listener as Partial<Monitor> | undefined)?.problem !== "function")
      throw new TypeError("createMonitor must return an object with a problem method.");
    for (const problem of this.problems) listener.problem(problem);
    this.listeners.push(listener);
  }

  problem(reported: Problem): void {
    const { cause, ...fields } = reported;
    const problem = { ...fields, message: shorten(fields.message), remedy: shorten(fields.remedy) };
    if (cause !== undefined) Object.defineProperty(problem, "cause", { value: cause });
    // Components that share a faulty file would each report it.
    const key = JSON.stringify([
      problem.messageId,
      problem.file,
      problem.line,
      problem.column,
      problem.message,
    ]);
    if (this.seen.has(key)) return;
    this.seen.add(key);
    this.problems.push(problem);
    for (const listener of this.listeners) listener.problem(problem);
  }

  error(
    messageId: string,
    { file, line, column }: Location,
    message: string,
    remedy: string,
    cause?: unknown,
  ): void {
    this.problem({ severity: "error", messageId, message, remedy, file, line, column, cause });
  }

  warning(
    messageId: string,
    { file, line, column }: Location,
    message: string,
    remedy: string,
    cause?: unknown,
  ): void {
    this.problem({ severity: "warning", messageId, message, remedy, file, line, column, cause });
  }
}

/** What phases and extensions report through. */
export type Reporter = Pick<ProblemLog, "problem" | "error" | "warning">;
