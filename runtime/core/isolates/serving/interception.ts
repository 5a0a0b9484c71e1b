import {
  intercept,
  loadInterceptors,
  type Interceptor,
  type InterceptorContext,
  type InterceptorSpec,
} from "../../wire/calls/interceptor.js";
import type { Invocation } from "../../wire/calls/invocation.js";
import type { WireSpec } from "../../wire/calls/wire.js";
import type { ComponentSpec } from "../protocol.js";
import type { Instance } from "../runner.js";

export interface Interception {
  /** For the calls that the component takes. */
  readonly incoming: readonly Interceptor[];
  readonly outgoing: ReadonlyMap<WireSpec, readonly Interceptor[]>;
}

export async function loadInterception(
  spec: ComponentSpec,
  log: (text: string) => void,
): Promise<Interception> {
  const { name: component, isTrusted, limits } = spec;
  const load = (specs: readonly InterceptorSpec[], side: InterceptorContext["side"]) =>
    loadInterceptors(specs, { component, side, isTrusted, limits, log });
  const outgoing = new Map<WireSpec, Interceptor[]>();
  for (const wire of spec.references.flatMap(({ wires }) => wires)) {
    if (wire.exchange?.interceptors) outgoing.set(wire, await load(wire.exchange.interceptors, "reference"));
  }
  const incoming = [];
  for (const { service, ...interceptorSpec } of spec.interceptors ?? []) {
    const [interceptor] = (await load([interceptorSpec], "service")) as [Interceptor];
    // A call that names no service must not slip past the guard of the one that it reaches.
    const guard: Interceptor = (call) =>
      call.service === service || call.service === "" ? interceptor(call) : undefined;
    incoming.push(service === undefined ? interceptor : guard);
  }
  return { incoming, outgoing };
}

type Serve = (instance: Instance, call: Invocation) => void;

export function intercepted(interceptors: readonly Interceptor[], serve: Serve): Serve {
  return (instance, call) => {
    try {
      intercept(interceptors, call, (call.completions = []));
    } catch (refusal) {
      call.reject(refusal);
      return;
    }
    serve(instance, call);
  };
}
