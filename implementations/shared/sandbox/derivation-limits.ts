// The host derives keys for a guest, and cannot be interrupted while it does. These keep that to about a second.

/** Rounds of PBKDF2. The first digest that matches decides. */
const MOST_ROUNDS = [
  [/^sha-?(1|224|256)$/i, 5_000_000],
  [/^(sha-?(384|512)|md5)$/i, 2_000_000],
  [/^/, 1_000_000],
] as const;

/** Of N * r * p. */
export const MOST_SCRYPT_WORK = 2 ** 22;
/** Of r * p. */
export const MOST_SCRYPT_BLOCKS = 1024;

/** Of PBKDF2, counted once for each block of output. */
export const mostRounds = (digest: string): number =>
  MOST_ROUNDS.find(([pattern]) => pattern.test(digest))?.[1] ?? 0;
