import { define } from "../objects.js";
import { show } from "./errors.js";

export interface Failure {
  message?: unknown;
  actual?: unknown;
  expected?: unknown;
  operator?: string;
}

const HEADINGS: Record<string, string> = {
  strictEqual: "Expected values to be strictly equal:",
  deepStrictEqual: "Expected values to be strictly deep-equal:",
  deepEqual: "Expected values to be loosely deep-equal:",
  notStrictEqual: 'Expected "actual" to be strictly unequal to:',
  notDeepStrictEqual: 'Expected "actual" not to be strictly deep-equal to:',
  notDeepEqual: 'Expected "actual" not to be loosely deep-equal to:',
};
const SHORT = 12;

const inFull = (value: unknown) =>
  show(value, { compact: false, depth: 1000, sorted: true, maxArrayLength: Infinity });

/** Marks the lines between those that both begin and end with. */
function difference(actual: string[], expected: string[]): string {
  const most = Math.min(actual.length, expected.length);
  let head = 0;
  let tail = 0;
  while (head < most && actual[head] === expected[head]) head++;
  while (head + tail < most && actual.at(-1 - tail) === expected.at(-1 - tail)) tail++;
  const mark = (sign: string, lines: string[], start: number, end: number) =>
    lines
      .slice(start, end)
      .map((line) => `${sign} ${line}\n`)
      .join("");
  return (
    mark(" ", actual, 0, head) +
    mark("+", actual, head, actual.length - tail) +
    mark("-", expected, head, expected.length - tail) +
    mark(" ", actual, actual.length - tail, actual.length)
  );
}

function messageOf({ actual, expected, message, operator = "" }: Failure): string {
  const own =
    message === undefined || message === null ? undefined : (message as { toString(): string }).toString();
  if (own !== undefined && !/^(deepS|s)trictEqual$/.test(operator)) return own;
  const [left, right] = [inFull(actual), inFull(expected)];
  const heading = own ?? HEADINGS[operator];
  if (heading === undefined) return `${left} ${operator} ${right}`;
  if (operator.startsWith("not"))
    return `${heading}${left.length > 5 ? "\n\n" : " "}${left}${left.includes("\n") ? "\n" : ""}`;
  if (operator === "deepEqual") return `${heading}\n\n${left}\n\nshould loosely deep-equal\n\n${right}`;
  if (left === right)
    return `${own ?? "Values have same structure but are not reference-equal:"}\n\n${left}\n`;
  const quotes = [actual, expected].filter((value) => typeof value === "string").length * 2;
  if (left.length + right.length - quotes <= SHORT && !`${left}${right}`.includes("\n"))
    return `${heading}\n\n${left} !== ${right}\n`;
  return `${heading}\n+ actual - expected\n\n${difference(left.split("\n"), right.split("\n"))}`;
}

export class AssertionError extends Error {
  constructor(failure: Failure) {
    const { message, actual, expected, operator } = failure;
    const isGenerated = message === undefined || message === null;
    super(messageOf(failure));
    define(this, "name", "AssertionError", false);
    Object.assign(this, { generatedMessage: isGenerated, code: "ERR_ASSERTION", actual, expected, operator });
  }

  override toString(): string {
    return `${this.name} [ERR_ASSERTION]: ${this.message}`;
  }
}
