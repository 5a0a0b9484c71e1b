// The host's half of guest/pienza/_derivation.py, which has made CPython's checks. These protect the host.
import { createHash, getHashes, pbkdf2Sync, scryptSync } from "node:crypto";
import { MOST_SCRYPT_BLOCKS, MOST_SCRYPT_WORK, mostRounds } from "../../shared/sandbox/derivation-limits.js";
import { MalformedCall } from "../../shared/sandbox/script-host.js";

/** Of a salt or a key, in bytes. */
const LONGEST = 2 ** 16;
const OPENSSL_NAMES = new Map([
  ["blake2b", "blake2b512"],
  ["blake2s", "blake2s256"],
]);

function bytesOf(value: unknown): Uint8Array {
  if (value instanceof Uint8Array) return value;
  throw new MalformedCall("A password or a salt must be bytes.");
}

function countOf(value: unknown): number {
  if (typeof value === "number" && Number.isInteger(value) && value > 0) return value;
  throw new MalformedCall("A count must be a positive integer.");
}

/** Null if the guest is to compute it. */
export function pbkdf2(args: readonly unknown[]): Uint8Array | null {
  const [password, salt] = [bytesOf(args[0]), bytesOf(args[1])];
  const [rounds, length] = [countOf(args[2]), countOf(args[3])];
  const name = typeof args[4] === "string" ? args[4] : "";
  const digest = OPENSSL_NAMES.get(name) ?? name.replace("_", "-");
  if (!getHashes().includes(digest) || Math.max(salt.length, length) > LONGEST) return null;
  const blocks = Math.ceil(length / createHash(digest).digest().length);
  return rounds * blocks <= mostRounds(digest) ? pbkdf2Sync(password, salt, rounds, length, digest) : null;
}

/** A string says why it is refused. `memory` is the guest's limit. */
export function scrypt(args: readonly unknown[], memory: number): Uint8Array | string {
  const [password, salt] = [bytesOf(args[0]), bytesOf(args[1])];
  const [N, r, p, length] = [countOf(args[2]), countOf(args[3]), countOf(args[4]), countOf(args[5])];
  const maxmem = 128 * r * (N + p + 2);
  const limits = [
    [maxmem, memory, "bytes for scrypt, which is its memory limit"],
    [N * r * p, MOST_SCRYPT_WORK, "for scrypt's n * r * p"],
    [r * p, MOST_SCRYPT_BLOCKS, "for scrypt's r * p"],
    [Math.max(salt.length, length), LONGEST, "bytes in scrypt's salt or key"],
  ] as const;
  for (const [amount, most, what] of limits)
    if (amount > most) return `A sandbox allows at most ${most} ${what}, and this needs ${amount}.`;
  return scryptSync(password, salt, length, { N, r, p, maxmem });
}
