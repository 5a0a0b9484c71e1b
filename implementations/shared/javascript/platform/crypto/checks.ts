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

export function chunksOf(value: unknown): Buffer[] {
  if (!Array.isArray(value)) throw new TypeError("The argument must be a list.");
  const chunks = value.map((chunk) => dataOf(chunk));
  const size = chunks.reduce((sum, { length }) => sum + length, 0);
  atMost(size, MOST_DATA, "bytes in one hash or signature");
  return chunks;
}

/** Node takes -0 for an integer, and then fails an assertion on it, which ends the process. */
export const withPlainZero = (value: unknown): unknown => (value === 0 ? 0 : value);

/** The named options alone. Node checks their values, and so gives its own errors. */
export function optionsOf(value: unknown, names: readonly string[]): Record<string, unknown> {
  const given = Object.entries(value ?? {}).filter(
    ([name, item]) => names.includes(name) && item !== undefined,
  );
  return Object.fromEntries(given.map(([name, item]) => [name, withPlainZero(item)]));
}
