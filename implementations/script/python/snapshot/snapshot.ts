import { distribution } from "../distribution.js";
import { Interpreter, type InterpreterEnvironment } from "../interpreter.js";
import { SnapshotCache } from "./cache.js";
import { captureImage } from "../memory-image.js";

/** Lets a thread's components share one build. It stays only if the cache could not take it. */
let unsaved: Promise<Buffer> | undefined;

/** The memory of an interpreter that has loaded our modules, and has seen nothing of any component. */
export async function obtainSnapshot(folder: string | undefined, memory: number): Promise<Buffer> {
  const cache = folder === undefined ? undefined : new SnapshotCache(folder, distribution().fingerprint);
  const cached = cache?.read();
  if (cached) return cached;
  unsaved ??= buildSnapshot(memory).then(
    (snapshot) => {
      if (cache?.write(snapshot)) unsaved = undefined;
      return snapshot;
    },
    (error: unknown) => {
      unsaved = undefined;
      throw error;
    },
  );
  return unsaved;
}

async function buildSnapshot(memory: number): Promise<Buffer> {
  let output = "";
  const surroundings: InterpreterEnvironment = {
    limits: { memory, fileSpace: 0, fileCount: 0 },
    checkDeadline: () => undefined,
    write: (_, text) => (output += text),
  };
  const interpreter = await Interpreter.create(surroundings);
  const fault = interpreter.boot();
  if (fault !== undefined)
    throw new Error(`Python could not start (${fault}). Reinstall pyodide.\n${output}`);
  return captureImage(interpreter.memory);
}
