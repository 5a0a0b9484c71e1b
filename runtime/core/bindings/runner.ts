import type { Runner } from "../isolates/runner.js";
import type { Invocation } from "../wire/calls/invocation.js";

/** Hands each call to a binding, on the host's thread. */
export const runner: Runner<(call: Invocation) => void> = {
  start: (handle) =>
    Promise.resolve({
      load: (call) => call.resolve(undefined),
      invoke: handle,
    }),
};
