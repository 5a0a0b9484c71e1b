import type { Runner } from "../isolates/runner.js";
import type { Exit } from "./exit.js";

/** Hands each call to a binding, on the host's thread. */
export const runner: Runner<Exit> = {
  start: (exit) =>
    Promise.resolve({
      load: (call) => call.resolve(undefined),
      invoke: exit.handle,
      endConversation: exit.isDynamic ? exit.handle : undefined,
    }),
};
