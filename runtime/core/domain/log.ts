import { messageOf } from "../errors/exceptions.js";
import type { LogEntry } from "../wire/calls/peer.js";

// A guest's escape sequences must not drive the operator's terminal.
const CONTROL = /(?!\t)\p{Cc}/gu;

export function printLog({ component, text }: LogEntry): void {
  const line = `[${component}] ${text}`.replace(CONTROL, (character) =>
    JSON.stringify(character).slice(1, -1).replace(CONTROL, "?"),
  );
  process.stderr.write(`${line}\n`);
}

/** A listener that throws must not break the wire that carried the line. */
export function logSink(onLog: (entry: LogEntry) => void = printLog): (entry: LogEntry) => void {
  return (entry) => {
    try {
      onLog(entry);
    } catch (error) {
      printLog({ ...entry, text: `${entry.text} (onLog threw: ${messageOf(error)})` });
    }
  };
}
