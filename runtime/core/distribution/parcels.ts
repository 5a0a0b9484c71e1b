import { fromErrorRecord, toErrorRecord, type ErrorRecord } from "../errors/error-record.js";
import { failure } from "../errors/exceptions.js";
import { DEFAULT_LIMITS } from "../limits/limits.js";
import { FRAME } from "../wire/calls/frames.js";
import { portableError } from "../wire/calls/portable-error.js";
import { isHandleKind } from "../wire/codec/by-reference.js";
import { Decoder } from "../wire/codec/decoder.js";
import { Encoder } from "../wire/codec/encoder.js";
import { Bytes } from "../wire/codec/format.js";
import type { MessageLimits } from "../wire/codec/values.js";
import { HEADER, isNodeId, VERSION, type Manifest } from "./protocol.js";

const SCRATCH = Bytes.allocate(64 * 1024);
const decoder = new Decoder();

export interface Stamp {
  readonly kind: number;
  readonly depth?: number;
  readonly chain?: number;
  readonly fingerprint?: number;
  readonly flags?: number;
}

/** A whole message. It is valid until the next one arrives. */
export interface Parcel extends Required<Stamp> {
  readonly bytes: Bytes;
  /** Without its manifest. */
  readonly length: number;
  readonly manifestLength: number;
  readonly sentAt: number;
}

/** Throws what the encoder throws. */
export function pack(stamp: Stamp, limits: MessageLimits, write: (encoder: Encoder) => void): Uint8Array {
  const encoder = Encoder.acquire(HEADER, limits);
  try {
    write(encoder);
    const length = encoder.finish();
    const { view, u8 } = encoder.bytes;
    view.setInt32(0, VERSION | (stamp.kind << 8) | ((stamp.depth ?? 0) << 16), true);
    view.setUint32(4, length, true);
    view.setInt32(8, stamp.chain ?? 0, true);
    view.setInt32(12, stamp.fingerprint ?? 0, true);
    view.setFloat64(16, Date.now(), true);
    view.setUint32(24, 0, true);
    view.setUint32(28, stamp.flags ?? 0, true);
    return Buffer.from(u8.subarray(0, length));
  } finally {
    encoder.release();
  }
}

export function withManifest(message: Uint8Array, manifest: Manifest): Uint8Array {
  const whole = Buffer.concat([message, Buffer.from(JSON.stringify(manifest))]);
  whole.writeUInt32LE(whole.length, 4);
  whole.writeUInt32LE(whole.length - message.length, 24);
  return whole;
}

/** Undefined if the message has no handles. Throws if it is damaged. */
export function manifestOf({ bytes, length, manifestLength }: Parcel): Manifest | undefined {
  if (manifestLength === 0) return undefined;
  try {
    const text = new TextDecoder().decode(bytes.u8.subarray(length, length + manifestLength));
    const manifest = JSON.parse(text) as Manifest;
    const isSound = manifest.handles.every(
      ({ token, kind, name, timeout, handles }) =>
        isHandleKind(kind) &&
        [token, name].every((each) => typeof each === "string") &&
        [timeout, handles].every((each) => Number.isFinite(each) && each >= 0),
    );
    if (isSound && isNodeId(manifest.node)) return manifest;
  } catch {
    // It is refused below.
  }
  throw failure("BAD_VALUE", "The handles in a message from another node are damaged.");
}

export function unpack(pieces: readonly Uint8Array[], length: number): Parcel {
  const bytes = length <= SCRATCH.u8.length ? SCRATCH : Bytes.allocate(length);
  let position = 0;
  for (const piece of pieces) {
    bytes.u8.set(piece, position);
    position += piece.length;
  }
  const { view } = bytes;
  const manifestLength = Math.min(view.getUint32(24, true), length - HEADER);
  return {
    bytes,
    length: length - manifestLength,
    manifestLength,
    flags: view.getUint32(28, true),
    kind: view.getUint8(1),
    depth: view.getUint16(2, true),
    chain: view.getInt32(8, true),
    fingerprint: view.getInt32(12, true),
    sentAt: view.getFloat64(16, true),
  };
}

/** Leaves room for what rides beside a value: headers, or an error's messages and stacks. */
export const withRoom = ({ messageSize, messageNesting }: MessageLimits): MessageLimits => ({
  messageSize: messageSize + 20 * 2 ** 20,
  messageNesting: messageNesting + 40,
});

/** Reads exact values, since this node only passes them on. */
export function open<Content>(
  { bytes, length }: Parcel,
  limits: MessageLimits,
  read: (decoder: Decoder) => Content,
): Content {
  try {
    decoder.open(bytes, HEADER, length, limits, true);
    return read(decoder);
  } finally {
    decoder.close();
  }
}

/** A message about calls, which holds only a few plain values. */
export const packNote = (kind: number, values: unknown[] = []): Uint8Array =>
  pack({ kind }, DEFAULT_LIMITS, (encoder) => encoder.writeArguments(values));

/** Undefined for what is no such message. To its receiver, a damaged one is silence. */
export function openNote(data: Uint8Array): { kind: number; sentAt: number; values: unknown[] } | undefined {
  if (data.length < HEADER || data[0] !== VERSION) return undefined;
  try {
    const parcel = unpack([data], data.length);
    const values = open(parcel, DEFAULT_LIMITS, (each) => each.readArguments());
    return { kind: parcel.kind, sentAt: parcel.sentAt, values };
  } catch {
    return undefined;
  }
}

export function packError(error: unknown, component: string | undefined, limits: MessageLimits): Uint8Array {
  const record = portableError(toErrorRecord(error, component), limits);
  return pack({ kind: FRAME.error }, withRoom(limits), (encoder) => encoder.write(record, "error"));
}

export function openError(parcel: Parcel, limits: MessageLimits): Error {
  const record = open(parcel, withRoom(limits), (each) => each.read());
  try {
    return fromErrorRecord(record as ErrorRecord);
  } catch {
    return failure("BAD_VALUE", "An error from another node is damaged.");
  }
}
