// Threads and engines load Pienza's files by their paths, which a bundle does not keep.
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { isMainThread } from "node:worker_threads";

const bundled = (cause?: unknown) =>
  new Error(
    'Pienza cannot find its own files, as happens when it is bundled. Mark "pienza" external ' +
      "(for esbuild, --external:pienza), and install it where the bundle runs.",
    { cause },
  );

export function requireOwnFiles(): void {
  if (!existsSync(new URL("../isolates/thread.js", import.meta.url))) throw bundled();
}

// A bundle that can load at all may be there only for the decorators, so it fails later, if it starts a domain.
function findRoot(): URL {
  try {
    if (isMainThread) {
      const require = createRequire(import.meta.url);
      for (const name of ["pienza/package.json", "comlink", "fast-xml-parser"]) require.resolve(name);
    }
    return new URL("../../../", import.meta.url);
  } catch (error) {
    throw bundled(error);
  }
}

/** The build derives every other module's URL from this, so that none can fail first with a worse message. */
export const CODE_ROOT = findRoot();
