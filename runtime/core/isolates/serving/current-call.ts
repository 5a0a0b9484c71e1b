import type { CallerName, Invocation } from "../../wire/calls/invocation.js";
import type { CallStack } from "./call-stack.js";

/** The call that a host service, or something that the host has passed by reference, is serving. */
export interface CurrentCall {
  /** Aborts when the call is cancelled, passes its deadline, or loses its caller. */
  readonly signal: AbortSignal;
  readonly caller: CallerName;
}

const NO_COMPONENT: CallerName = Object.freeze({ component: undefined, contribution: undefined });

/** One for each open domain. */
export const hostStacks = new Set<CallStack>();

/** Works across `await`. Throws if no call is being served. */
export function currentCall(): CurrentCall {
  let found: Invocation | undefined;
  // A service of one domain may have called another domain, whose call is then the later one.
  for (const stack of hostStacks) {
    const call = stack.current();
    if (call && (found === undefined || call.sentAt > found.sentAt)) found = call;
  }
  if (found === undefined)
    throw new Error(
      "currentCall() works only while a host service, or a function that the host has passed by reference, serves a call. " +
        "A class gets its signal from RequestContext.getSignal().",
    );
  const call = found;
  return {
    get signal() {
      return call.signal;
    },
    caller: call.caller ?? NO_COMPONENT,
  };
}
