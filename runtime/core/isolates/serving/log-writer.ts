import { SIZE } from "../../limits/quantity.js";
import type { LogEntry } from "../../wire/calls/log-entry.js";

/** Empty lines cost the host something too. */
const MIN_LINE_COST = 16;

export interface LogAccount {
  loggedSize: number;
}

/** Cuts a component's output into lines, and holds each call to its share. */
export class LogWriter {
  hasUnfinishedLine = false;
  private readonly unfinished = { stdout: "", stderr: "" };

  constructor(
    private readonly component: string,
    private readonly limit: number,
    private readonly emit: (entry: LogEntry) => void,
    /** Puts the start of a line where it outlives this thread. */
    private readonly keep?: (piece: LogEntry) => void,
  ) {}

  write(stream: LogEntry["stream"], text: string, account: LogAccount): void {
    for (let start = 0; start < text.length && account.loggedSize <= this.limit;) {
      const end = text.indexOf("\n", start);
      const room = this.limit - account.loggedSize;
      const piece = text.slice(start, Math.min(end < 0 ? text.length : end, start + room + 1));
      const size = Buffer.byteLength(piece);
      account.loggedSize += end < 0 ? size : Math.max(size + 1, MIN_LINE_COST);
      this.unfinished[stream] += size > room ? Buffer.from(piece).toString("utf8", 0, room) : piece;
      this.hasUnfinishedLine = true;
      if (account.loggedSize > this.limit) this.cut();
      else if (end >= 0) this.endLine(stream);
      else this.keep?.({ component: this.component, stream, text: piece });
      start = end < 0 ? text.length : end + 1;
    }
  }

  flush(): void {
    this.hasUnfinishedLine = false;
    for (const stream of ["stdout", "stderr"] as const)
      if (this.unfinished[stream] !== "") this.endLine(stream);
  }

  /** A word from the runtime, which counts against no call. */
  notice(text: string): void {
    this.flush();
    this.emit({ component: this.component, stream: "stderr", text });
  }

  private cut(): void {
    this.notice(
      `Log output cut: one call may write ${SIZE.format(this.limit)}. Log less, or raise limits.logOutput.`,
    );
  }

  private endLine(stream: LogEntry["stream"]): void {
    const text = this.unfinished[stream].replace(/\r$/, "");
    this.unfinished[stream] = "";
    this.emit({ component: this.component, stream, text });
  }
}
