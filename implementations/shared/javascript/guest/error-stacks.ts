// As in V8, an error's `stack` is written when it is first read. QuickJS gives only the frames.
import type * as Stacks from "../platform/language/stacks.guest.js";
import { Error, Map, Object, RangeError, Reflect, Symbol, TypeError } from "./intrinsics.js";
import { load } from "./parts.js";

const { defineProperty, getOwnPropertyDescriptor, setPrototypeOf } = Reflect;
/** On the getter of a `stack`. */
const FRAMES = Symbol("frames");
type Getter = (() => unknown) & Record<symbol, string | undefined>;

const OVERFLOW = "Maximum call stack size exceeded";
/** V8's words for the engine's own errors, where code is known to look for them. */
const MESSAGES = new Map([
  ["stack overflow", OVERFLOW],
  ["circular reference", "Converting circular structure to JSON"],
  ["Date value is NaN", "Invalid time value"],
  ["invalid array length", "Invalid array length"],
  ["invalid string length", "Invalid string length"],
]);
const UNREADABLE = /^cannot (read|set) property '([^]*)' of (null|undefined)$/;
const UNDEFINED = /^'([^]*)' is not defined$/;
const { exec } = RegExp.prototype as { exec: (this: RegExp, text: string) => string[] | null };

function reworded(message: string): string | undefined {
  const access = exec.call(UNREADABLE, message);
  if (access === null) {
    const name = exec.call(UNDEFINED, message)?.[1];
    return name === undefined ? MESSAGES.get(message) : `${name} is not defined`;
  }
  const doing = access[1] === "set" ? "setting" : "reading";
  return `Cannot ${access[1]} properties of ${access[3]} (${doing} '${access[2]}')`;
}

function set(this: object, value: unknown): void {
  defineProperty(this, "stack", { __proto__: null, value, writable: true, configurable: true } as object);
}

function setFrames(owner: object, frames: string): boolean {
  const limit: unknown = Error.stackTraceLimit;
  let written: [unknown] | undefined;
  function get(this: object): unknown {
    written ??= [(load("language/stacks") as typeof Stacks).writeStack(this, frames, limit)];
    return written[0];
  }
  (get as Getter)[FRAMES] = frames;
  return defineProperty(owner, "stack", { __proto__: null, get, set, configurable: true } as object);
}

/** It runs within the engine's own code, where it must neither throw nor catch. */
export function noteStack(error: Error, isConstructed: number): void {
  const frames: unknown = getOwnPropertyDescriptor(error, "stack")?.value;
  if (typeof frames !== "string") return;
  setFrames(error, frames);
  const message: unknown = isConstructed ? undefined : getOwnPropertyDescriptor(error, "message")?.value;
  const words = typeof message === "string" ? reworded(message) : undefined;
  if (words === undefined) return;
  defineProperty(error, "message", { __proto__: null, value: words } as object);
  if (words === OVERFLOW) setPrototypeOf(error, RangeError.prototype);
}

/** The frames alone, or else what has been put in their place. */
export function rawStack(error: object): unknown {
  const get = getOwnPropertyDescriptor(error, "stack")?.get as Getter | undefined;
  return get?.[FRAMES] ?? (error as Error).stack;
}

export const currentFrames = (): string => rawStack(new Error()) as string;

export const isStackOverflow = (error: unknown): boolean =>
  error instanceof RangeError && error.message === OVERFLOW;

export function captureStackTrace(owner: object, above?: unknown): void {
  if (Object(owner) !== owner) throw new TypeError("Invalid argument: captureStackTrace needs an object.");
  let frames = currentFrames();
  // The engine tells only the name of each frame's function.
  const name: unknown = typeof above === "function" ? above.name : "";
  const start = typeof name === "string" && name !== "" ? frames.indexOf(`    at ${name} (`) : -1;
  if (start >= 0) frames = frames.slice(frames.indexOf("\n", start) + 1);
  if (!setFrames(owner, frames))
    throw new TypeError("Cannot define property stack, object is not extensible");
}
