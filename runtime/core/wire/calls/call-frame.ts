// How a call lies in a frame between threads:
//   u8 kind (see frames.ts), u8 flags (the two below, and those of CHAIN), u16 depth, u32 call id,
//   u32 component id, i32 chain, f64 time sent, u32 caller's id or 0,
//   f32 the limit of its unread replies or 0, f64 horizon or 0
// Then a message in the value format.
import { failure } from "../../errors/exceptions.js";
import type { Channel } from "../channel/channel.js";
import type { Decoder } from "../codec/decoder.js";
import type { Encoder } from "../codec/encoder.js";
import type { Passed } from "../codec/passables.js";
import type { Control } from "./call-kind.js";
import { controlOf, FRAME } from "./frames.js";
import type { CallHeaders } from "./headers.js";
import {
  CHAIN,
  Invocation,
  type Callee,
  type CallerName,
  type ChainPosition,
  type Responder,
} from "./invocation.js";
import type { PendingCall } from "./pending-call.js";

export const CALL_HEADER = 40;
const HAS_HEADERS = 1;
/** An ending may follow the call. */
const MAY_END = 128;

/** The components that a call may name, by their ids. */
export interface Directory {
  /** Only on the host's thread. */
  readonly callers: ReadonlyMap<number, CallerName> | undefined;
  callee(id: number): Callee | undefined;
}

/** Gives the frame's length. Throws if the arguments cannot cross. */
export function writeCallBody(
  encoder: Encoder,
  call: PendingCall,
  service: string,
  args: unknown[],
  headers: CallHeaders | undefined,
): number {
  if (call.handle) encoder.write(call.handle.id, "handle");
  encoder.writeNames(service, call.operation);
  encoder.canPass = true;
  encoder.writeArguments(args);
  encoder.canPass = false;
  if (headers) encoder.write(headers, "headers");
  return encoder.finish();
}

export function writeCallHeader(
  { bytes: { view } }: Encoder,
  id: number,
  call: PendingCall,
  position: ChainPosition,
  headers: CallHeaders | undefined,
): void {
  const { route, replies, callerId } = call.origin;
  const flags =
    (position.flags ?? 0) |
    (headers ? HAS_HEADERS : 0) |
    (call.handle ? CHAIN.byHandle : 0) |
    (call.scope ? MAY_END : 0);
  view.setInt32(0, FRAME[call.kind] | (flags << 8) | (position.depth << 16), true);
  view.setInt32(4, id, true);
  view.setInt32(8, route.id, true);
  view.setInt32(12, position.chain, true);
  view.setFloat64(16, call.sentAt, true);
  view.setInt32(24, replies?.id ?? callerId, true);
  view.setFloat32(28, replies?.limit ?? 0, true);
  view.setFloat64(32, position.horizon ?? 0, true);
}

/** Whether an ending may follow the call that is the channel's current frame. */
export const mayEnd = ({ bytes, start }: Channel): boolean =>
  (bytes.view.getUint8(start + 1) & MAY_END) !== 0;

/** Reads the channel's current frame, and leaves the decoder open. Throws what the call is to fail with. */
export function readCall(
  decoder: Decoder,
  { bytes, start, end }: Channel,
  directory: Directory,
  responder: Responder,
  passed: Passed,
): Invocation {
  const { view } = bytes;
  const frame = view.getUint8(start);
  const callId = view.getInt32(start + 4, true);
  const callee = directory.callee(view.getInt32(start + 8, true));
  if (callee === undefined) throw failure("CLOSED", "The component has been removed.");
  decoder.open(bytes, start + CALL_HEADER, end, callee.limits, callee.wantsExactValues);
  decoder.passed = passed;
  const handle = frame === FRAME.handle ? (decoder.read() as number) : 0;
  const names = decoder.readNames();
  const args = decoder.readArguments();
  const chain = view.getInt32(start + 12, true);
  const depth = view.getUint16(start + 2, true);
  const sentAt = view.getFloat64(start + 16, true);
  const kind =
    frame === FRAME.operation ? "operation" : handle !== 0 ? "handle" : (controlOf(frame) as Control).kind;
  const invocation = new Invocation(
    callee,
    responder,
    callId,
    kind,
    names[0],
    names[1],
    args,
    chain,
    depth,
    sentAt,
  );
  invocation.horizon = view.getFloat64(start + 32, true);
  const callerId = view.getInt32(start + 24, true);
  const limit = view.getFloat32(start + 28, true);
  if (limit !== 0) invocation.payer = { id: callerId, limit };
  const flags = view.getUint8(start + 1);
  if (flags & HAS_HEADERS) invocation.headers = decoder.read() as CallHeaders;
  invocation.flags = flags & ~(HAS_HEADERS | MAY_END);
  invocation.handle = handle;
  invocation.passed = passed;
  const { callers } = directory;
  if (callers && callerId !== 0) {
    invocation.caller = callers.get(callerId);
    // With no name, it would pass for the host's own.
    if (invocation.caller === undefined) throw failure("CLOSED", "The caller has been removed.");
  }
  return invocation;
}
