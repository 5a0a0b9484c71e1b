// A patient call's sender retries it, and must know whether a failure was the call's own doing.

/** "shared": the call or a neighbour may be the cause. "other": the call is not. A call that alone is to blame has none. */
export type Blame = "shared" | "other";

/** In place of a chain's id: calls of more than one chain. No chain has this id, or 0. */
export const SEVERAL_CHAINS = 0.5;

export const withBlame = (error: Error, blame: Blame | undefined): Error =>
  blame === undefined ? error : Object.assign(error, { blame });

/** `suspects` are the chains that could have ended a thread. */
export function blameOf(chain: number, suspects: readonly number[]): Blame | undefined {
  if (!suspects.includes(chain)) return suspects.includes(SEVERAL_CHAINS) ? "shared" : "other";
  return suspects.every((each) => each === chain) ? undefined : "shared";
}
