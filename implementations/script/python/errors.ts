import {
  readErrorReport,
  type ErrorLink,
  type ErrorReport,
  type GuestValues,
} from "../../shared/sandbox/errors.js";
import type { MarshalReader } from "./values/marshal-reader.js";
import { pickle } from "./values/pickle-writer.js";

function canCross(value: unknown): boolean {
  try {
    // An error within it always can.
    pickle([], value, "error", () => null);
    return true;
  } catch {
    return false;
  }
}

export const PYTHON_VALUES: GuestValues = { newCheck: () => canCross };

/** `chain` lists an error and then its causes. */
export function reportOf(chain: unknown, reader: MarshalReader): ErrorReport | undefined {
  function* links(): Iterable<ErrorLink> {
    if (Array.isArray(chain)) for (const parts of chain) yield reader.linkOf(parts);
  }

  return readErrorReport(links());
}
