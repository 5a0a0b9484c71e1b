import { Invocation } from "../../wire/calls/invocation.js";

const detached = new WeakMap<Invocation, Invocation>();

/**
 * Stands for no call, in work that `waker` set going but does not own. It has no headers and, being
 * settled, starts a new chain with each call that it makes. Only the share of the log is the waker's.
 */
export function detachedFrom(waker: Invocation): Invocation {
  let call = detached.get(waker);
  if (call === undefined) {
    call = new Invocation(waker.callee, waker.responder, 0, "operation", "", "", [], 0, 0, waker.sentAt);
    call.isSettled = true;
    Object.defineProperty(call, "loggedSize", {
      get: () => waker.loggedSize,
      set: (size: number) => (waker.loggedSize = size),
    });
    detached.set(waker, call).set(call, call);
  }
  return call;
}
