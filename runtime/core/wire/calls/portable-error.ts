import { omissionNote, type ErrorRecord } from "../../errors/error-record.js";
import { copyValue, type Meter } from "../codec/copy.js";
import type { MessageLimits } from "../codec/values.js";

/** Errors travel under these limits, so that one can say that a message broke tighter ones. */
export const ERROR_LIMITS: MessageLimits = { messageSize: 2 ** 30, messageNesting: 1100 };

/**
 * Copies an error's fields. One that cannot cross, such as a socket, must not cost the caller the
 * error itself, so it is left out and the stack says so.
 */
export function portableError(
  record: ErrorRecord,
  limits: MessageLimits,
  meter: Meter = { size: 0 },
): ErrorRecord {
  const omitted: string[] = [];
  const copy = (key: string, value: unknown): [string, unknown][] => {
    // Each failed attempt may have cost a whole message's work, so the attempts are rationed.
    const messageSize = omitted.length < 8 ? limits.messageSize - meter.size : 512;
    try {
      meter.size += key.length;
      return [
        [key, copyValue(value, "error", { messageSize, messageNesting: limits.messageNesting }, true, meter)],
      ];
    } catch {
      omitted.push(key);
      return [];
    }
  };
  const fields = Object.fromEntries(
    Object.entries(record.fields)
      .slice(0, 1000)
      .flatMap(([key, value]) => copy(key, value)),
  );
  const causeValue = record.causeValue === undefined ? undefined : copy("cause", record.causeValue)[0]?.[1];
  const cause = record.cause && portableError(record.cause, limits, meter);
  return { ...record, fields, causeValue, cause, stack: record.stack + omissionNote(omitted) };
}
