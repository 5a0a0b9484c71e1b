import { ENTERED_GROUP, NO_GROUP } from "../protocol.js";
import { define, host, isObject, Promise, Reflect, TypeError, WeakMap } from "./intrinsics.js";

/** In a program, null stands for no call. A script has no call objects, and leaves it undefined. */
export const current: { call: unknown } = { call: undefined };

const { then } = Promise.prototype as { then: (this: unknown, ...reactions: unknown[]) => unknown };
const { resolve: builtInResolve } = Promise as { resolve: (this: unknown, value: unknown) => unknown };
let isFollowing = true;
/** The call for which the engine was entered. The host runs jobs on its behalf unless told otherwise. */
let entered: unknown;

export function enter(call: unknown): void {
  current.call = entered = call;
}

const groups = new WeakMap<object, number>();

/** Notes the task group of the call that has just been entered. */
export function noteGroup(group: number): void {
  if (isObject(entered)) groups.set(entered, group);
}

export const groupOf = (call: object): number | undefined => groups.get(call);

export function switchCall(call: unknown): unknown {
  const former = current.call;
  current.call = call;
  return former;
}

/** `then`, for reactions that do not care on whose behalf they run. */
export function react(promise: unknown, onValue: (value: unknown) => void, onError = onValue): void {
  isFollowing = false;
  try {
    then.call(promise, onValue, onError);
  } finally {
    isFollowing = true;
  }
}

/** Makes a reaction that claims the next job for the call that a program serves now. */
export function programClaim(): () => void {
  const { call } = current;
  return () => {
    if (call !== entered) host.adopt((isObject(call) ? groups.get(call) : undefined) ?? NO_GROUP, call);
    else if (current.call !== entered) host.adopt(ENTERED_GROUP, call);
  };
}

/** The same for a script. It asks the host, so that a call that awaits nothing costs nothing. */
export function scriptClaim(): () => void {
  const group = host.group();
  return () => host.adopt(group, undefined);
}

/**
 * QuickJS has no async hooks, but `await` and `then` both read a promise's constructor just before
 * they add their reaction. One added at that moment runs right before theirs, and can claim it.
 */
export function followCalls(makeClaim: () => () => void): void {
  Reflect.defineProperty(Promise.prototype, "constructor", {
    configurable: true,
    get(this: unknown) {
      if (isFollowing && this instanceof Promise) {
        try {
          react(this, makeClaim());
        } catch (error) {
          // An object that only inherits from Promise has no reactions.
          if (!(error instanceof TypeError)) throw error;
        }
      }
      return Promise;
    },
    set(this: object, value: unknown) {
      define(this, "constructor", value, false);
    },
  });
  define(Promise, "resolve", resolve, false);
}

/** The built-in reads the constructor too, but adds no reaction. Ours would then pass for a handler. */
function resolve(this: unknown, value: unknown): unknown {
  isFollowing = !(value instanceof Promise);
  try {
    return builtInResolve.call(this, value);
  } finally {
    isFollowing = true;
  }
}
