import { isPlainObject, normalizedDecimal } from "../../../../runtime/internal/engines.js";
import { Decimal, Double, PreciseDate } from "../../../../runtime/spi.js";
import { Unfit } from "./unfit.js";

export const isInteger = (value: number) => Number.isSafeInteger(value) && !Object.is(value, -0);

/** No two exceptions are the same key. */
let lastError = 0;

const sorted = (items: Iterable<unknown>) => Array.from(items, identityOf).sort().join();
const textIdentity = (text: string) => `s${text.length}:${text}`;

function decimalIdentity(text: string): string {
  const { sign, digits, exponent } = normalizedDecimal(text);
  return /[in]/i.test(text) ? `d${text}` : `d${sign}:${digits}:${exponent}`;
}

/** Equal for two values exactly when Ruby would take them for the same Hash key. */
function identityOf(value: unknown): string {
  if (typeof value === "string") return textIdentity(value);
  if (typeof value === "bigint") return `i${value.toString(16)}`;
  if (typeof value === "number") return isInteger(value) ? `i${value.toString(16)}` : `f${value}`;
  if (typeof value === "boolean") return String(value);
  if (value instanceof Double) return `f${value.value}`;
  if (value instanceof Decimal) return decimalIdentity(value.digits);
  if (value instanceof Date) return `t${value.getTime()}:0`;
  if (value instanceof PreciseDate) return `t${value.epochMs}:${value.nanoseconds}`;
  if (value instanceof Uint8Array) {
    const text = Buffer.from(value).toString("latin1");
    return (value.some((byte) => byte > 127) ? "b" : "") + textIdentity(text);
  }
  if (value instanceof Error) return `e${++lastError}`;
  if (Array.isArray(value)) return `[${value.map(identityOf).join()}]`;
  if (value instanceof Set) return `<${sorted(value)}>`;
  if (value instanceof Map) return `{${sorted(value)}}`;
  return isPlainObject(value) ? `{${sorted(Object.entries(value))}}` : "nil";
}

/** Why Ruby cannot hold this value, leaving aside what it contains. */
export function unfitForRuby(value: unknown): Unfit | undefined {
  if (typeof value === "string") {
    if (value.isWellFormed()) return undefined;
    return new Unfit("a string with a lone surrogate", "Ruby's strings are UTF-8; send bytes instead.");
  }
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? new Unfit("an invalid Date") : undefined;
  if (value instanceof Map || value instanceof Set) {
    if (new Set(Array.from<unknown, string>(value.keys(), identityOf)).size === value.size) return undefined;
    const what = value instanceof Map ? "a Map with keys" : "a Set with members";
    return new Unfit(`${what} that are equal in Ruby`, "Make them differ in content.");
  }
  if (isPlainObject(value) && !Object.keys(value).every((key) => key.isWellFormed())) {
    return new Unfit("a record with a lone surrogate in a key", "Ruby's strings are UTF-8.");
  }
  return undefined;
}
