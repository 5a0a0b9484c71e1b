import type { LogEntry } from "../../core/wire/calls/log-entry.js";
import type { LogRow } from "./protocol.js";

const MAX_ROWS = 500;
const MAX_LENGTH = 2000;

/** The last lines that components logged. Bounded, since a guest decides how many there are. */
export class RecentLogs {
  private readonly rows: LogRow[] = [];
  private lastId = 0;

  add({ component, stream, text }: LogEntry): void {
    const shown = text.length > MAX_LENGTH ? `${text.slice(0, MAX_LENGTH)}…` : text;
    if (this.rows.push({ id: ++this.lastId, time: Date.now(), component, stream, text: shown }) > MAX_ROWS)
      this.rows.shift();
  }

  after(id: number): LogRow[] {
    return this.rows.filter((row) => row.id > id);
  }
}
