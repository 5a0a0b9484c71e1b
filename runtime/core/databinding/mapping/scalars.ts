// Scalars as XML Schema writes them. JSON uses the same text for those that it has no type for.
import type { EnumType, ScalarType } from "../../contracts/contract.js";
import { Decimal, Double } from "../../wire/codec/values.js";
import { dateText, parseDate } from "./dates.js";
import { describe, expected, refuse } from "./mismatch.js";

/** Converting digits takes more than linear time. */
const MAX_DIGITS = 10_000;
const TOO_LONG = 10n ** BigInt(MAX_DIGITS);
const INTEGER = /^[+-]?\d+$/;
const NUMBER = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?$/;
const SPECIAL_NUMBERS = new Map([
  ["NaN", NaN],
  ...["INF", "+INF", "Infinity"].map((text) => [text, Infinity] as const),
  ...["-INF", "-Infinity"].map((text) => [text, -Infinity] as const),
]);
const BOUNDS = { int: [-(2 ** 31), 2 ** 31 - 1], long: [-(2n ** 63n), 2n ** 63n - 1n], bigint: [] } as const;

type IntegerKind = keyof typeof BOUNDS;

const tooManyDigits = () => refuse(`has more than ${MAX_DIGITS} digits. Send it as a string.`);

export const unboxed = (value: unknown): unknown => (value instanceof Double ? value.value : value);

function checkInteger(value: unknown, type: ScalarType): number | bigint {
  if (typeof value !== "bigint" && !Number.isSafeInteger(value)) return expected("an exact integer", value);
  const integer = value as number | bigint;
  if (typeof integer === "bigint" && (integer >= TOO_LONG || -integer >= TOO_LONG)) tooManyDigits();
  const bounds = BOUNDS[type.kind as IntegerKind];
  const min = type.min ?? bounds[0];
  const max = type.max ?? bounds[1];
  if (min !== undefined && integer < min) refuse(`is too small. It must be at least ${String(min)}.`);
  if (max !== undefined && integer > max) refuse(`is too large. It must be at most ${String(max)}.`);
  return integer;
}

/** A number where that is exact. */
export function parseInteger(text: string): number | bigint {
  if (!INTEGER.test(text)) return expected("an integer", text);
  if (text.length > MAX_DIGITS + 1) tooManyDigits();
  const number = Number(text);
  return Number.isSafeInteger(number) ? number : BigInt(text);
}

function numberText(value: unknown): string {
  if (typeof value !== "number") return expected("a number", value);
  if (Number.isFinite(value)) return Object.is(value, -0) ? "-0" : String(value);
  return Number.isNaN(value) ? "NaN" : value > 0 ? "INF" : "-INF";
}

function parseNumber(text: string): number {
  return NUMBER.test(text) ? Number(text) : (SPECIAL_NUMBERS.get(text) ?? expected("a number", text));
}

/** An xsd:decimal has no exponent, though Python's and JSON's may. */
function decimalDigits(text: string): string {
  const [, sign = "", whole = "", fraction = "", exponent] =
    NUMBER.exec(text) ?? expected("a decimal number", text);
  if (exponent === undefined) return text;
  if (Math.abs(Number(exponent)) > 400)
    refuse("has an exponent too large to write out. Declare it a double.");
  const point = whole.length + Number(exponent);
  const digits = "0".repeat(Math.max(0, 1 - point)) + (whole + fraction).padEnd(point, "0");
  const split = Math.max(1, point);
  return sign + digits.slice(0, split) + (split < digits.length ? `.${digits.slice(split)}` : "");
}

function parseBytes(text: string, encoding: "hex" | "base64"): Uint8Array {
  const packed = text.replace(/[ \t\r\n]+/g, "");
  const bytes = Buffer.from(packed, encoding);
  // Buffer skips what it cannot read.
  const isWhole = bytes.toString(encoding) === (encoding === "hex" ? packed.toLowerCase() : packed);
  return isWhole ? new Uint8Array(bytes) : expected(`bytes in ${encoding}`, text);
}

const encodingOf = ({ xsd }: ScalarType) => (xsd === "hexBinary" ? "hex" : "base64");

export function scalarText(value: unknown, type: ScalarType): string {
  switch (type.kind) {
    case "string":
      return typeof value === "string" ? value : expected("a string", value);
    case "boolean":
      return typeof value === "boolean" ? String(value) : expected("a boolean", value);
    case "number":
    case "double":
      return numberText(unboxed(value));
    case "int":
    case "long":
    case "bigint":
      return String(checkInteger(unboxed(value), type));
    case "decimal":
      if (value instanceof Decimal) return decimalDigits(value.digits);
      if (typeof value === "bigint" || Number.isSafeInteger(value))
        return scalarText(value, { kind: "bigint" });
      return typeof value === "string"
        ? decimalDigits(value)
        : expected("a decimal's digits, as a string", value);
    case "date":
      return dateText(value, type.xsd === "date");
    case "bytes":
      if (!(value instanceof Uint8Array)) return expected("bytes", value);
      return Buffer.from(value.buffer, value.byteOffset, value.length).toString(encodingOf(type));
  }
}

export function parseScalar(written: string, type: ScalarType, isExact: boolean): unknown {
  if (type.kind === "string") return written;
  const text = written.trim();
  switch (type.kind) {
    case "boolean":
      return (
        text === "true" || text === "1" || (text !== "false" && text !== "0" && expected("a boolean", text))
      );
    case "number":
      return parseNumber(text);
    case "double":
      return isExact ? new Double(parseNumber(text)) : parseNumber(text);
    case "int":
    case "long":
      return checkInteger(parseInteger(text) || 0, type);
    case "bigint":
      return BigInt(checkInteger(parseInteger(text), type));
    case "decimal":
      return isExact ? new Decimal(decimalDigits(text)) : decimalDigits(text);
    case "date":
      return parseDate(text, isExact);
    case "bytes":
      return parseBytes(text, encodingOf(type));
  }
}

export function checkMember(given: unknown, { values }: EnumType): string | number | boolean {
  const value = unboxed(given) as string | number | boolean;
  return values.includes(value)
    ? value
    : expected(`one of ${values.slice(0, 12).map(describe).join(", ")}`, value);
}

export function parseMember(text: string, type: EnumType): string | number | boolean {
  if (type.values.includes(text)) return text;
  const trimmed = text.trim();
  const number = NUMBER.test(trimmed) ? Number(trimmed) : undefined;
  return (
    type.values.find((value) => String(value) === trimmed || value === number) ?? checkMember(text, type)
  );
}
