import { failure } from "../errors/exceptions.js";
import { traceHeaders } from "../telemetry/propagation.js";
import type { Control } from "../wire/calls/call-kind.js";
import type { Ending } from "../wire/calls/call-scope.js";
import { controlOf, FRAME, isCall } from "../wire/calls/frames.js";
import type { CallHeaders } from "../wire/calls/headers.js";
import { CHAIN, type Invocation } from "../wire/calls/invocation.js";
import { now } from "../wire/channel/clock.js";
import type { Encoder } from "../wire/codec/encoder.js";
import type { Passed } from "../wire/codec/passables.js";
import type { MessageLimits } from "../wire/codec/values.js";
import { open, openNote, packNote, type Parcel } from "./parcels.js";
import { callerOf, isNodeId } from "./protocol.js";

const FROM_OUTSIDE: CallHeaders = { isFromOutside: true };
const ENDINGS: readonly unknown[] = ["CANCELLED", "TIMEOUT", "CRASHED"] satisfies Ending["code"][];
/** A note is never sent in pieces. */
const LONGEST_REASON = 200;

export interface Arrival {
  readonly chain: number;
  readonly depth: number;
  readonly flags: number;
  /** For a call on a handle, its token. */
  readonly service: string;
  readonly operation: string | Control;
  readonly args: unknown[];
  readonly headers: CallHeaders;
  /** The headers that continue the caller's trace, as over HTTP. */
  readonly trace: Record<string, string> | undefined;
  /** The node on which its chain began. */
  readonly origin: string;
  /** Of a call that untrusted code makes on a handle, by this node's clock. */
  readonly horizon: number | undefined;
}

/** Only a call on a handle has a `token`. */
export function writeCall(encoder: Encoder, call: Invocation, origin: string, token?: string): void {
  const { service, operation, args, headers, horizon } = call;
  // A trail means something only to this node's tracer, so the trace goes on as it does over HTTP.
  const trace = headers?.trail && traceHeaders();
  if (token !== undefined) {
    encoder.write(token, "handle");
    encoder.write(horizon === 0 ? undefined : horizon - now(), "horizon");
  }
  encoder.writeNames(service, operation);
  encoder.writeArguments(args);
  encoder.canPass = false;
  encoder.write(trace ? { ...headers, trail: undefined } : headers, "headers");
  encoder.write(trace, "trace");
  encoder.write(origin, "origin");
}

const damaged = () => failure("BAD_VALUE", "A call from another node is damaged.");

export function readCall(
  parcel: Parcel,
  limits: MessageLimits,
  reply: string,
  passed: Passed,
  isForHandle: boolean,
): Arrival {
  const { kind, chain, depth } = parcel;
  if (!isCall(kind) || (kind === FRAME.handle) !== isForHandle) throw damaged();
  return open(parcel, limits, (decoder) => {
    decoder.passed = passed;
    const [token, msLeft] = isForHandle ? [decoder.read(), decoder.read()] : [];
    const [named, name] = decoder.readNames();
    const service = isForHandle ? token : named;
    const operation = controlOf(kind) ?? name;
    const args = decoder.readArguments();
    decoder.passed = undefined;
    const given = decoder.read() as CallHeaders | undefined;
    const trace = decoder.read() as Arrival["trace"];
    const origin = decoder.read();
    if (!isNodeId(origin) || typeof service !== "string") throw damaged();
    const node = callerOf(reply);
    const callback = given?.callback && isNodeId(node) ? { ...given.callback, node } : undefined;
    const headers = given ? { ...given, callback, trail: undefined, isFromOutside: true } : FROM_OUTSIDE;
    const flags = parcel.flags & (CHAIN.cancellable | CHAIN.byHandle);
    const horizon = typeof msLeft === "number" ? now() + msLeft : undefined;
    return { service, operation, args, headers, trace, origin, chain, depth, flags, horizon };
  });
}

/** Says that nobody waits for the call whose reply would go to `reply`. */
export const packEnding = (reply: string, { code, message, stopsCalls }: Ending): Uint8Array =>
  packNote(FRAME.ending, [reply, code, message.slice(0, LONGEST_REASON), stopsCalls]);

/** Undefined for what is no such message. */
export function openEnding(data: Uint8Array): { reply: string; ending: Ending } | undefined {
  if (data[1] !== FRAME.ending) return undefined;
  const [reply, code, message, stopsCalls] = openNote(data)?.values ?? [];
  if (typeof reply !== "string" || typeof message !== "string" || !ENDINGS.includes(code)) return undefined;
  return { reply, ending: { code: code as Ending["code"], message, stopsCalls: stopsCalls === true } };
}
