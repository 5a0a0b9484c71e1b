import { clearStatus, showStatus } from "./terminal.js";

const WIDTH = 30;
const REDRAW_MS = 100;
/** Work that ends sooner shows nothing. */
const PATIENCE_MS = 1000;

const hasTerminal = () => process.stderr.isTTY && process.env.TERM !== "dumb";

/** `describe` is given the time that `work` has taken so far. */
async function withStatus<Result>(
  describe: (ms: number) => string | undefined,
  work: () => Promise<Result>,
): Promise<Result> {
  if (!hasTerminal()) return work();
  const started = performance.now();
  const timer = setInterval(() => {
    const status = describe(performance.now() - started);
    if (status !== undefined) showStatus(status);
  }, REDRAW_MS);
  try {
    return await work();
  } finally {
    clearInterval(timer);
    clearStatus();
  }
}

/** Draws a bar on a terminal while `work` runs, which is expected to take `ms`. */
export function withProgress<Result>(
  label: string,
  ms: number,
  work: () => Promise<Result>,
): Promise<Result> {
  return withStatus((elapsed) => {
    const done = Math.min(1, elapsed / ms);
    return `${label} [${"#".repeat(Math.round(done * WIDTH)).padEnd(WIDTH, "-")}] ${Math.round(done * 100)}%`;
  }, work);
}

/** Counts the seconds on a terminal while `work` runs, if it takes long. */
export function withClock<Result>(label: string, work: () => Promise<Result>): Promise<Result> {
  return withStatus(
    (elapsed) => (elapsed < PATIENCE_MS ? undefined : `${label}... ${Math.floor(elapsed / 1000)} s`),
    work,
  );
}

/** For work that holds the thread, so that no clock could tick. */
export async function showWhileBusy<Result>(label: string, work: () => Promise<Result>): Promise<Result> {
  if (hasTerminal()) showStatus(`${label}...`);
  return work().finally(clearStatus);
}
