import type { Runner } from "../../../runtime/spi.js";
import { zoneFiles } from "../../shared/sandbox/zone-data.js";
import type { PythonCode } from "./code.js";
import { readerOf } from "./files/store-reader.js";
import { fileSetOf, type Layer } from "./files/tree.js";
import { PythonInstance } from "./instance.js";
import { Interpreter } from "./interpreter.js";
import { obtainSnapshot } from "./snapshot/snapshot.js";

/** As in guest/pienza/_library.py. */
const ROOT = "/contribution";
const ZONES = "/usr/share/zoneinfo";

export const runner: Runner<PythonCode> = {
  async start({ script, library, files, installed, cacheFolder }, environment) {
    const snapshot = await obtainSnapshot(cacheFolder, environment.limits.memory);
    const interpreter = await Interpreter.create(environment, [
      [`${ROOT}/`, () => fileSetOf(files)],
      ...installed.map(([root, store]): Layer => [`${ROOT}/${root}`, () => readerOf(store)]),
      [`${ZONES}/`, () => fileSetOf(zoneFiles())],
    ]);
    interpreter.restore(snapshot, files.size + installed.length > 0 ? [ROOT, ZONES] : [ZONES]);
    return new PythonInstance(script, library, environment, interpreter);
  },
};
