import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { onTestFinished } from "vitest";
import { ROOT } from "./child.js";

export const COMMAND = join(ROOT, "dist/runtime/cli/main.js");

/** Starts `pienza`. The caller stops it. */
export const spawnPienza = (args, options = {}) =>
  spawn(process.execPath, [COMMAND, ...args], { cwd: ROOT, ...options });

/** Starts `pienza`, and kills it when the test ends. */
export function startPienza(args, options = {}) {
  const child = spawnPienza(args, options);
  onTestFinished(() => void child.kill("SIGKILL"));
  return child;
}

/** Runs `pienza` to its end. */
export async function runPienza(args, options = {}) {
  const child = startPienza(args, options);
  const [stdout, stderr, [status]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, "close"),
  ]);
  return { stdout, stderr, status };
}
