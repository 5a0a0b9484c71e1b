// What V8 has and QuickJS lacks, where a catalog cannot list it. The work is in platform/language.
import type * as Json from "../platform/language/json.guest.js";
import type * as Matches from "../platform/language/matches.guest.js";
import { captureStackTrace } from "./error-stacks.js";
import {
  Array,
  Date,
  define,
  Error,
  JSON,
  Object,
  Reflect,
  RegExp,
  Symbol,
  Uint8Array,
  type Callable,
} from "./intrinsics.js";
import { load } from "./parts.js";

const LAST_MATCH =
  "input $_ lastMatch $& lastParen $+ leftContext $` rightContext $' $1 $2 $3 $4 $5 $6 $7 $8 $9";

const { apply } = Reflect;
const json = () => load("language/json") as typeof Json;
const { parse, stringify } = JSON as Record<"parse" | "stringify", Callable>;
let matches: typeof Matches | undefined;
let hasRawJson = false;

/** Calls with no callback stay with the engine, and load nothing. */
const jsonMethods = {
  parse(text: unknown, reviver: unknown): unknown {
    let value: unknown;
    try {
      value = parse(text);
    } catch (error) {
      throw json().explain(error, text);
    }
    return typeof reviver === "function" ? json().revive(parse, value, text, reviver as Callable) : value;
  },
  stringify: (value: unknown, replacer: unknown, space: unknown): unknown =>
    hasRawJson || typeof replacer === "function"
      ? json().stringify(stringify, value, replacer, space)
      : stringify(value, replacer, space),
  rawJSON(text: unknown): object {
    hasRawJson = true;
    return json().rawJSON(text);
  },
  isRawJSON: (value: unknown): boolean => hasRawJson && json().isRawJSON(value),
};

export function trackMatches(): void {
  matches = load("language/matches") as typeof Matches;
}

function readMatch(key: string): string {
  if (matches) return matches.read(key);
  throw new Error(
    `A sandbox keeps ${key} only if the source reads it straight from RegExp, by that name. Use the result of exec or match.`,
  );
}

/** With no comparator, every algorithm gives the same order. */
function replaceSorts(prototype: object, part: string): void {
  for (const key of ["sort", "toSorted"]) {
    const own = Reflect.get(prototype, key) as Callable;
    const { [key]: method } = {
      [key](compare: unknown): unknown {
        return apply(typeof compare === "function" ? (load(part)[key] as Callable) : own, this, [compare]);
      },
    };
    define(prototype, key, method, false);
  }
}

export function installLanguage(): void {
  replaceSorts(Array.prototype, "language/sort");
  replaceSorts(Object.getPrototypeOf(Uint8Array.prototype) as object, "language/typed-sort");
  // The engine's hook takes only text.
  const parseDate = Date.parse;
  define(Date, "parse", { parse: (text: unknown) => parseDate("".concat(text as string)) }.parse, false);
  define(Error, "captureStackTrace", captureStackTrace, false);
  define(Error, "stackTraceLimit", 10);
  for (const [name, method] of Object.entries(jsonMethods)) define(JSON, name, method, false);
  for (const name of ["dispose", "asyncDispose"])
    Object.defineProperty(Symbol, name, { value: Symbol.for(`nodejs.${name}`) });
  const set = () => undefined;
  for (const key of LAST_MATCH.split(" "))
    Object.defineProperty(RegExp, key, { get: readMatch.bind(undefined, key), set, configurable: true });
}
