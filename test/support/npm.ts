import { execFile } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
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

/** Installs another Node on Linux, for as long as it is used. The package `node` would do so from a script that npm may decline to run. */
export async function installNode(major) {
  const name = `node-linux-${process.arch}`;
  const folder = mkdtempSync(join(tmpdir(), "pienza-node-"));
  await npm(folder, "install", "--prefer-offline", "--no-audit", "--prefix", folder, `${name}@${major}`);
  return {
    path: join(folder, "node_modules", name, "bin/node"),
    remove: () => rmSync(folder, { recursive: true }),
  };
}
