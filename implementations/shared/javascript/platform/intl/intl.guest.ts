// Intl, with the classes and members that the host's own has.
import { ask, load } from "../kit.js";
import { define, toText } from "../objects.js";
import type { Segment, Settings } from "./protocol.js";
import type * as SettingsPart from "./settings.guest.js";

const { readOptions, settingsFor, settingsOf, shapeOf, tags } = load("intl/settings") as typeof SettingsPart;

type Method = (...args: unknown[]) => unknown;

const NEED_NO_NEW = ["Collator", "DateTimeFormat", "NumberFormat"];
const REQUIRED_ARGUMENTS: Record<string, number> = { DisplayNames: 2, Locale: 1 };
const DURATION_UNITS = "years months weeks days hours minutes seconds milliseconds microseconds nanoseconds";
const SEGMENTS_AT_ONCE = 256;

const tag = (owner: object, value: string) =>
  Object.defineProperty(owner, Symbol.toStringTag, { value, configurable: true });

/** Unlike `Number`, it refuses a bigint. */
const toNumber = (value: unknown) => (value as number) * 1;
const toOptionalNumber = (value: unknown) => (value === undefined ? value : toNumber(value));

/** Strings and bigints are formatted exactly, with no rounding to a double. */
function toNumeric(value: unknown): unknown {
  let primitive = value;
  if (Object(value) === value) {
    const convert = (value as { [Symbol.toPrimitive]?: Method })[Symbol.toPrimitive];
    primitive = Reflect.apply(convert ?? Date.prototype[Symbol.toPrimitive], value, ["number"]);
  }
  return typeof primitive === "string" || typeof primitive === "bigint"
    ? primitive
    : toOptionalNumber(primitive);
}

function toList(list: unknown = []): string[] {
  return [...(list as unknown[])].map((item) => {
    if (typeof item === "string") return item;
    throw new TypeError(`Iterable yielded ${toText(item)} which is not a string`);
  });
}

const toDuration = (value: unknown) =>
  typeof value === "object" ? readOptions(value, DURATION_UNITS.split(" ")) : toText(value);

/** By class: what makes plain data of each argument of its methods. */
const CONVERSIONS: Record<string, ((value: unknown) => unknown)[]> = {
  DateTimeFormat: [toOptionalNumber, toOptionalNumber],
  DisplayNames: [toText],
  DurationFormat: [toDuration],
  ListFormat: [toList],
  NumberFormat: [toNumeric, toNumeric],
  PluralRules: [toOptionalNumber, toOptionalNumber],
  RelativeTimeFormat: [toNumber, toText],
};

class Segments {
  readonly #settings: Settings;
  readonly #input: string;

  constructor(settings: Settings, input: string) {
    this.#settings = settings;
    this.#input = input;
  }

  containing(index: unknown): Intl.SegmentData | undefined {
    return this.#from(toNumber(index), 1)[0];
  }

  *[Symbol.iterator](): Iterator<Intl.SegmentData> {
    for (let next = 0; next < this.#input.length;) {
      for (const data of this.#from(next, SEGMENTS_AT_ONCE)) {
        next = data.index + data.segment.length;
        yield data;
      }
    }
  }

  #from(start: number, count: number): Intl.SegmentData[] {
    const input = this.#input;
    const found = ask("intl.segment", this.#settings, input, start, count) as Segment[];
    return found.map(([index, length, isWordLike]) => {
      const segment = input.slice(index, index + length);
      return isWordLike === undefined ? { segment, index, input } : { segment, index, input, isWordLike };
    });
  }
}

function perform(name: string, settings: Settings, key: string, args: unknown[]): unknown {
  if (key === "compare") return ask("intl.compare", settings, toText(args[0]), toText(args[1]));
  if (key === "segment") return new Segments(settings, toText(args[0]));
  if (key === "resolvedOptions") return ask("intl.resolvedOptions", name, settings);
  const plain = (CONVERSIONS[name] ?? []).slice(
    0,
    /Range/.test(key) || name === "RelativeTimeFormat" ? 2 : 1,
  );
  const result = ask(
    "intl.call",
    name,
    settings,
    key,
    ...plain.map((convert, index) => convert(args[index])),
  );
  return key === "maximize" || key === "minimize" ? new (Locale as typeof String)(result) : result;
}

function makeClass(name: string): unknown {
  const states = new WeakMap<object, { settings: Settings; bound?: Method }>();

  function Class(this: object, locales: unknown, options: unknown): object {
    const isCall = (new.target as unknown) === undefined;
    if (isCall && !NEED_NO_NEW.includes(name)) throw new TypeError(`Constructor Intl.${name} requires 'new'`);
    if (name === "Locale" && typeof locales !== "string" && Object(locales) !== locales)
      throw new TypeError("First argument to Intl.Locale constructor can't be empty or missing");
    const settings = settingsFor(name, name === "Locale" ? [locales] : locales, options);
    // Code from before classes inherits by calling the constructor on an object of its own.
    const self = !isCall || this instanceof Class ? this : (Object.create(prototype) as object);
    if (name === "Locale") tags.set(self, perform(name, settings, "toString", []) as string);
    else ask("intl.create", name, settings);
    states.set(self, { settings });
    return self;
  }

  function stateOf(self: object, key: string) {
    const state = states.get(self);
    if (state) return state;
    throw new TypeError(`Method Intl.${name}.prototype.${key} called on incompatible receiver`);
  }

  const prototype = tag(Class.prototype as object, `Intl.${name}`);
  const { methods, getters } = shapeOf(name);
  for (const [key, length] of methods) {
    const { [key]: method } = {
      [key](this: object, ...args: unknown[]) {
        return perform(name, stateOf(this, key).settings, key, args);
      },
    };
    define(prototype, key, Object.defineProperty(method, "length", { value: length }), false);
  }
  for (const key of getters) {
    function get(this: object): unknown {
      const state = stateOf(this, key);
      const run = (first?: unknown, second?: unknown) => perform(name, state.settings, key, [first, second]);
      // These two are bound to their object, so that they can be passed to `map` and `sort`.
      return key === "format" || key === "compare" ? (state.bound ??= run) : run();
    }
    Object.defineProperty(prototype, key, { get, configurable: true });
  }
  const supportedLocalesOf = (locales: unknown, ...[options]: unknown[]) =>
    ask("intl.supportedLocalesOf", name, settingsOf(locales, readOptions(options, ["localeMatcher"])));
  if (name !== "Locale") define(Class, "supportedLocalesOf", supportedLocalesOf, false);
  return Object.defineProperties(Class, {
    name: { value: name },
    length: { value: REQUIRED_ARGUMENTS[name] ?? 0 },
  });
}

const members: Record<string, unknown> = {
  getCanonicalLocales: (locales: unknown) => ask("intl.getCanonicalLocales", settingsOf(locales)),
  supportedValuesOf: (key: unknown) => ask("intl.supportedValuesOf", toText(key)),
};
for (const name of ask("intl.classes") as string[]) members[name] = makeClass(name);
const { Locale } = members;

export const Intl = tag({}, "Intl");
for (const [name, member] of Object.entries(members)) define(Intl, name, member, false);
