import type { Runner } from "../isolates/runner.js";
import type { Invocation } from "../wire/calls/invocation.js";
import type { Exit } from "./exit.js";

const CANNOT_END =
  "This binding's interface has no way to say that a conversation has ended, so its peer keeps it until it expires. " +
  "End it with an operation that is marked as ending it.\n";

/** Hands each call to a binding, on the host's thread. */
export const runner: Runner<Exit> = {
  start: (exit, environment) =>
    Promise.resolve({
      load: (call) => call.resolve(undefined),
      invoke: exit.handle,
      endConversation(call: Invocation) {
        if (exit.isDynamic) {
          exit.handle(call);
          return;
        }
        environment.write("stderr", CANNOT_END);
        call.resolve(undefined);
      },
    }),
};
