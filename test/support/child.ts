import { execFile } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** The arguments that make Node run `program` as a user's would, with `input` in scope. */
export function programArguments(program, input) {
  const entry = JSON.stringify(new URL("../../dist/runtime/index.js", import.meta.url).href);
  return [
    "--input-type=module",
    "-e",
    `import { SCADomain } from ${entry}; const input = ${JSON.stringify(input)};\n${program}`,
  ];
}

/** Gives the JSON that the program prints. Rejects unless it exits by itself, and cleanly. */
export async function runProgram(program, input, { flags = [], cwd = ROOT } = {}) {
  const { stdout } = await promisify(execFile)(
    process.execPath,
    [...flags, ...programArguments(program, input)],
    { cwd, timeout: 100_000 },
  );
  return JSON.parse(stdout);
}
