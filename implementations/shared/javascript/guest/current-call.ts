import { define, host, isObject, Promise, Reflect, TypeError, WeakMap } from "./intrinsics.js";

export const current: { call: unknown } = { call: undefined };

const { then } = Promise.prototype as { then: (this: unknown, ...reactions: unknown[]) => unknown };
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

/** 0, unless code runs on behalf of another call than the host takes it to. */
export function currentGroup(): number {
  const { call } = current;
  return call !== entered && isObject(call) ? (groups.get(call) ?? 0) : 0;
}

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

/**
 * QuickJS has no async hooks, but `await` and `then` both read a promise's constructor just before
 * they add their reaction. One added at that moment runs right before theirs, and can claim it.
 */
export function followCalls(): void {
  Reflect.defineProperty(Promise.prototype, "constructor", {
    configurable: true,
    get(this: unknown) {
      const { call } = current;
      if (isFollowing && this instanceof Promise) {
        try {
          react(this, () => {
            if (call !== entered || current.call !== entered) host.adopt(call);
          });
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
}
