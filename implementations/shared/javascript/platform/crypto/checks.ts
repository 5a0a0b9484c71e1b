// The bounds on cryptography for a guest. Nothing interrupts OpenSSL, so they are checked before it starts.
import { atMost, bytesOf } from "../arguments.js";

const KiB = 1024;
const MOST_DATA = 256 * KiB * KiB;
/** Of salts, IVs, derived keys and the like. */
export const MOST_PARAMETER = 64 * KiB;

export const nodeCrypto = () => process.getBuiltinModule("node:crypto");

export const dataOf = (value: unknown, most = MOST_DATA): Buffer =>
  bytesOf(typeof value === "string" ? Buffer.from(value) : value, most);

export const parameterOf = (value: unknown): Buffer => dataOf(value, MOST_PARAMETER);

export function listOf(value: unknown): unknown[] {
  if (!Array.isArray(value)) throw new TypeError("The argument must be a list.");
  return value;
}

/** Joins a list of texts and bytes. It may have millions, so no object is made for each. */
export function messageOf(value: unknown): Buffer {
  const chunks = listOf(value);
  if (chunks.length === 1) return dataOf(chunks[0]);
  let size = 0;
  for (const chunk of chunks)
    size += typeof chunk === "string" ? Buffer.byteLength(chunk) : bytesOf(chunk).length;
  atMost(size, MOST_DATA, "bytes in one hash or signature");
  const message = Buffer.alloc(size);
  let at = 0;
  for (const chunk of chunks)
    at += typeof chunk === "string" ? message.write(chunk, at) : bytesOf(chunk).copy(message, at);
  return message;
}
