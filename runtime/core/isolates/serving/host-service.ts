import { settleWith } from "../../wire/calls/invocation.js";
import { MethodTable } from "../../wire/calls/operations.js";
import type { Runner } from "../runner.js";

/** Serves one of the host's own objects. */
export const runner: Runner<object> = {
  start(service, { name }) {
    const methods = new MethodTable(name, service);
    return Promise.resolve({
      load: (call) => call.resolve(undefined),
      invoke: (call) => settleWith(call, methods.apply(call)),
    });
  },
};
