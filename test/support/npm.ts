import { execFile } from "node:child_process";
import { promisify } from "node:util";

// npm hands its own settings to scripts, and they would point a nested npm back at this checkout.
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^npm_(package|lifecycle|config_(local_)?prefix)/.test(name),
  ),
);

/** Gives what the command prints. Nothing that it installs can use a compiler. */
export const run = async (cwd, command, ...args) =>
  (
    await promisify(execFile)(command, args, {
      cwd,
      env: { ...env, CC: "false", CXX: "false" },
      maxBuffer: 2 ** 26,
    })
  ).stdout.trim();

export const npm = (cwd, ...args) => run(cwd, "npm", ...args);
