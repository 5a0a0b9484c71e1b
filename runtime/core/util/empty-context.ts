import { AsyncResource } from "node:async_hooks";

/** Where a resource keeps what it inherits from AsyncLocalStorage: up to Node 22, and from Node 24. */
const INHERITED = new Set<string | undefined>(["kResourceStore", "context_frame"]);

/** The present context of every AsyncLocalStorage, to run in later. */
export const currentContext = (): AsyncResource =>
  new AsyncResource("PIENZA", { requireManualDestroy: true });

/**
 * A context in which every AsyncLocalStorage is empty. Node has no API for one, and a context saved as
 * this module loads will not do: a host may import the package while it serves its first request.
 */
export function emptyContext(): AsyncResource {
  const context = currentContext();
  for (const key of Object.getOwnPropertySymbols(context))
    if (INHERITED.has(key.description)) Reflect.set(context, key, undefined);
  return context;
}

/** For starting what serves many requests, such as a socket or a timer, whose events would all belong to the present one. */
export const inEmptyContext = <Result>(task: () => Result): Result => emptyContext().runInAsyncScope(task);
