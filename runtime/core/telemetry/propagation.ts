import { registeredApi } from "./api.js";

/** The headers, such as `traceparent`, that continue the current trace in another process. None without an SDK. */
export function traceHeaders(): Record<string, string> {
  const headers = {};
  const api = registeredApi("trace");
  api?.propagation.inject(api.context.active(), headers);
  return headers;
}

/** Runs `serve` within the trace that a request's headers name. Their names must be in lower case. */
export function continueTrace<Result>(
  headers: Readonly<Record<string, string | string[] | undefined>>,
  serve: () => Result,
): Result {
  const api = registeredApi("trace");
  if (api === undefined) return serve();
  const active = api.context.active();
  const extracted = api.propagation.extract(active, headers);
  // An instrumented server has opened a span of that trace already, which is the nearer parent.
  const traceId = api.trace.getSpanContext(active)?.traceId;
  const isContinued = traceId !== undefined && traceId === api.trace.getSpanContext(extracted)?.traceId;
  return isContinued ? serve() : api.context.with(extracted, serve);
}
