import {
  LEFT_OUT,
  readErrorReport,
  type ErrorLink,
  type ErrorReport,
  type GuestValues,
} from "../../shared/sandbox/errors.js";
import { NOT_PLAIN, type MarshalReader } from "./values/marshal-reader.js";
import { pickle } from "./values/pickle-writer.js";

const listOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : []);

function canCross(value: unknown): boolean {
  try {
    pickle([], value, "error");
    return true;
  } catch {
    return false;
  }
}

export const PYTHON_VALUES: GuestValues = { newCheck: () => canCross };

/**
 * `chain` lists an error and then its causes, each as name, message, stack, token, fields and cause value.
 * Each value is a message of its own, so that one that cannot cross is simply left out.
 */
export function reportOf(chain: unknown, reader: MarshalReader): ErrorReport | undefined {
  function valueOf(message: unknown): unknown {
    try {
      const value = message instanceof Uint8Array ? reader.readEnclosed(message) : NOT_PLAIN;
      return value === NOT_PLAIN ? LEFT_OUT : value;
    } catch {
      return LEFT_OUT;
    }
  }

  function* fieldsOf(entries: unknown, cause: unknown): ErrorLink["fields"] {
    yield ["cause", valueOf(cause)];
    for (const entry of listOf(entries)) {
      const [key, enclosed] = listOf(entry);
      yield [key, valueOf(enclosed)];
    }
  }

  function* links(): Iterable<ErrorLink> {
    for (const link of listOf(chain)) {
      const [name, message, stack, token, entries, cause] = listOf(link);
      yield { name, message, stack, token, fields: fieldsOf(entries, cause) };
    }
  }

  return readErrorReport(links());
}
