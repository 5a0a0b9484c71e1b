import { MOST_SCRYPT_BLOCKS, MOST_SCRYPT_WORK, mostRounds } from "../../../sandbox/derivation-limits.js";
import { atMost, optionsOf, settingOf, textOf } from "../arguments.js";
import type { Requester } from "../contract.js";
import { dataOf, MOST_PARAMETER, nodeCrypto, parameterOf } from "./checks.js";

const SCRYPT_OPTIONS = ["N", "r", "p", "cost", "blockSize", "parallelization", "maxmem"];

/** Whatever is not a number is left for Node to refuse. */
const amountOf = (value: unknown) => (typeof value === "number" ? value : 0);

function lengthOf(value: unknown): number {
  atMost(amountOf(value), MOST_PARAMETER, "bytes in a derived key");
  return settingOf(value) as number;
}

export function pbkdf2(
  password: unknown,
  salt: unknown,
  rounds: unknown,
  length: unknown,
  digest: unknown,
): Buffer {
  const { pbkdf2Sync, createHash } = nodeCrypto();
  // This lets Node refuse a digest in its own words.
  pbkdf2Sync("", "", 1, 1, digest as string);
  const name = textOf(digest);
  const blocks = Math.ceil(amountOf(length) / createHash(name).digest().length);
  atMost(
    amountOf(rounds) * blocks,
    mostRounds(name),
    `PBKDF2 iterations with ${name}, counted once for each block of output`,
  );
  return pbkdf2Sync(dataOf(password), parameterOf(salt), rounds as number, lengthOf(length), name);
}

export function hkdf(digest: unknown, key: unknown, salt: unknown, info: unknown, length: unknown): Buffer {
  const { hkdfSync } = nodeCrypto();
  return Buffer.from(
    hkdfSync(digest as string, dataOf(key), parameterOf(salt), parameterOf(info), lengthOf(length)),
  );
}

export function scrypt(
  { limits }: Requester,
  password: unknown,
  salt: unknown,
  length: unknown,
  given: unknown,
): Buffer {
  const options = optionsOf(given, SCRYPT_OPTIONS);
  const cost = amountOf(options.N ?? options.cost) || 16384;
  const blockSize = amountOf(options.r ?? options.blockSize) || 8;
  const lanes = amountOf(options.p ?? options.parallelization) || 1;
  atMost(128 * cost * blockSize, limits.memory, "bytes for scrypt (128 * N * r), which is its memory limit");
  atMost(cost * blockSize * lanes, MOST_SCRYPT_WORK, "for scrypt's N * r * p");
  atMost(blockSize * lanes, MOST_SCRYPT_BLOCKS, "for scrypt's r * p");
  return nodeCrypto().scryptSync(dataOf(password), parameterOf(salt), lengthOf(length), options);
}
