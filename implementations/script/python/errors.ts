import { setField, type GuestError, type GuestErrors } from "../../../runtime/spi.js";
import { NOT_PLAIN, type MarshalReader } from "./values/marshal-reader.js";
import { pickle } from "./values/pickle-writer.js";

const MAX_CHAIN = 17;
const MAX_FIELDS = 1000;

const listOf = (value: unknown, most: number): unknown[] =>
  Array.isArray(value) ? value.slice(0, most) : [];

/** The reply that makes a reference call raise `error`. */
export function errorToGuest(error: unknown, errors: GuestErrors): Buffer {
  return pickle([true], pickleable(errors.toGuest(error)), "error");
}

function pickleable({ cause, causeValue, fields, ...rest }: GuestError): object {
  return {
    ...rest,
    fields: Object.fromEntries(Object.entries(fields).filter(([, value]) => canCross(value))),
    cause: cause && pickleable(cause),
    causeValue: canCross(causeValue) ? causeValue : null,
  };
}

function canCross(value: unknown): boolean {
  try {
    pickle([], value, "error");
    return true;
  } catch {
    return false;
  }
}

/**
 * `report` lists an error and then its causes, each as name, message, stack, token, fields and cause value.
 * Each value is a message of its own, so that one that cannot cross is simply left out.
 */
export function errorFromGuest(report: unknown, reader: MarshalReader, errors: GuestErrors): Error {
  const valueOf = (message: unknown): unknown => {
    try {
      return message instanceof Uint8Array ? reader.readEnclosed(message) : NOT_PLAIN;
    } catch {
      return NOT_PLAIN;
    }
  };
  const claim = listOf(report, MAX_CHAIN).reduceRight<object | undefined>((cause, link) => {
    const [name, message, stack, token, entries, enclosedCause] = listOf(link, 6);
    const fields: Record<string, unknown> = {};
    for (const entry of listOf(entries, MAX_FIELDS)) {
      const [key, enclosed] = listOf(entry, 2);
      const value = valueOf(enclosed);
      if (typeof key === "string" && value !== NOT_PLAIN) setField(fields, key, value);
    }
    const causeValue = valueOf(enclosedCause);
    return {
      name,
      message,
      stack,
      token,
      fields,
      cause,
      causeValue: causeValue === NOT_PLAIN ? null : causeValue,
    };
  }, undefined);
  return errors.fromGuest(claim);
}
