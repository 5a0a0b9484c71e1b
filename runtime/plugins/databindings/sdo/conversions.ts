import type { EnumType, ResolvedType, ScalarKind } from "../../../internal/guest.js";

const INTEGER = /^[+-]?\d+$/;
const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)$/;
const DOUBLE = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const INSTANT = /^(\d{4}-\d\d-\d\d)(T\d\d:\d\d:\d\d(?:\.\d+)?)?(Z|[+-]\d\d:\d\d)?$/;
const NOT_FINITE = new Map(
  Object.entries({ NaN, Infinity, "-Infinity": -Infinity, INF: Infinity, "-INF": -Infinity }),
);
const TRUTHS = new Map<unknown, boolean>(Object.entries({ true: true, 1: true, false: false, 0: false }));

function toInteger(value: unknown): bigint | undefined {
  if (typeof value === "bigint") return value;
  if (typeof value === "number") return Number.isInteger(value) ? BigInt(value) : undefined;
  return typeof value === "string" && INTEGER.test(value.trim()) ? BigInt(value.trim()) : undefined;
}

function toSized(value: unknown, bits: number): number | bigint | undefined {
  const integer = toInteger(value);
  if (integer === undefined || BigInt.asIntN(bits, integer) !== integer) return undefined;
  return Number.isSafeInteger(Number(integer)) ? Number(integer) : integer;
}

function toDouble(value: unknown): number | undefined {
  if (typeof value === "number" || typeof value === "bigint") return Number(value);
  if (typeof value !== "string") return undefined;
  return DOUBLE.test(value.trim()) ? Number(value) : NOT_FINITE.get(value.trim());
}

export function toText(value: unknown): string | undefined {
  if (value instanceof Date) return Number.isNaN(value.getTime()) ? undefined : value.toISOString();
  const isSimple = ["string", "number", "bigint", "boolean"].includes(typeof value);
  return isSimple ? String(value) : undefined;
}

function toDate(value: unknown): Date | undefined {
  if (value instanceof Date) return new Date(value.getTime());
  const [, day, time = "T00:00:00", zone = "Z"] = (typeof value === "string" && INSTANT.exec(value)) || [];
  if (day === undefined) return undefined;
  const date = new Date(day + time + zone);
  // Engines roll 30 February over into March.
  const isReal = !Number.isNaN(date.getTime()) && new Date(day).toISOString().startsWith(day);
  return isReal ? date : undefined;
}

/** Each gives undefined for a value that its kind cannot stand for. */
const CONVERSIONS: Record<ScalarKind, (value: unknown) => unknown> = {
  string: toText,
  boolean: (value) => (typeof value === "boolean" ? value : TRUTHS.get(value)),
  number: toDouble,
  double: toDouble,
  int: (value) => toSized(value, 32),
  long: (value) => toSized(value, 64),
  bigint: toInteger,
  decimal: (value) => DECIMAL.exec(toText(value)?.trim() ?? "")?.[0],
  date: toDate,
  bytes: (value) => (value instanceof Uint8Array ? value : undefined),
};

export function describe(value: unknown): string {
  if (typeof value === "string")
    return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}...` : value);
  return toText(value) ?? (value === null ? "null" : Array.isArray(value) ? "a list" : "an object");
}

export function convert(value: unknown, kind: ScalarKind, where: string): unknown {
  const converted = CONVERSIONS[kind](value);
  if (converted === undefined) throw new TypeError(`"${where}": ${describe(value)} is not a valid ${kind}.`);
  return converted;
}

function choose(value: unknown, { values }: EnumType, where: string): unknown {
  const chosen = values.find((option) => option === value);
  if (chosen !== undefined) return chosen;
  throw new TypeError(`"${where}": ${describe(value)} is not one of ${values.map(describe).join(", ")}.`);
}

/** The value as a property of `type` holds it. Types that are not simple take it as it is. */
export function conform(value: unknown, type: ResolvedType, where: string): unknown {
  if (type.kind === "enum") return choose(value, type, where);
  if (!Object.hasOwn(CONVERSIONS, type.kind)) return value;
  const converted = convert(value, type.kind as ScalarKind, where);
  const { min, max } = type as { min?: bigint; max?: bigint };
  if (
    (min !== undefined && (converted as number) < min) ||
    (max !== undefined && (converted as number) > max)
  ) {
    throw new RangeError(
      `"${where}": ${describe(value)} is outside ${String(min ?? "")}..${String(max ?? "")}.`,
    );
  }
  return converted;
}
