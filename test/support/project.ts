import { execFile } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join, resolve } from "node:path";
import { onTestFinished } from "vitest";
import { ROOT } from "./child.js";
import { COMMAND } from "./command.js";

/** Stands in for `npm install`, with links to the checkout. */
export function install(folder) {
  mkdirSync(join(folder, "node_modules/.bin"), { recursive: true });
  const link = (target, name) => symlinkSync(resolve(ROOT, target), join(folder, "node_modules", name));
  link(".", "pienza");
  link(COMMAND, ".bin/pienza");
  for (const name of ["vitest", "@types", "@opentelemetry", ".bin/vitest"])
    link(`node_modules/${name}`, name);
}

export function write(folder, files) {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), String(text));
  }
}

/** A user's folder, with Pienza installed. It is removed when the test ends. */
export function project(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), "pienza project "));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  install(folder);
  write(folder, files);
  return folder;
}

/** Runs a command line as the user would. `output` has both streams. */
export function shell(line, cwd): Promise<{ status: unknown; output: string }> {
  const inherited = Object.entries(process.env).filter(([name]) => !/^(VITEST|npm_|FORCE_COLOR)/.test(name));
  const PATH = [join(cwd, "node_modules/.bin"), process.env.PATH].join(delimiter);
  const env = { ...Object.fromEntries(inherited), PATH, NO_COLOR: "1", npm_config_update_notifier: "false" };
  return new Promise((done) => {
    execFile("sh", ["-c", `exec ${line} 2>&1`], { cwd, env, timeout: 110_000 }, (error, output) =>
      done({ status: error ? (error.code ?? error.signal) : 0, output }),
    );
  });
}
