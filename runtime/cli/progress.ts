const WIDTH = 30;
const REDRAW_MS = 100;

/** Draws a bar on a terminal's standard error while `work` runs, which is expected to take `ms`. */
export async function withProgress<Result>(
  label: string,
  ms: number,
  work: () => Promise<Result>,
): Promise<Result> {
  if (!process.stderr.isTTY) return work();
  const started = performance.now();
  const draw = () => {
    const done = Math.min(1, (performance.now() - started) / ms);
    const bar = "#".repeat(Math.round(done * WIDTH)).padEnd(WIDTH, "-");
    process.stderr.write(`\r${label} [${bar}] ${Math.round(done * 100)}%`);
  };
  const timer = setInterval(draw, REDRAW_MS);
  try {
    return await work();
  } finally {
    clearInterval(timer);
    process.stderr.cursorTo(0);
    process.stderr.clearLine(0);
  }
}
