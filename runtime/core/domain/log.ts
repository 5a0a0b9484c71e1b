import { setTimeout } from "node:timers";
import { messageOf } from "../errors/exceptions.js";
import type { LogEntry } from "../wire/calls/log-entry.js";

/** A thread's last lines may still be unread when it reports that a component has stopped. */
const LATE_LINES_MS = 10_000;
// A guest's escape sequences must not drive the operator's terminal.
const CONTROL = /(?!\t)\p{Cc}/gu;

type LogListener = (entry: LogEntry) => void;

export function printLog({ component, text, contribution }: LogEntry): void {
  const line = `[${contribution === undefined ? "" : `#${contribution} `}${component}] ${text}`.replace(
    CONTROL,
    (character) => JSON.stringify(character).slice(1, -1).replace(CONTROL, "?"),
  );
  process.stderr.write(`${line}\n`);
}

/** A listener that throws must not break the wire that carried the line. */
export function logSink(onLog: LogListener = printLog): LogListener {
  return (entry) => {
    try {
      onLog(entry);
    } catch (error) {
      printLog({ ...entry, text: `${entry.text} (onLog threw: ${messageOf(error)})` });
    }
  };
}

/** Gives each line to its contribution's listener or, if that has none, to the domain's. */
export class LogRouter {
  private readonly domain: LogListener;
  private readonly added = new Map<number | undefined, LogListener>();

  constructor(onLog: LogListener | undefined) {
    this.domain = logSink(onLog);
  }

  readonly route: LogListener = (entry) => (this.added.get(entry.contribution) ?? this.domain)(entry);

  /** Gives the function that ends it. */
  listen(contribution: number, onLog: LogListener): () => void {
    this.added.set(contribution, logSink(onLog));
    return () => void setTimeout(() => this.added.delete(contribution), LATE_LINES_MS).unref();
  }
}
