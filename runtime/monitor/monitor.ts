import type { Location, Problem } from "./problem.js";

export interface Monitor {
  problem(problem: Problem): void;
}

/** Gathers problems, so that every phase can report and carry on. */
export class ProblemLog implements Monitor {
  readonly problems: Problem[] = [];
  private readonly seen = new Set<string>();

  constructor(private readonly listener?: Monitor) {}

  problem(problem: Problem): void {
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
    this.listener?.problem(problem);
  }

  error(messageId: string, { file, line, column }: Location, message: string, remedy: string): void {
    this.problem({ severity: "error", messageId, message, remedy, file, line, column });
  }

  warning(messageId: string, { file, line, column }: Location, message: string, remedy: string): void {
    this.problem({ severity: "warning", messageId, message, remedy, file, line, column });
  }
}

/** What phases and extensions report through. */
export type Reporter = Pick<ProblemLog, "problem" | "error" | "warning">;
