// What the web's interface and Node's module both need in the guest.
import { ask, load } from "../kit.js";
import { MOST_RANDOM_BYTES, type Key } from "./contract.js";

export const BLOCK = 16;

export const keys = load("crypto/key-store").keys as WeakMap<object, Key>;

export function fillRandomly<Bytes extends Uint8Array>(bytes: Bytes): Bytes {
  for (let at = 0; at < bytes.length; at += MOST_RANDOM_BYTES)
    bytes.set(ask("crypto.random", Math.min(bytes.length - at, MOST_RANDOM_BYTES)) as Uint8Array, at);
  return bytes;
}

export const toBigInt = (bytes: Uint8Array): bigint =>
  bytes.reduce((sum, byte) => (sum << 8n) | BigInt(byte), 0n);

/** The low `length` bytes, high byte first. */
export const toBytes = (value: bigint, length: number): Uint8Array =>
  Uint8Array.from({ length }, (_, index) => Number((value >> BigInt(8 * (length - 1 - index))) & 255n));
