import type { Call } from "../../wire/calls/invocation.js";
import { methodsOf, noSuchOperation } from "../../wire/calls/operations.js";
import type { Runner } from "../runner.js";

/** Settles a call with a result that may be a promise. */
export function settleWith(call: Call, result: unknown): void {
  if (typeof (result as PromiseLike<unknown> | null | undefined)?.then !== "function") {
    call.resolve(result);
    return;
  }
  Promise.resolve(result).then(
    (value) => call.resolve(value),
    (error: unknown) => call.reject(error),
  );
}

/** Serves one of the host's own objects. */
export const runner: Runner<object> = {
  start(service, { name }) {
    let operations = new Set<string>();
    return Promise.resolve({
      load: (call) => call.resolve(undefined),
      invoke(call) {
        // Looked up again on a miss, since the host may add methods as it goes.
        if (!operations.has(call.operation)) operations = new Set(methodsOf(service));
        const method: unknown = operations.has(call.operation) && Reflect.get(service, call.operation);
        if (typeof method !== "function") throw noSuchOperation(name, call.operation, [...operations]);
        settleWith(call, Reflect.apply(method, service, call.args));
      },
    });
  },
};
