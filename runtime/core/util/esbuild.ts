import * as esbuild from "esbuild";

const STOPPED = /The service (was stopped|is no longer running)/;
let restarts = 0;

/** esbuild's process dies of a signal to the host's process group, and esbuild never starts another by itself. */
export const build: typeof esbuild.build = async (options) => {
  const before = restarts;
  try {
    return await esbuild.build(options);
  } catch (error) {
    if (!STOPPED.test(String(error))) throw error;
    if (restarts === before) {
      restarts++;
      void esbuild.stop();
    }
    return esbuild.build(options);
  }
};
