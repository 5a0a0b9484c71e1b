import { hiddenState, isStream, markOf, sendsJson } from "../../internal/guest.js";

export type Fields = Record<string, unknown>;

/** A plain object or an instance of a class, of any realm. Not an array, a date, an error, or any other that its fields do not describe. */
export function isRecord(value: unknown): value is Fields {
  if (typeof value !== "object" || value === null) return false;
  if (isStream(value) || markOf(value)) return false;
  return hiddenState(value) === undefined && !(value instanceof Error) && !sendsJson(value);
}
