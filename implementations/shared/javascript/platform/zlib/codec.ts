// The guest's end of a stream that the host runs.
import { ask } from "../kit.js";
import { define } from "../objects.js";
import type { Kind, Opened, Step } from "./contract.js";

export const Z_NO_FLUSH = 0;
export const Z_FINISH = 4;
export const CHUNK_SIZE = 16384;

function withErrno(error: unknown): unknown {
  const { code } = (error ?? {}) as { code?: string };
  if (code === undefined) return error;
  const constants = ask("zlib.constants") as Record<string, number>;
  const errno = constants[code.replace("ERR_", "BROTLI_DECODER")];
  if (errno !== undefined) define(error as object, "errno", errno);
  return error;
}

export class Codec {
  /** The most output that may be gathered in one buffer. */
  readonly mostOutput: number;
  /** Of the last input, after the last step. */
  left = 0;
  readonly #id: number;

  constructor(kind: Kind, options?: object) {
    [this.#id, this.mostOutput] = ask("zlib.open", kind, options) as Opened;
  }

  /** Without `input`, it goes on with the last. */
  step(room: number, input?: string | Uint8Array, flush?: number): Step {
    try {
      const step = ask("zlib.step", this.#id, room, input, flush) as Step;
      this.left = step[1];
      return step;
    } catch (error) {
      throw withErrno(error);
    }
  }

  /** The output, a piece at a time. Each piece is made only when it is asked for. */
  *run(input: string | Uint8Array, flush: number, room = CHUNK_SIZE): Generator<Uint8Array, void> {
    for (let step = this.step(room, input, flush); ; step = this.step(room)) {
      const [output, , isDone] = step;
      if (output.length > 0) yield output;
      if (isDone) return;
    }
  }

  close(): void {
    ask("zlib.close", this.#id);
  }
}
