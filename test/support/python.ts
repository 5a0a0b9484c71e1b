import { execFile } from "node:child_process";
import { join } from "node:path";
import { promisify } from "node:util";

export const execute = promisify(execFile);

/** Makes a virtual environment, runs `pip install` in it, and gives the folder of its programs. */
export async function virtualEnvironment(python, folder, ...pipArguments) {
  await execute(python, ["-m", "venv", folder]);
  const bin = join(folder, "bin");
  await execute(join(bin, "python"), ["-m", "pip", "install", "--quiet", "--no-compile", ...pipArguments]);
  return bin;
}
