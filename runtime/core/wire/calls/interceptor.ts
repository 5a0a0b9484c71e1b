import type { Limits } from "../../limits/limits.js";
import type { CallKind } from "./call-kind.js";
import type { Headers } from "./headers.js";

/** A call in passing. Replace `args` or `headers` rather than changing them: they may be the caller's own. */
export interface InterceptedCall {
  /** "operation", which is the default, or "endConversation" when a client ends its conversation without one. */
  readonly kind?: CallKind | undefined;
  readonly service: string;
  readonly operation: string;
  args: unknown[];
  headers: Headers | undefined;
}

export const namesOperation = ({ kind = "operation" }: InterceptedCall): boolean => kind === "operation";

/** Each returns the outcome to pass on. A throw becomes the call's error. */
export interface Completion {
  onValue?(value: unknown): unknown;
  onError?(error: unknown): unknown;
}

/** Synchronous, since a script's thread is blocked while its call is out. Throws to refuse the call. */
export type Interceptor = (call: InterceptedCall) => Completion | undefined;

export interface InterceptorContext {
  readonly component: string;
  readonly side: "reference" | "service";
  readonly isTrusted: boolean;
  readonly limits: Limits;
  /** Adds a line to the component's log. */
  log(text: string): void;
}

/** The default export of an interceptor's module. It runs on the component's thread, outside any sandbox, at each start. */
export type InterceptorFactory<Settings = unknown> = (
  settings: Settings,
  context: InterceptorContext,
) => Interceptor | Promise<Interceptor>;

export interface InterceptorSpec {
  /** The URL of the module. */
  readonly module: string;
  /** Fit for structured clone. */
  readonly settings?: unknown;
}

export interface ServiceInterceptorSpec extends InterceptorSpec {
  /** Absent if it applies to all of the component's services. */
  readonly service?: string | undefined;
}

export function loadInterceptors(
  specs: readonly InterceptorSpec[],
  context: InterceptorContext,
): Promise<Interceptor[]> {
  const load = async ({ module, settings }: InterceptorSpec) =>
    ((await import(module)) as { default: InterceptorFactory }).default(settings, context);
  return Promise.all(specs.map(load));
}

export interface Outcome {
  readonly hasFailed: boolean;
  readonly outcome: unknown;
}

/** Adds to `completions` as it goes, so that those who saw a call also see its refusal. */
export function intercept(
  interceptors: readonly Interceptor[],
  call: InterceptedCall,
  completions: Completion[],
): void {
  for (const interceptor of interceptors) {
    const completion = interceptor(call);
    if (completion) completions.push(completion);
  }
}

/** Runs the completions, innermost first, and leaves the list empty. */
export function complete(completions: Completion[], hasFailed: boolean, outcome: unknown): Outcome {
  const next = completions.pop();
  if (next === undefined) return { hasFailed, outcome };
  try {
    if (hasFailed && next.onError) outcome = next.onError(outcome);
    else if (!hasFailed && next.onValue) outcome = next.onValue(outcome);
  } catch (error) {
    return complete(completions, true, error);
  }
  return complete(completions, hasFailed, outcome);
}
