// The host's Intl objects. Those that a guest gets never fall back on the host's locale or time zone.
import { oneOf, textOf } from "../arguments.js";
import type { ClassShape, Options } from "./protocol.js";

export const DEFAULT_LOCALE = "en-US";
const DEFAULT_ZONE = "UTC";
const LONGEST_SETTINGS = 2048;
const MOST_KEPT = 128;
/** About what ICU holds for a date format, which is the largest. */
const NATIVE_SIZE = 64 * 1024;

/** Named, so that a class of a later Node is not offered before its work has been bounded. */
const KNOWN_CLASSES = [
  "Collator",
  "DateTimeFormat",
  "DisplayNames",
  "DurationFormat",
  "ListFormat",
  "Locale",
  "NumberFormat",
  "PluralRules",
  "RelativeTimeFormat",
  "Segmenter",
];

export type Formatter = Record<string, unknown>;

interface IntlClass {
  new (locales: unknown, options: unknown): Formatter;
  readonly prototype: object;
  supportedLocalesOf(locales: unknown, options: unknown): string[];
}

const kept = new Map<string, { formatter: Formatter; ballast: ArrayBuffer }>();
const shapes = new Map<IntlClass, ClassShape>();

export const classNames = () => KNOWN_CLASSES.filter((name) => name in Intl);

export const classOf = (name: unknown) => Reflect.get(Intl, oneOf(name, classNames())) as IntlClass;

export function parseSettings(settings: unknown): [locales: string[], options: Options] {
  const [locales, options] = JSON.parse(textOf(settings, LONGEST_SETTINGS)) as [unknown[], Options];
  if (!Array.isArray(locales)) throw new TypeError("Incorrect locale information provided");
  return [locales.map((locale) => textOf(locale)), options];
}

function create(name: string, settings: string): Formatter {
  const Class = classOf(name);
  const [locales, options] = parseSettings(settings);
  if (name === "Locale") return new Class(locales[0], options);
  // The first locale that is supported wins, so the last stands in for the default.
  return new Class([...locales, DEFAULT_LOCALE], { timeZone: DEFAULT_ZONE, ...options });
}

export function formatterOf(name: unknown, settings: unknown): Formatter {
  const key = `${textOf(name, 32)} ${textOf(settings, LONGEST_SETTINGS)}`;
  let entry = kept.get(key);
  if (entry === undefined) {
    const formatter = create(name as string, settings as string);
    if (kept.size === MOST_KEPT) kept.delete(kept.keys().next().value as string);
    // V8 does not count ICU's memory. Without a buffer to count, it would let dropped formatters pile up.
    kept.set(key, (entry = { formatter, ballast: new ArrayBuffer(NATIVE_SIZE) }));
  }
  return entry.formatter;
}

export function shapeOf(name: unknown): ClassShape {
  const Class = classOf(name);
  const known = shapes.get(Class);
  if (known) return known;
  const options = new Set<string>();
  const get = (_: object, key: string) => {
    options.add(key);
    return name === "DisplayNames" && key === "type" ? "language" : undefined;
  };
  new Class(DEFAULT_LOCALE, new Proxy({}, { get }));
  const shape: ClassShape = { options: [...options], methods: [], getters: [] };
  for (const [key, member] of Object.entries(Object.getOwnPropertyDescriptors(Class.prototype))) {
    if ("get" in member) shape.getters.push(key);
    else if (key !== "constructor") shape.methods.push([key, (member.value as () => unknown).length]);
  }
  shapes.set(Class, shape);
  return shape;
}
