import type { LogEntry } from "./log-entry.js";

interface Line {
  readonly entry: LogEntry;
  readonly chain: number;
}

/** The pieces of lines that another thread has begun. They are logged only if it dies before it sends the whole line. */
export class UnfinishedLines {
  private readonly lines = new Map<string, Line>();

  add(piece: LogEntry, chain: number): void {
    const key = keyOf(piece);
    const text = (this.lines.get(key)?.entry.text ?? "") + piece.text;
    this.lines.set(key, { entry: { ...piece, text }, chain });
  }

  finish(line: LogEntry): void {
    if (this.lines.size > 0) this.lines.delete(keyOf(line));
  }

  take(): Line[] {
    const lines = [...this.lines.values()];
    this.lines.clear();
    return lines;
  }
}

/** Tenants of one pool may give their components the same name. */
const keyOf = ({ stream, contribution, component }: LogEntry) => `${stream} ${contribution} ${component}`;
