import { clearTimeout, setTimeout } from "node:timers";
import { LONGEST_TIMER_MS } from "../../limits/limits.js";
import { DURATION } from "../../limits/quantity.js";
import { CallScope, leaveScope, memberOf, type Ending } from "../../wire/calls/call-scope.js";
import { CHAIN, type ChainPosition } from "../../wire/calls/invocation.js";
import { handleOf, type Guard } from "../../wire/handles/handle.js";

/** For all the calls that one proxy makes. */
export interface CallOptions {
  /** When it aborts, the calls reject with CANCELLED, and so do the calls that they make. */
  readonly signal?: AbortSignal | undefined;
  /** In milliseconds, or as text such as "5s". It acts as a cancel whose code is TIMEOUT, and cannot lengthen a deadline. */
  readonly timeout?: number | string | undefined;
}

export interface StopOptions {
  /** When it aborts, the calls that are still in flight fail with CLOSED. */
  readonly signal?: AbortSignal | undefined;
}

const CANCELLED: Ending = { code: "CANCELLED", message: "The call was cancelled.", stopsCalls: true };

/** Throws a TypeError that names the option. */
export function checkCallOptions(options: CallOptions, names: readonly (keyof CallOptions)[]): void {
  if (Object(options) !== options || options instanceof AbortSignal)
    throw new TypeError("The options must be an object, such as { signal }.");
  const unknown = Object.keys(options).find((key) => !(names as string[]).includes(key));
  if (unknown !== undefined)
    throw new TypeError(`"${unknown}" is not an option. Choose from: ${names.join(", ")}.`);
  const { signal, timeout } = options;
  if (signal !== undefined && !(signal instanceof AbortSignal))
    throw new TypeError('The option "signal" must be an AbortSignal, such as new AbortController().signal.');
  if (timeout !== undefined && DURATION.parse(timeout) === undefined)
    throw new TypeError(`The option "timeout" must be ${DURATION.expected}, not "${timeout}".`);
}

/** The scope of the call that a guard is making at this moment. */
let making: CallScope | undefined;

/** Puts a call of the host's under the guard that is making it, if any is. */
export function guarded(position: ChainPosition): ChainPosition {
  const scope = making;
  if (scope === undefined) return position;
  making = undefined;
  // A host service's own call may be cancelled too.
  const outer = position.parent?.scope;
  if (outer?.ending) scope.end(outer.ending);
  outer?.add(scope);
  return { ...position, flags: (position.flags ?? 0) | CHAIN.cancellable, parent: { scope } };
}

/** For each signal, with one listener however many proxies have it. */
const watched = new WeakMap<AbortSignal, CallScope>();

function scopeOf(signal: AbortSignal): CallScope {
  const known = watched.get(signal);
  if (known) return known;
  const scope = new CallScope();
  watched.set(signal, scope);
  if (signal.aborted) scope.end(CANCELLED);
  else signal.addEventListener("abort", () => scope.end(CANCELLED), { once: true });
  return scope;
}

/** Holds each call, and each pull on a stream that one gives, to the options. */
export function guardOf(name: string, { signal, timeout }: CallOptions): Guard {
  const shared = signal && scopeOf(signal);
  const ms = timeout === undefined ? undefined : DURATION.parse(timeout);
  const message = `The call to ${name} did not finish within the ${DURATION.format(ms ?? 0)} that its caller allowed.`;
  const onHandles = (values: readonly object[]) => {
    for (const handle of values.map(handleOf)) {
      if (handle?.address.kind !== "stream") continue;
      handle.guard = guard;
      shared?.add(handle);
    }
  };
  const guard: Guard = (call) => {
    const scope = new CallScope();
    scope.onHandles = onHandles;
    // The scope itself may have to be a member of another.
    const member = memberOf((ending) => scope.end(ending));
    if (shared?.ending) scope.end(shared.ending);
    shared?.add(member);
    const expire = () => scope.end({ code: "TIMEOUT", message, stopsCalls: true });
    const timer = ms === undefined || ms > LONGEST_TIMER_MS ? undefined : setTimeout(expire, ms);
    making = scope;
    const outcome = call();
    making = undefined;
    const leave = () => {
      clearTimeout(timer);
      leaveScope(member);
      leaveScope(scope);
    };
    outcome.then(leave, leave);
    return outcome;
  };
  return guard;
}
