// The interceptor of a wire whose ends differ. It runs on a component's thread.
import { headersOf } from "../wire/calls/headers.js";
import {
  complete,
  intercept,
  loadInterceptors,
  namesOperation,
  type Completion,
  type Interceptor,
  type InterceptorContext,
  type InterceptorSpec,
} from "../wire/calls/interceptor.js";
import { createConverter, type Conversion } from "./converter.js";
import { createInspector, type Inspection } from "./inspection.js";

/** A check of a contract stands wherever the message is a value. */
export type Stage = Conversion | Inspection | InterceptorSpec;

/** By service, with "" for any other. */
export type MediatorSettings = Readonly<Record<string, readonly Stage[]>>;

function inTurn(interceptors: readonly Interceptor[]): Interceptor {
  if (interceptors.length <= 1) return interceptors[0] ?? (() => undefined);
  return (call) => {
    const completions: Completion[] = [];
    intercept(interceptors, call, completions);
    const finish = (hasFailed: boolean, given: unknown) => {
      const completed = complete(completions, hasFailed, given);
      if (completed.hasFailed) throw completed.outcome;
      return completed.outcome;
    };
    return { onValue: (value) => finish(false, value), onError: (error) => finish(true, error) };
  };
}

export default async function mediate(
  settings: MediatorSettings,
  context: InterceptorContext,
): Promise<Interceptor> {
  const load = async (stage: Stage) => {
    if ("module" in stage) return loadInterceptors([stage], context);
    if (!("checks" in stage)) return [await createConverter(stage, context.limits)];
    const check = inTurn(await loadInterceptors(stage.checks, context));
    return [await createInspector(stage, check, context.limits)];
  };
  const byService = new Map<string, Interceptor>();
  for (const [service, stages] of Object.entries(settings)) {
    byService.set(service, inTurn((await Promise.all(stages.map(load))).flat()));
  }
  const isService = context.side === "service";
  return (call) => {
    if (!namesOperation(call)) return undefined;
    // The header says that the arguments are in the service's own form already.
    if (isService && headersOf(call)?.databinding !== undefined) return undefined;
    return (byService.get(call.service) ?? byService.get(""))?.(call);
  };
}
