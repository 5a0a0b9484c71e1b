// This file is also bundled into sandboxes.
const MOST_INNER_ERRORS = 16;
const MOST_ITEMS = 100;

// Taken now, as a script's own functions may have these names.
const { Array, Error, Object, Set } = globalThis;

type Thrown = Record<string, unknown>;
type StackReader = (error: Thrown) => string;

export const isError = (value: unknown): boolean =>
  value instanceof Error || Object.prototype.toString.call(value) === "[object Error]";

/** The errors that one holds besides its cause: an AggregateError's, and any in a field or a field's list. */
export function innerErrors(error: object): Thrown[] {
  return Object.getOwnPropertyNames(error)
    .filter((key) => key !== "cause")
    .map((key): unknown => Object.getOwnPropertyDescriptor(error, key)?.value)
    .flatMap((value) => (Array.isArray(value) ? (value.slice(0, MOST_ITEMS) as unknown[]) : [value]))
    .filter(isError) as Thrown[];
}

/** An error is no value that can cross a wire, so inner ones cross as lines to add to the outer one's stack. */
export function innerStacks(outer: object, stackOf: StackReader, seen = new Set([outer])): string {
  return innerErrors(outer)
    .map((inner) => labelled("Inner error", inner, stackOf, seen))
    .join("");
}

function labelled(label: string, error: Thrown, stackOf: StackReader, seen: Set<object>): string {
  if (seen.has(error) || seen.size > MOST_INNER_ERRORS) return "";
  seen.add(error);
  const inner = innerStacks(error, stackOf, seen);
  const cause = isError(error.cause) ? labelled("Caused by", error.cause as Thrown, stackOf, seen) : "";
  return `\n${label}: ${stackOf(error)}${inner}${cause}`.replaceAll("\n", "\n    ");
}
