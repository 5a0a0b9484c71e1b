// An error crosses in either direction even if some of what it carries cannot: that part is left out.
import { MAX_CAUSES, omissionNote } from "../../../runtime/internal/engines.js";
import { setField, type GuestError } from "../../../runtime/spi.js";

const MOST_FIELDS = 1000;

/** What a language can take in. */
export interface GuestValues {
  /** Makes a test of whether a value can cross. It serves one error, so it may remember shared parts. */
  newCheck(): (value: unknown) => boolean;
  /** For a language that cannot hold every string. */
  fitText?(text: string): string;
}

export function fitError(error: GuestError, values: GuestValues, canCross = values.newCheck()): GuestError {
  const text = (original: string) => values.fitText?.(original) ?? original;
  const fields = Object.entries(error.fields);
  return {
    ...error,
    name: text(error.name),
    message: text(error.message),
    stack: text(error.stack),
    fields: Object.fromEntries(fields.filter((field) => field.every(canCross))),
    cause: error.cause && fitError(error.cause, values, canCross),
    causeValue: canCross(error.causeValue) ? error.causeValue : undefined,
  };
}

/** Takes the place of a field's value that cannot cross. */
export const LEFT_OUT = Symbol("left out");

/** One error of a chain of causes, as a language reads it from its guest. */
export interface ErrorLink<Text = unknown> {
  readonly name: Text;
  readonly message: Text;
  readonly stack: Text;
  readonly token: unknown;
  readonly isAggregate?: unknown;
  /** The key "cause" holds a cause that is not the next link. */
  readonly fields: Iterable<readonly [key: unknown, value: unknown]>;
}

/** An error as the guest tells it, for `GuestErrors.fromGuest` to judge. */
export interface ErrorReport<Text = unknown> extends Omit<ErrorLink<Text>, "fields"> {
  fields: Record<string, unknown>;
  cause?: ErrorReport<Text> | undefined;
  causeValue?: unknown;
}

/** Takes an error and then its causes. It stops at its limits, so lazy links and fields cost no more than that. */
export function readErrorReport<Text>(links: Iterable<ErrorLink<Text>>): ErrorReport<Text> | undefined {
  const chain: ErrorReport<Text>[] = [];
  for (const link of links) if (chain.push(readLink(link)) > MAX_CAUSES) break;
  chain.forEach((report, index) => (report.cause = chain[index + 1]));
  return chain[0];
}

/** Reads one error. That is all of an error that is a value, whose cause is among its fields. */
export function readLink<Text>({ fields, ...link }: ErrorLink<Text>): ErrorReport<Text> {
  const report: ErrorReport<Text> = { ...link, fields: {} };
  const omitted: string[] = [];
  let count = 0;
  for (const [key, value] of fields) {
    if (typeof key === "string") {
      if (value === LEFT_OUT) omitted.push(key);
      else if (key === "cause") report.causeValue = value;
      else setField(report.fields, key, value);
    }
    // One more, as the cause may be among them.
    if (++count > MOST_FIELDS) break;
  }
  const { stack } = link;
  return typeof stack === "string" ? { ...report, stack: (stack + omissionNote(omitted)) as Text } : report;
}
