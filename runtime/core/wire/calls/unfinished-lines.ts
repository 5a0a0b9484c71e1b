export interface LogEntry {
  readonly component: string;
  readonly stream: "stdout" | "stderr";
  /** One line, without its line end. */
  readonly text: string;
}

/** The pieces of lines that another thread has begun. They are logged only if it dies before it sends the whole line. */
export class UnfinishedLines {
  private readonly lines = new Map<string, LogEntry>();

  add(piece: LogEntry): void {
    const key = keyOf(piece);
    this.lines.set(key, { ...piece, text: (this.lines.get(key)?.text ?? "") + piece.text });
  }

  finish(line: LogEntry): void {
    if (this.lines.size > 0) this.lines.delete(keyOf(line));
  }

  take(): LogEntry[] {
    const lines = [...this.lines.values()];
    this.lines.clear();
    return lines;
  }
}

const keyOf = ({ stream, component }: LogEntry) => stream + component;
