import {
  hiddenState,
  isServiceProxy,
  isStream,
  markOf,
  sendsJson,
} from "../../../../runtime/internal/guest.js";

/** What crosses a wire as a handle, or has come as one. */
const isPassed = (value: object) =>
  Object.getPrototypeOf(value) !== Object.prototype &&
  (markOf(value) !== undefined || isStream(value) || (isServiceProxy(value) && Symbol.dispose in value));

/** QuickJS has no structuredClone of its own, and V8's costs more than a call. */
export function copyValue(value: unknown): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map(copyValue);
  if (value instanceof Date) return new Date(value.getTime());
  if (value instanceof Uint8Array) return new Uint8Array(value);
  if (value instanceof Set) return new Set(copyValue([...value]) as unknown[]);
  if (value instanceof Map) return new Map(copyValue([...value]) as [unknown, unknown][]);
  // No copy made here would be known for the runtime's own failure, or for another component's error.
  if (value instanceof Error) return value;
  if (isPassed(value)) return value;
  if (sendsJson(value)) return copyValue(value.toJSON());
  const hidden = hiddenState(value);
  if (hidden)
    throw new TypeError(`A value is ${hidden[0]}, which cannot be copied. Send plain data instead.`);
  return Object.fromEntries(Object.entries(value).map(([key, field]) => [key, copyValue(field)]));
}
