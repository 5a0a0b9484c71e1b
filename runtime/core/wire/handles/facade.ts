import { serviceProxy } from "../calls/service-proxy.js";
import { CALL } from "../codec/by-reference.js";
import { PASSAGE } from "../codec/passables.js";
import type { Handle } from "./handle.js";
import { Inflow } from "./inflow.js";

/** The value that stands for a handle in arguments and results. An engine finds the handle by `handleOf`. */
export function facadeOf(handle: Handle): object {
  const { kind, name } = handle.address;
  if (kind === "stream") return new Inflow(handle);
  // Each closure refers to the whole, so that a method which is kept alone keeps the handle too.
  const call = (operation: string, args: unknown[]) => facade[PASSAGE].call(operation, args);
  const callable = kind === "function" ? (...args: unknown[]) => call(CALL, args) : serviceProxy(name, call);
  const facade = Object.defineProperties(callable, {
    [PASSAGE]: { value: handle },
    [Symbol.dispose]: { value: () => handle.release() },
    ...(kind === "service" && { getService: { value: () => callable } }),
  }) as { readonly [PASSAGE]: Handle };
  return facade;
}
