import { isObject, isPlainObject } from "../util/objects.js";
import { fromErrorRecord, isError, toErrorRecord, type ErrorRecord } from "./error-record.js";
import { censoredMessage, hasSystemFields, withoutQuotedPaths } from "./node-errors.js";

const HIDDEN = "'<hidden>'";
const FRAMES = /\n +at .*:\d+:\d+/;
/** Stricter, as it cuts a program's own words, and "at 10:30:00" is no frame. */
const HOST_FRAME = /\n +at (?=.*(?:[\\/]|node:)).*:\d+:\d+\)?$/m;
const ADDRESS = /:\/\/|[\w\]]:\d/;

/** What an untrusted guest may see of an error: no stack, and nothing that Node says of the machine, at any depth. */
export function withoutHostDetail(record: ErrorRecord): ErrorRecord {
  return new Censor().record(record);
}

/** The runtime's own failures quote what ended a thread, and name the peers of bindings. */
function failureMessage({ code, message }: ErrorRecord): string {
  if (code === "CRASHED") return message.replace(/ \(.*\)/s, "");
  return code === "UNREACHABLE" && ADDRESS.test(message) ? "A service could not be reached." : message;
}

function withoutFrames(text: string): string {
  const start = text.search(HOST_FRAME);
  return start < 0 ? text : text.slice(0, start);
}

class Censor {
  /** Values may be shared, or circular. */
  private readonly copies = new Map<object, unknown>();

  record(record: ErrorRecord): ErrorRecord {
    const censored = record.code === undefined ? censoredMessage(record, HIDDEN) : undefined;
    const cause = record.cause && this.record(record.cause);
    let message = censored ?? failureMessage(record);
    // A wrapper often repeats its cause's words.
    if (record.cause?.message && cause) message = message.replace(record.cause.message, () => cause.message);
    message = withoutQuotedPaths(withoutFrames(message), HIDDEN);
    return {
      ...record,
      message,
      stack: `${record.name}: ${message}`,
      fields: censored === undefined ? this.fields(record.fields) : codeOf(record.fields),
      cause,
      causeValue: censored === undefined ? this.value(record.causeValue) : undefined,
    };
  }

  private fields(fields: ErrorRecord["fields"]): ErrorRecord["fields"] {
    const kept = Object.entries(fields).filter(
      ([key, value]) => !(key === "stack" && typeof value === "string" && FRAMES.test(value)),
    );
    return Object.fromEntries(kept.map(([key, value]) => [key, this.value(value)]));
  }

  private value(value: unknown): unknown {
    if (typeof value === "string") return withoutQuotedPaths(withoutFrames(value), HIDDEN);
    if (!isObject(value)) return value;
    if (!this.copies.has(value)) {
      this.copies.set(value, undefined);
      this.copies.set(value, this.copy(value));
    }
    return this.copies.get(value);
  }

  private copy(value: object): unknown {
    if (isError(value)) return fromErrorRecord(this.record(toErrorRecord(value, undefined)));
    if (Array.isArray(value)) return value.map((each) => this.value(each));
    if (value instanceof Set) return new Set([...value].map((each) => this.value(each)));
    if (value instanceof Map)
      return new Map([...value].map(([key, each]) => [this.value(key), this.value(each)]));
    if (!isPlainObject(value)) return value;
    return hasSystemFields(value) ? codeOf(value) : this.fields(value);
  }
}

const codeOf = ({ code }: ErrorRecord["fields"]) =>
  typeof code === "string" || typeof code === "number" ? { code } : {};
