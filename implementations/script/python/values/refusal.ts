import { badValue } from "../../../../runtime/spi.js";

/** Gathers its path on the way out, so that success pays nothing for one. */
export class Refusal extends Error {
  path = "";

  constructor(
    what: string,
    readonly remedy?: string,
  ) {
    super(what);
  }
}

export function within(error: unknown, step: string): unknown {
  if (error instanceof Refusal) error.path = step + error.path;
  return error;
}

/** What to throw in place of `error`, which arose somewhere within the value named `root`. */
export function explained(error: unknown, root: string): unknown {
  return error instanceof Refusal ? badValue(root + error.path, error.message, error.remedy) : error;
}
