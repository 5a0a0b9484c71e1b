// Both the host and the container use this, so it may use only what V8 and QuickJS both have.
import type { ValueType } from "../shared/classes/model.js";
import type { TextValue } from "./plan.js";

const PLACEHOLDER = /\$\{([^${}:]+)(?::([^${}]*))?\}/g;
const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$|^0x[\da-f]+$|^[+-]?Infinity$/i;
const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)$/;
const DATE = /^(\d{4}-\d\d-\d\d)(T\d\d:\d\d(?::\d\d(?:\.\d+)?)?)?(Z|[+-]\d\d:\d\d)?$/;
const BASE64 = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

function toDate(text: string): Date | undefined {
  const [, day, time = "T00:00", zone = "Z"] = DATE.exec(text) ?? [];
  if (day === undefined) return undefined;
  const date = new Date(day + time + zone);
  // Engines roll 30 February over into March.
  return !Number.isNaN(date.getTime()) && new Date(day).toISOString().startsWith(day) ? date : undefined;
}

function toBytes(text: string): Uint8Array | undefined {
  const digits = text.replace(/\s/g, "").replace(/==?$/, "");
  if (/[^A-Za-z0-9+/]/.test(digits) || digits.length % 4 === 1) return undefined;
  const sextet = (index: number) => BASE64.indexOf(digits.charAt(index));
  return Uint8Array.from({ length: Math.floor((digits.length * 3) / 4) }, (_, index) => {
    const first = Math.floor((index * 8) / 6);
    return ((sextet(first) << 6) | sextet(first + 1)) >> (4 - ((index * 8) % 6));
  });
}

function toBoolean(text: string): boolean | undefined {
  if (/^(true|yes|on|1)$/i.test(text)) return true;
  return /^(false|no|off|0)$/i.test(text) ? false : undefined;
}

const toWhole = (text: string) => (/^[+-]?\d+$/.test(text) ? BigInt(text) : undefined);

/** A number where one can hold it. */
function toFixedWidth(text: string, bits: number): number | bigint | undefined {
  const whole = toWhole(text);
  if (whole === undefined || BigInt.asIntN(bits, whole) !== whole) return undefined;
  return Number.isSafeInteger(Number(whole)) ? Number(whole) : whole;
}

/** By XSD type: what the text must be, and how it is read. */
const READERS = new Map<string | undefined, [string, (text: string) => unknown]>([
  [
    "double",
    ["a number", (text) => (NUMBER.test(text) && !Number.isNaN(Number(text)) ? Number(text) : undefined)],
  ],
  ["int", ["a whole number of 32 bits", (text) => toFixedWidth(text, 32)]],
  ["long", ["a whole number of 64 bits", (text) => toFixedWidth(text, 64)]],
  ["decimal", ["a decimal number", (text) => (DECIMAL.test(text) ? text : undefined)]],
  ["integer", ["a whole number", toWhole]],
  ["boolean", ["true or false", toBoolean]],
  ["dateTime", ["a date such as 2024-05-01T12:00:00Z", toDate]],
  ["base64Binary", ["base64", toBytes]],
]);

const JAVA_TYPES: readonly (readonly [RegExp, string])[] = [
  [/^(string|char|character)$/i, "string"],
  [/^(int|integer|short|byte)$/i, "int"],
  [/^long$/i, "long"],
  [/^bigdecimal$/i, "decimal"],
  [/^(double|float|number)$/i, "double"],
  [/^boolean$/i, "boolean"],
  [/^(bigint|biginteger)$/i, "integer"],
  [/^(date|calendar)$/i, "dateTime"],
];

export const simpleName = (type: string): string => type.split(/[.$]/).at(-1) ?? type;

export const xsdOfJavaType = (type: string | undefined): string | undefined =>
  JAVA_TYPES.find(([pattern]) => pattern.test(simpleName(type ?? "")))?.[1];

/** How a member of this type reads text. */
export const readingOf = (type: ValueType | undefined): Pick<TextValue, "xsd" | "splitInto"> => ({
  xsd: type?.xsd ?? type?.collection?.value,
  splitInto: type?.isMany ? "list" : type?.collection?.kind === "set" ? "set" : undefined,
});

export function placeholdersIn(text: string): { name: string; hasDefault: boolean }[] {
  return [...text.matchAll(PLACEHOLDER)].map(([, name = "", fallback]) => ({
    name,
    hasDefault: fallback !== undefined,
  }));
}

export const hasBrokenPlaceholder = (text: string): boolean => text.replace(PLACEHOLDER, "").includes("${");

function textOf(value: unknown): string {
  if (Array.isArray(value)) return value.map(textOf).join(",");
  return value instanceof Date ? value.toISOString() : String(value);
}

function isStructure(value: unknown): boolean {
  if (Array.isArray(value)) return value.some(isStructure);
  return typeof value === "object" && value !== null && !(value instanceof Date);
}

const refusal = (place: TextValue["place"], message: string, remedy: string) =>
  Object.assign(new TypeError(message), place, { remedy });

/** Throws an error that has the value's place. */
export function convertText(
  text: string,
  { xsd, splitInto, place }: Omit<TextValue, "kind" | "text">,
): unknown {
  const convert = (item: string) => {
    const [expected, read] = READERS.get(xsd) ?? ["text", undefined];
    const value = read ? read(item.trim()) : item;
    if (value === undefined)
      throw refusal(place, `"${item}" is not ${expected}.`, "Correct the value, or the member's type.");
    return value;
  };
  if (splitInto === undefined) return convert(text);
  const items = text.trim() === "" ? [] : text.split(",").map((item) => convert(item.trim()));
  return splitInto === "set" ? new Set(items) : items;
}

/** Fills in placeholders, and then converts. */
export function readText(given: TextValue, properties: ReadonlyMap<string, unknown>): unknown {
  const filled = given.text.replace(PLACEHOLDER, (_, name: string, fallback: string | undefined) => {
    const value = properties.get(name) ?? fallback;
    if (value === undefined)
      throw refusal(given.place, `The property "${name}" has no value.`, "Give it one in the component.");
    if (isStructure(value))
      throw refusal(
        given.place,
        `The property "${name}" cannot be written as text.`,
        "Take it with ref instead.",
      );
    return textOf(value);
  });
  return convertText(filled, given);
}
