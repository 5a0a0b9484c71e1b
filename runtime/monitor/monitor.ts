import type { Location, Problem } from "./problem.js";

export interface Monitor {
  problem(problem: Problem): void;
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

  constructor(private readonly listener?: Monitor) {}

  problem(reported: Problem): void {
    const problem = { ...reported, message: shorten(reported.message), remedy: shorten(reported.remedy) };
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
