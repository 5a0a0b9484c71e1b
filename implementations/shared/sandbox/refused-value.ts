import { badValue } from "../../../runtime/spi.js";

/** A value that cannot cross. It gathers its path on the way out, so that success pays nothing for one. */
export class RefusedValue extends Error {
  path = "";

  constructor(
    what: string,
    readonly remedy?: string,
  ) {
    super(what);
  }
}

export function within(error: unknown, step: string): unknown {
  if (error instanceof RefusedValue) error.path = step + error.path;
  return error;
}

/** What to throw in place of `error`, which arose somewhere within the value named `root`. */
export function explained(error: unknown, root: string): unknown {
  return error instanceof RefusedValue ? badValue(root + error.path, error.message, error.remedy) : error;
}
