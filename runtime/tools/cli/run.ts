import { LONGEST_TIMER_MS } from "../../core/limits/limits.js";
import { STOP_SIGNALS } from "../../core/util/signals.js";
import type { RunFlags } from "./flags.js";
import { Reloader } from "./reload.js";
import { startDomain } from "./start.js";
import { FAILURE, print, SUCCESS, warn } from "./terminal.js";

/** Ctrl-C under `npm run` arrives twice at once: from the terminal, and passed on by npm. */
const SAME_SIGNAL_MS = 250;

/** Resolves on the first signal. A later one ends the process without waiting. */
function firstSignal(): Promise<void> {
  return new Promise((resolve) => {
    // Signal handlers do not keep Node running, and neither does an idle domain.
    const keepAlive = setInterval(() => undefined, LONGEST_TIMER_MS);
    let firstAt: number | undefined;
    const onSignal = () => {
      firstAt ??= performance.now();
      if (performance.now() - firstAt > SAME_SIGNAL_MS) process.exit(FAILURE);
      clearInterval(keepAlive);
      resolve();
    };
    for (const signal of STOP_SIGNALS) process.on(signal, onSignal);
  });
}

export async function run(source: string, flags: RunFlags): Promise<number> {
  const signalled = firstSignal();
  const webConsole = flags.console ? new (await import("./console.js")).WebConsole() : undefined;
  using reloader = flags.watch ? new Reloader(source, flags) : undefined;
  await using domain = await startDomain(source, flags, { onLog: webConsole?.onLog, monitor: reloader });
  if (domain === undefined) return FAILURE;
  using page = await webConsole?.open(domain, flags.consolePort);
  if (page) print(`console ${page.url}`);
  print(domain.url === undefined ? "ready" : `ready ${domain.url}`);
  reloader?.serve(domain);
  await signalled;
  reloader?.[Symbol.dispose]();
  warn("stopping; signal again to stop at once");
  return SUCCESS;
}
