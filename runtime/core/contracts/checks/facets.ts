import { createRequire } from "node:module";
import type { RE2JS } from "re2js";
import { Decimal, Double } from "../../wire/codec/values.js";
import type { Bound, Choice, Facets, ScalarType } from "../contract.js";
import { compareDecimals, digitCounts } from "./decimals.js";

const compiled = new WeakMap<object, RE2JS>();

function matches(pattern: NonNullable<Facets["patterns"]>[number], text: string): boolean {
  let matcher = compiled.get(pattern);
  if (matcher === undefined) {
    // Few contracts have a pattern, and the others should not wait for this to load.
    const engine = (createRequire(import.meta.url)("re2js") as { RE2JS: typeof RE2JS }).RE2JS;
    compiled.set(pattern, (matcher = engine.compile(pattern.re2)));
  }
  return matcher.testExact(text);
}

export const fitsLength = (length: number, { minLength = 0, maxLength = Infinity }: Facets): boolean =>
  length >= minLength && length <= maxLength;

function characterCount(text: string): number {
  let count = 0;
  for (let index = 0; index < text.length; count++) index += (text.codePointAt(index) ?? 0) > 0xffff ? 2 : 1;
  return count;
}

function fitsText(given: string, facets: Facets): boolean {
  const text = facets.isCollapsed ? given.replace(/[ \t\r\n]+/g, " ").replace(/^ | $/g, "") : given;
  return (
    fitsLength(characterCount(text), facets) && (facets.patterns ?? []).every((each) => matches(each, text))
  );
}

/** `against` is below zero if the value is less than the number given, and NaN if neither is. */
function fitsNumber(against: (other: string) => number, { lower, upper, among }: Facets): boolean {
  const isPast = (bound: Bound | undefined, sign: number) =>
    bound === undefined ||
    (bound.isExclusive ? sign * against(bound.value) > 0 : sign * against(bound.value) >= 0);
  return isPast(lower, 1) && isPast(upper, -1) && (among?.some((other) => against(other) === 0) ?? true);
}

function compareDoubles(value: number, written: string): number {
  const other = Number(written.replace("INF", "Infinity"));
  return value === other || Object.is(value, other) ? 0 : value - other;
}

/** Takes a value that is of the type's kind already. */
export function fitsFacets(value: unknown, { kind, facets }: ScalarType): boolean {
  if (facets === undefined) return true;
  if (kind === "string") return fitsText(value as string, facets);
  if (kind === "bytes") return fitsLength((value as Uint8Array).length, facets);
  const number = value instanceof Double ? value.value : value instanceof Decimal ? value.digits : value;
  if (kind === "double") return fitsNumber((other) => compareDoubles(number as number, other), facets);
  const digits = String(number);
  const { total, fraction } = digitCounts(digits);
  return (
    total <= (facets.totalDigits ?? total) &&
    fraction <= (facets.fractionDigits ?? fraction) &&
    fitsNumber((other) => compareDecimals(digits, other), facets)
  );
}

/** An empty list is no element at all. A null may be a nil element, or a dataclass's word for absent, and passes as either. */
export function fitsChoice(
  record: Readonly<Record<string, unknown>>,
  { branches, isRequired }: Choice,
): boolean {
  const given = branches.map((names) =>
    names.map((name) => (Object.hasOwn(record, name) ? record[name] : undefined)),
  );
  const isThere = (value: unknown) => value !== undefined && !(Array.isArray(value) && value.length === 0);
  const taken = given.filter((values) => values.some((value) => value !== null && isThere(value)));
  return taken.length <= 1 && (!isRequired || given.flat().some(isThere));
}
