import type { Runner } from "../../../runtime/spi.js";
import type { PythonCode } from "./code.js";
import { PythonInstance } from "./instance.js";
import { Interpreter } from "./interpreter.js";
import { obtainSnapshot } from "./snapshot/snapshot.js";

export const runner: Runner<PythonCode> = {
  async start({ script, cacheFolder }, environment) {
    const snapshot = await obtainSnapshot(cacheFolder, environment.limits.memory);
    const interpreter = await Interpreter.create(environment);
    interpreter.restore(snapshot);
    return new PythonInstance(script, environment, interpreter);
  },
};
