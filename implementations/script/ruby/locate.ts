import { createRequire } from "node:module";
import { resolve } from "node:path";
import {
  identifyBuild,
  installCommand,
  sha256OfFile,
  UnusableEngine,
} from "../../shared/sandbox/known-builds.js";
import RUBY from "./builds.json" with { type: "json" };

/** By path, so that a process reads its Ruby once, however many scripts it has. */
const hashes = new Map<string, Promise<string>>();

/** The path of the installed binary. Rejects with UnusableEngine if there is none, or if it is an unknown build. */
export async function locateBinary(): Promise<string> {
  const path = resolveBinary();
  const hash = hashes.get(path) ?? sha256OfFile(path);
  hashes.set(path, hash);
  try {
    identifyBuild(RUBY, path, await hash);
  } catch (error) {
    // The user may follow the remedy, and try again.
    hashes.delete(path);
    throw error;
  }
  return path;
}

/** A linked or global Pienza does not see the application's packages, so the working folder is tried too. */
function resolveBinary(): string {
  for (const origin of [import.meta.url, resolve("package.json")]) {
    try {
      return createRequire(origin).resolve(`${RUBY.package}/dist/ruby+stdlib.wasm`);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "MODULE_NOT_FOUND") throw error;
    }
  }
  throw new UnusableEngine(
    `Ruby scripts need the package ${RUBY.package}, which is not installed.`,
    `Run: ${installCommand(RUBY)}`,
  );
}
