import { createRequire } from "node:module";
import { resolve } from "node:path";

export const RUBY_PACKAGE = "@ruby/3.4-wasm-wasi";

/** A linked or global Pienza does not see the application's packages, so the working folder is tried too. */
export function locateBinary(): string | undefined {
  for (const origin of [import.meta.url, resolve("package.json")]) {
    try {
      return createRequire(origin).resolve(`${RUBY_PACKAGE}/dist/ruby+stdlib.wasm`);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "MODULE_NOT_FOUND") throw error;
    }
  }
  return undefined;
}
