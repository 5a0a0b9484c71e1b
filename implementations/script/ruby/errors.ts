import type { GuestError, MessageLimits } from "../../../runtime/spi.js";
import { unfitForRuby } from "./marshal/fitness.js";
import { isRecord, refusalFinder, Unfit } from "./marshal/unfit.js";

const MAX_CAUSES = 16;

type Fits = (value: unknown) => boolean;

export const unfitFromRuby = (value: unknown) => (value instanceof Unfit ? value : undefined);

/** An error arrives even if some of what it carries cannot. */
function pruned(error: unknown, fits: Fits, causes = 0): Record<string, unknown> | undefined {
  if (!isRecord(error) || causes > MAX_CAUSES) return undefined;
  const fields = isRecord(error.fields) ? Object.entries(error.fields) : [];
  const texts = ["name", "message", "stack"].map((key) => {
    const text = error[key];
    return [key, typeof text === "string" ? text.toWellFormed() : undefined] as const;
  });
  return {
    ...error,
    ...Object.fromEntries(texts),
    fields: Object.fromEntries(fields.filter(([key, value]) => fits(key) && fits(value))),
    cause: pruned(error.cause, fits, causes + 1),
    causeValue: fits(error.causeValue) ? error.causeValue : undefined,
  };
}

export function errorForRuby(error: GuestError, limits: MessageLimits): unknown {
  const find = refusalFinder(limits, unfitForRuby);
  return pruned(error, (value) => find(value, "") === undefined);
}

export function errorFromRuby(report: unknown, limits: MessageLimits): unknown {
  const find = refusalFinder(limits, unfitFromRuby);
  return pruned(report, (value) => find(value, "") === undefined);
}
