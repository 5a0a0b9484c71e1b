import { entriesOf, oneOf, settingOf, textOf } from "../arguments.js";
import type { Request } from "../contract.js";
import { checkSplitting } from "./date-parts.js";
import { classNames, classOf, DEFAULT_LOCALE, formatterOf, parseSettings, shapeOf } from "./formatters.js";
import { standIn } from "./locale-info.js";
import type { Segment } from "./protocol.js";

const LONGEST_TEXT = 2 ** 20;
/** Of a numeral, a code or a unit. */
const LONGEST_WORD = 2000;
const LONGEST_LIST = 10_000;
const MOST_MARKS = 1000;
const MOST_SEGMENTS = 1024;
/** Real text has no run of marks this long. */
const LONG_RUN = 8;
const MOST_MARKS_IN_LONG_RUNS = 10_000;
const LONG_RUNS = new RegExp(`\\p{M}{${LONG_RUN + 1},${MOST_MARKS + 1}}`, "gu");
const HUGE_EXPONENT = /^\s*[+-]?[\d.]+e[+-]?0*[1-9]\d{4}/i;

/** ICU puts a run of combining marks in order in quadratic time. */
function proseOf(value: unknown): string {
  const text = textOf(value, LONGEST_TEXT);
  if (text.length <= MOST_MARKS) return text;
  let total = 0;
  for (const [run] of text.matchAll(LONG_RUNS)) {
    const { length } = Array.from(run);
    if (length > MOST_MARKS || (total += length) > MOST_MARKS_IN_LONG_RUNS)
      throw new RangeError(
        `A sandbox allows ${MOST_MARKS} combining marks in a row here, and ${MOST_MARKS_IN_LONG_RUNS} in all rows of over ${LONG_RUN}.`,
      );
  }
  return text;
}

function checkArgument(value: unknown): void {
  if (typeof value === "string") {
    // ICU would write out every zero.
    if (HUGE_EXPONENT.test(textOf(value, LONGEST_WORD)))
      throw new RangeError("The exponent is too large. A sandbox allows four digits here.");
  } else if (typeof value === "bigint") {
    if (BigInt.asIntN(LONGEST_WORD * 4, value) !== value)
      throw new RangeError(`The number is too large. A sandbox allows ${LONGEST_WORD * 4} bits here.`);
  } else if (typeof value !== "number" && value !== undefined)
    throw new TypeError("The argument must be a number or a string.");
}

function checkList(list: unknown): void {
  if (!Array.isArray(list)) throw new TypeError("The argument must be a list.");
  if (
    list.length > LONGEST_LIST ||
    list.reduce((sum: number, item) => sum + textOf(item).length, 0) > LONGEST_TEXT
  )
    throw new RangeError(
      `The list is too long. A sandbox allows ${LONGEST_LIST} items and ${LONGEST_TEXT} characters here.`,
    );
}

function checkDuration(duration: unknown): void {
  (typeof duration === "object" ? entriesOf(duration).map(([, value]) => value) : [duration]).forEach(
    checkArgument,
  );
}

const CHECKS = new Map<unknown, (value: unknown) => void>([
  ["ListFormat", checkList],
  ["DurationFormat", checkDuration],
]);

export const requests: Record<string, Request> = {
  "intl.classes": classNames,
  "intl.shape": (_, name) => shapeOf(name),
  "intl.create": (_, name, settings) => void formatterOf(name, settings),
  "intl.resolvedOptions"(_, name, settings) {
    const options = (formatterOf(name, settings) as unknown as Intl.Collator).resolvedOptions();
    // PluralRules shortens a locale that is asked for, but not the default.
    const isDefault = classOf(name).supportedLocalesOf(parseSettings(settings)[0], {}).length === 0;
    return isDefault && options.locale === "en" ? { ...options, locale: DEFAULT_LOCALE } : options;
  },
  /** Calls a method, or reads a getter. */
  "intl.call"(_, name, settings, key, ...args) {
    const formatter = formatterOf(name, settings);
    const isMember = Object.hasOwn(Object.getPrototypeOf(formatter) as object, textOf(key, 32));
    if (!isMember || key === "constructor" || key === "segment" || args.length > 2)
      throw new TypeError("There is no such method.");
    for (const arg of args) (CHECKS.get(name) ?? checkArgument)(arg);
    if (formatter instanceof Intl.DateTimeFormat && (key as string).endsWith("ToParts"))
      checkSplitting(formatter);
    const owner = formatter instanceof Intl.Locale ? standIn(formatter, key as string) : formatter;
    const member: unknown = Reflect.get(owner, key as string);
    const result: unknown = typeof member === "function" ? member.apply(owner, args) : member;
    return result instanceof Intl.Locale ? result.toString() : result;
  },
  "intl.compare": (_, settings, left, right) =>
    (formatterOf("Collator", settings) as unknown as Intl.Collator).compare(proseOf(left), proseOf(right)),
  /** Up to `count` segments, from the one that holds `start`. */
  "intl.segment"(requester, settings, text, start, count) {
    const segments = (formatterOf("Segmenter", settings) as unknown as Intl.Segmenter).segment(proseOf(text));
    const found: Segment[] = [];
    let next = Number(settingOf(start));
    const most = Math.min(Number(settingOf(count)), MOST_SEGMENTS);
    while (found.length < most) {
      // Node 20 copies the whole text for each segment.
      requester.checkDeadline();
      const data = segments.containing(next);
      if (data === undefined) break;
      found.push([data.index, data.segment.length, data.isWordLike]);
      next = data.index + data.segment.length;
    }
    return found;
  },
  "intl.changeCase": (_, method, settings, text) =>
    proseOf(text)[oneOf(method, ["toLocaleLowerCase", "toLocaleUpperCase"])](
      parseSettings(settings)[0][0] ?? DEFAULT_LOCALE,
    ),
  "intl.supportedLocalesOf": (_, name, settings) =>
    classOf(name).supportedLocalesOf(...parseSettings(settings)),
  "intl.getCanonicalLocales": (_, settings) => Intl.getCanonicalLocales(parseSettings(settings)[0]),
  "intl.supportedValuesOf": (_, key) => Intl.supportedValuesOf(textOf(key, LONGEST_WORD) as "unit"),
};
