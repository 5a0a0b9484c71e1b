import { MiB, type Limits } from "../../../../../runtime/spi.js";
import { failed, type Outcome } from "../../diagnostic.js";
import type { Files } from "../../sources/files.js";
import type { Job } from "../job.js";
import { CompilerProcess, type Breach } from "./compiler-process.js";

/** With `compileMemory`, this bounds what all tenants' compiles can hold at once. */
const MAX_PROCESSES = 4;
const IDLE_MS = 10_000;

let running = 0;
const queue: (() => void)[] = [];
/** Kept warm for the next job. It remembers nothing of the last. */
let spare: { readonly compiler: CompilerProcess; readonly expiry: NodeJS.Timeout } | undefined;

function take(): CompilerProcess {
  const taken = spare;
  spare = undefined;
  clearTimeout(taken?.expiry);
  return taken?.compiler.isAlive ? taken.compiler : new CompilerProcess();
}

function giveBack(compiler: CompilerProcess): void {
  if (spare?.compiler.isAlive || !compiler.isAlive || compiler.isBloated) compiler.kill();
  else spare = { compiler, expiry: setTimeout(() => compiler.kill(), IDLE_MS).unref() };
}

/** Runs a job in a process that it has to itself meanwhile, so that its failure is nobody else's. */
export async function runConfined(
  job: Job,
  files: Files,
  limits: Limits,
): Promise<Outcome<unknown> | Breach> {
  if (running < MAX_PROCESSES) running++;
  else await new Promise<void>((resolve) => queue.push(resolve));
  try {
    const compiler = take();
    const result = await compiler.run(job, files, limits);
    giveBack(compiler);
    return result;
  } finally {
    const next = queue.shift();
    if (next) next();
    else running--;
  }
}

export function explain(breach: Breach, path: string, limits: Limits): Outcome<never> {
  if (breach === "crash") {
    const remedy = "Look for code that is very large or deeply nested.";
    return failed("CompilerFailed", `The compiler crashed on "${path}".`, remedy);
  }
  const limit = limits[breach];
  const size = limit % MiB === 0 ? `${limit / MiB} MiB` : `${limit} bytes`;
  const excess = {
    compileTimeout: `took more than ${limit} ms to compile`,
    compileMemory: `needed more than ${size} of memory to compile`,
    sourceSize: `is larger than ${size}`,
  }[breach];
  return failed(
    "CompileLimitExceeded",
    `"${path}", with its imports, ${excess}.`,
    `Make it smaller or simpler, or have the host raise limits.${breach}.`,
  );
}
