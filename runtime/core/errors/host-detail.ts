import { isObject, isPlainObject } from "../util/objects.js";
import { fromErrorRecord, isError, toErrorRecord, type ErrorRecord } from "./error-record.js";
import { censoredMessage, hasSystemFields, withoutQuotedPaths } from "./node-errors.js";

const HIDDEN = "'<hidden>'";
const FRAMES = /\n +at .*:\d+:\d+/;
/** Stricter, as it cuts a program's own words, and "at 10:30:00" is no frame. */
const HOST_FRAME = /\n +at (?=.*(?:[\\/]|node:)).*:\d+:\d+\)?$/m;
const MOST_QUOTED_ERRORS = 100;
const ADDRESS = /:\/\/|[\w\]]:\d/;

/** Without its stack, an error cannot be judged a second time. */
const censoredErrors = new WeakSet<object>();

export const isCensored = (error: unknown): boolean => isObject(error) && censoredErrors.has(error);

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

type Worded = Pick<Error, "message">;

function reworded(text: string, { message }: Worded, censored: Worded | undefined): string {
  return message && censored && censored.message !== message
    ? text.replace(message, () => censored.message)
    : text;
}

class Censor {
  /** Values may be shared, or circular. */
  private readonly copies = new Map<object, unknown>();

  record(record: ErrorRecord): ErrorRecord {
    const censored = record.code === undefined ? censoredMessage(record, HIDDEN) : undefined;
    const cause = record.cause && this.record(record.cause);
    let message = censored ?? failureMessage(record);
    const fields = censored === undefined ? this.fields(record.fields) : { ...codeOf(record.fields) };
    const members = record.isAggregate ? record.fields.errors : undefined;
    if (Array.isArray(members)) Object.assign(fields, { errors: this.value(members) });
    // A wrapper often repeats the words of its cause, or of the errors that it holds.
    if (record.cause && cause) message = reworded(message, record.cause, cause);
    for (const inner of Object.values(record.fields).flat().filter(isError).slice(0, MOST_QUOTED_ERRORS))
      message = reworded(message, inner as Error, this.value(inner) as Error | undefined);
    message = withoutQuotedPaths(withoutFrames(message), HIDDEN);
    return {
      ...record,
      message,
      stack: `${record.name}: ${message}`,
      fields,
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
    if (isError(value)) {
      const error = fromErrorRecord(this.record(toErrorRecord(value, undefined)));
      censoredErrors.add(error);
      return error;
    }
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
