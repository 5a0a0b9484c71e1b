import { fromErrorRecord, toErrorRecord, type ErrorRecord } from "../errors/error-record.js";
import { failure } from "../errors/exceptions.js";
import { DEFAULT_LIMITS } from "../limits/limits.js";
import { FRAME } from "../wire/calls/frames.js";
import { portableError } from "../wire/calls/portable-error.js";
import { Decoder } from "../wire/codec/decoder.js";
import { Encoder } from "../wire/codec/encoder.js";
import { Bytes } from "../wire/codec/format.js";
import type { MessageLimits } from "../wire/codec/values.js";
import { HEADER, VERSION } from "./protocol.js";

const SCRATCH = Bytes.allocate(64 * 1024);
const decoder = new Decoder();

export interface Stamp {
  readonly kind: number;
  readonly depth?: number;
  readonly chain?: number;
  readonly fingerprint?: number;
}

/** A whole message. It is valid until the next one arrives. */
export interface Parcel extends Required<Stamp> {
  readonly bytes: Bytes;
  readonly length: number;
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
    return Buffer.from(u8.subarray(0, length));
  } finally {
    encoder.release();
  }
}

export function unpack(pieces: readonly Uint8Array[], length: number): Parcel {
  const bytes = length <= SCRATCH.u8.length ? SCRATCH : Bytes.allocate(length);
  let position = 0;
  for (const piece of pieces) {
    bytes.u8.set(piece, position);
    position += piece.length;
  }
  const { view } = bytes;
  return {
    bytes,
    length,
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

export function packError(error: unknown, component: string, limits: MessageLimits): Uint8Array {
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
