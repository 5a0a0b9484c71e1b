// Writes a stack as V8 does: a heading and then the frames, or whatever Error.prepareStackTrace makes of them.
import { LONGEST_STACK, userFrames } from "../../stacks.js";
import { ask } from "../kit.js";

const FRAME = /^ {4}at (?:(.*?) \()?(.*?)(?::(\d+))?(?::(\d+))?\)?$/;
const MOST_ANCESTORS = 100;

/** The engine tells only a frame's name and place. For the rest, V8 gives the same of strict code. */
class CallSite {
  readonly #text: string;
  readonly #parts: (string | undefined)[];

  constructor(frame: string) {
    this.#text = frame.slice("    at ".length);
    this.#parts = FRAME.exec(frame) ?? [];
  }

  getFunctionName(): string | null {
    const name = this.#parts[1];
    return name === undefined || name.startsWith("<") ? null : name;
  }

  getFileName(): string | null {
    return this.isNative() ? null : (this.#parts[2] ?? null);
  }

  getScriptNameOrSourceURL(): string | null {
    return this.getFileName();
  }

  getLineNumber(): number | null {
    return Number(this.#parts[3]) || null;
  }

  getColumnNumber(): number | null {
    return Number(this.#parts[4]) || null;
  }

  isNative(): boolean {
    return this.#parts[2] === "native";
  }

  toString(): string {
    return this.#text;
  }
}

const UNKNOWN = {
  getThis: undefined,
  getFunction: undefined,
  getEvalOrigin: undefined,
  getTypeName: null,
  getMethodName: null,
  getPromiseIndex: null,
  isToplevel: true,
  isEval: false,
  isConstructor: false,
  isAsync: false,
  isPromiseAll: false,
};
for (const [name, value] of Object.entries(UNKNOWN))
  Object.assign(CallSite.prototype, { [name]: () => value });

/** V8 leaves out the constructors that made the error. */
function withoutConstructors(error: object, frames: string[]): string[] {
  const names: string[] = [];
  let Class: unknown = error instanceof Error && error.constructor;
  for (; typeof Class === "function" && names.length < MOST_ANCESTORS; Class = Object.getPrototypeOf(Class))
    names.push(Class.name);
  const first = frames.findIndex((frame) => !names.some((name) => frame.startsWith(`    at ${name} (`)));
  return frames.slice(Math.max(0, first));
}

function headingOf(error: object): string {
  try {
    return Error.prototype.toString.call(error);
  } catch {
    return "<error>";
  }
}

let isWriting = false;

export function writeStack(error: object, stack: string, limit: unknown): unknown {
  if (typeof limit !== "number") return undefined;
  const mapped = ask("stack.map", stack.slice(0, LONGEST_STACK)) as string;
  const frames = withoutConstructors(error, userFrames(mapped)).slice(0, Math.max(0, limit));
  const prepare: unknown = Reflect.get(Error, "prepareStackTrace");
  if (typeof prepare !== "function" || isWriting) return [headingOf(error), ...frames].join("\n");
  isWriting = true;
  try {
    return prepare.call(
      Error,
      error,
      frames.map((frame) => new CallSite(frame)),
    );
  } finally {
    isWriting = false;
  }
}
