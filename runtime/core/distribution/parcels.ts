import { fromErrorRecord, toErrorRecord, type ErrorRecord } from "../errors/error-record.js";
import { failure } from "../errors/exceptions.js";
import { FRAME } from "../wire/calls/frames.js";
import { portableError } from "../wire/calls/portable-error.js";
import { Decoder } from "../wire/codec/decoder.js";
import type { MessageLimits } from "../wire/codec/values.js";
import { pack, type Parcel } from "./courier.js";
import { HEADER } from "./protocol.js";

const decoder = new Decoder();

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
