import { types } from "node:util";
import { Decimal, Double, PreciseDate } from "../../../../runtime/spi.js";

const DECIMAL = /^([+-]?)(\d*)\.?(\d*)(?:e([+-]?\d+))?$/i;

let lastUnique = 0;

/**
 * A text that two keys share exactly when Python finds them equal, as it does 1, 1.0 and True.
 * Undefined for a value that Python cannot hash.
 */
export function keyIdentity(key: unknown): string | undefined {
  if (typeof key === "string") return `s${key}`;
  if (typeof key === "number") return floatIdentity(key);
  if (typeof key === "boolean") return floatIdentity(Number(key));
  if (typeof key === "bigint") return numberIdentity(key < 0n, String(key < 0n ? -key : key), 0);
  if (key === null || key === undefined) return "null";
  if (key instanceof Double) return floatIdentity(key.value);
  if (key instanceof Decimal) return decimalIdentity(key.digits);
  if (key instanceof PreciseDate) return `d${key.epochMs}:${Math.floor(key.nanoseconds / 1000)}`;
  if (types.isDate(key)) return `d${key.getTime()}:0`;
  if (types.isUint8Array(key)) return `b${Buffer.from(key).toString("latin1")}`;
  if (!Array.isArray(key) && !types.isSet(key)) return undefined;
  const parts: string[] = [];
  for (const item of key as Iterable<unknown>) {
    const part = keyIdentity(item);
    if (part === undefined) return undefined;
    parts.push(`${part.length}:${part}`);
  }
  return Array.isArray(key) ? `t${parts.join("")}` : `f${parts.sort().join("")}`;
}

function floatIdentity(value: number): string {
  if (Number.isNaN(value)) return `?${++lastUnique}`;
  if (!Number.isFinite(value)) return String(value);
  // A float is a whole number over a power of two, and so has exact decimal digits.
  let halvings = 0;
  let whole = Math.abs(value);
  for (; !Number.isInteger(whole); halvings++) whole *= 2;
  return numberIdentity(value < 0, String(BigInt(whole) * 5n ** BigInt(halvings)), -halvings);
}

function decimalIdentity(text: string): string {
  const [, sign, whole, fraction = "", exponent = "0"] = DECIMAL.exec(text) ?? [];
  if (whole === undefined) return floatIdentity(Number(text));
  return numberIdentity(sign === "-", whole + fraction, Number(exponent) - fraction.length);
}

function numberIdentity(isNegative: boolean, digits: string, exponent: number): string {
  let start = 0;
  let end = digits.length;
  while (digits[start] === "0") start++;
  while (end > start && digits[end - 1] === "0") end--;
  if (start === end) return "0";
  return `${isNegative ? "-" : ""}${digits.slice(start, end)}e${exponent + digits.length - end}`;
}
