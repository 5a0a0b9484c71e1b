import type { Runner } from "../../../runtime/spi.js";
import type { PythonCode } from "./code.js";
import { PythonInstance } from "./instance.js";
import { Interpreter } from "./interpreter.js";
import { obtainSnapshot } from "./snapshot/snapshot.js";

export const runner: Runner<PythonCode> = {
  async start({ script, library, cacheFolder }, environment) {
    const snapshot = await obtainSnapshot(cacheFolder, environment.limits.memory);
    const interpreter = await Interpreter.create(environment);
    const { files, folders } = library;
    const space = files.reduce((sum, [, content]) => sum + content.length, 0);
    // One more for the folder that holds them all.
    interpreter.restore(
      snapshot,
      space,
      files.length + folders.length + Math.sign(library.roots.length + files.length),
    );
    return new PythonInstance(script, library, environment, interpreter);
  },
};
