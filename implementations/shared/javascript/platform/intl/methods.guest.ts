// The methods of built-ins that depend on a locale.
import { ask, load } from "../kit.js";
import { toText } from "../objects.js";
import type * as Settings from "./settings.guest.js";

const { readOptions, settingsFor, settingsOf, shapeOf } = load("intl/settings") as typeof Settings;

const DATE = { style: "dateStyle", shown: ["year", "month", "day"], others: ["weekday"] };
const TIME = {
  style: "timeStyle",
  shown: ["hour", "minute", "second"],
  others: ["dayPeriod", "fractionalSecondDigits"],
};

/** If the options ask for none of the halves' fields, the usual ones are shown. */
function dateMethod(...halves: (typeof DATE)[]) {
  const styles = halves.map(({ style }) => style);
  const fields = halves.flatMap(({ style, shown, others }) => [style, ...shown, ...others]);
  return function (this: Date, locales: unknown, given: unknown) {
    const time = Date.prototype.getTime.call(this);
    if (Number.isNaN(time)) return "Invalid Date";
    const options = readOptions(given, shapeOf("DateTimeFormat").options);
    for (const { style } of [DATE, TIME])
      if (style in options && !styles.includes(style)) throw new TypeError(`Invalid option : ${style}`);
    if (!fields.some((field) => field in options))
      for (const { shown } of halves) for (const field of shown) options[field] = "numeric";
    return ask("intl.call", "DateTimeFormat", settingsOf(locales, options), "format", time);
  };
}

const numberMethod = (prototype: { valueOf(): unknown }) =>
  function (this: unknown, locales: unknown, options: unknown) {
    const value = prototype.valueOf.call(this);
    return ask("intl.call", "NumberFormat", settingsFor("NumberFormat", locales, options), "format", value);
  };

function receiverText(receiver: unknown, method: string): string {
  if (receiver === undefined || receiver === null)
    throw new TypeError(`String.prototype.${method} called on null or undefined`);
  return toText(receiver);
}

const caseMethod = (method: string, plain: "toLowerCase" | "toUpperCase") =>
  function (this: unknown, locales: unknown) {
    const text = receiverText(this, method);
    return locales === undefined ? text[plain]() : ask("intl.changeCase", method, settingsOf(locales), text);
  };

type Item = { toLocaleString(locales: unknown, options: unknown): unknown } | null | undefined;

/** As in V8, a list that holds itself shows nothing there. */
const joining = new Set<unknown>();

function joinItems(this: ArrayLike<Item>, locales: unknown, options: unknown): string {
  if (joining.has(this)) return "";
  joining.add(this);
  try {
    const show = (item: Item) =>
      item === undefined || item === null ? "" : toText(item.toLocaleString(locales, options));
    return Array.from({ length: this.length }, (_, index) => show(this[index])).join();
  } finally {
    joining.delete(this);
  }
}

export const methods = {
  "Date.prototype.toLocaleString": dateMethod(DATE, TIME),
  "Date.prototype.toLocaleDateString": dateMethod(DATE),
  "Date.prototype.toLocaleTimeString": dateMethod(TIME),
  "Number.prototype.toLocaleString": numberMethod(Number.prototype),
  "BigInt.prototype.toLocaleString": numberMethod(BigInt.prototype),
  "Array.prototype.toLocaleString": joinItems,
  "Uint8Array.prototype.__proto__.toLocaleString": joinItems,
  "String.prototype.toLocaleLowerCase": caseMethod("toLocaleLowerCase", "toLowerCase"),
  "String.prototype.toLocaleUpperCase": caseMethod("toLocaleUpperCase", "toUpperCase"),
  "String.prototype.localeCompare"(this: unknown, other: unknown, locales: unknown, options: unknown) {
    const text = typeof this === "string" ? this : receiverText(this, "localeCompare");
    return ask("intl.compare", settingsFor("Collator", locales, options), text, toText(other));
  },
};
