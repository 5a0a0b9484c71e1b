import { flushTelemetry } from "../../core/telemetry/flush.js";

export const SUCCESS = 0;
export const FAILURE = 1;
export const USAGE = 2;

// A reader that has had enough, such as `head`, is no fault. A full disk is.
let hasLostOutput = false;
let isOutputClosed = false;
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  isOutputClosed = true;
  if (error.code === "EPIPE" || hasLostOutput) return;
  hasLostOutput = true;
  warn(`pienza: The output could not be written: ${error.message}`);
});
process.stderr.on("error", () => undefined);

let hasStatus = false;

/** Shows a line on a terminal until the next output takes its place. */
export function showStatus(text: string): void {
  clearStatus();
  process.stderr.write(`${text}\r`);
  hasStatus = true;
}

export function clearStatus(): void {
  if (hasStatus) process.stderr.clearLine(0);
  hasStatus = false;
}

export function print(text: string): void {
  clearStatus();
  process.stdout.write(`${text}\n`);
}

/** Takes lines no faster than the output's reader does, and no more once that has gone. */
export async function printAll(lines: AsyncIterable<string>): Promise<void> {
  for await (const line of lines) {
    print(line);
    if (process.stdout.writableNeedDrain) await new Promise((resolve) => process.stdout.write("", resolve));
    if (isOutputClosed) break;
  }
}

export function warn(text: string): void {
  clearStatus();
  process.stderr.write(`${text}\n`);
}

/** Waits for telemetry to be sent and for a slow pipe to take all the output, and for nothing else: an inline component may leave timers behind. */
export async function exit(status: number): Promise<never> {
  await flushTelemetry();
  for (const stream of [process.stdout, process.stderr]) {
    await new Promise((resolve) => stream.write("", () => setImmediate(resolve)));
  }
  process.exit(hasLostOutput ? FAILURE : status);
}
