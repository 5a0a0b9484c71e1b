import { types } from "node:util";
import { Decimal, Double, PreciseDate } from "../../wire/codec/values.js";
import type { ScalarType } from "../contract.js";

/** What a check gives for a value that does not fit. It is not thrown, so that a union can try its options cheaply. */
export const UNFIT = Symbol("unfit");

/** Gives the value in the form that its type declares, or UNFIT. */
export type ScalarCheck = (value: unknown) => unknown;

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d{1,4})?$/i;
const DAY = /^\d{4}-\d\d-\d\d$/;
const MAX_SAFE = BigInt(Number.MAX_SAFE_INTEGER);

function integer(min: bigint | undefined, max: bigint | undefined, isBig: boolean): ScalarCheck {
  const least = min === undefined ? -Infinity : Number(min);
  const most = max === undefined ? Infinity : Number(max);
  return (given) => {
    const value = given instanceof Double ? given.value : given;
    if (typeof value === "number") {
      if (!Number.isSafeInteger(value) || value < least || value > most) return UNFIT;
      // Adding zero turns -0, which scripts would see as a float, into 0.
      return isBig ? BigInt(value) : value + 0;
    }
    if (typeof value !== "bigint" || value < (min ?? value) || value > (max ?? value)) return UNFIT;
    return isBig || value > MAX_SAFE || value < -MAX_SAFE ? value : Number(value);
  };
}

function double(isExact: boolean): ScalarCheck {
  return (value) => {
    if (typeof value !== "number") return value instanceof Double ? value : UNFIT;
    return isExact && Number.isInteger(value) ? new Double(value) : value;
  };
}

function decimal(isExact: boolean): ScalarCheck {
  return (value) => {
    if (value instanceof Decimal) return DECIMAL.test(value.digits) ? value : UNFIT;
    // A whole number is exact, and is what a sum of no decimals gives. A fraction may already be rounded.
    const digits = typeof value === "bigint" || Number.isSafeInteger(value) ? String(value) : value;
    if (typeof digits !== "string" || !DECIMAL.test(digits)) return UNFIT;
    return isExact ? new Decimal(digits) : digits;
  };
}

const instant: ScalarCheck = (value) =>
  (types.isDate(value) && !Number.isNaN(value.getTime())) || value instanceof PreciseDate ? value : UNFIT;

/** Python and Ruby send a day as its text. It stands for its midnight in UTC, as it does in XML. */
const day: ScalarCheck = (value) => {
  if (typeof value !== "string" || !DAY.test(value)) return instant(value);
  const midnight = new Date(value);
  return midnight.getUTCDate() === Number(value.slice(-2)) ? midnight : UNFIT;
};

/** With `isExact`, doubles and decimals are marked as such, for the engines that tell them apart. */
export function scalarCheck({ kind, xsd, min, max }: ScalarType, isExact: boolean): ScalarCheck {
  switch (kind) {
    case "boolean":
      return (value) => (typeof value === "boolean" ? value : UNFIT);
    case "string":
      return (value) => (typeof value === "string" ? value : value instanceof Decimal ? value.digits : UNFIT);
    case "number":
      return (value) => (typeof value === "number" || value instanceof Double ? value : UNFIT);
    case "int":
      return integer(min ?? -(2n ** 31n), max ?? 2n ** 31n - 1n, false);
    case "long":
      return integer(min ?? -(2n ** 63n), max ?? 2n ** 63n - 1n, false);
    case "bigint":
      return integer(min, max, true);
    case "double":
      return double(isExact);
    case "decimal":
      return decimal(isExact);
    case "date":
      return xsd === "date" ? day : instant;
    case "bytes":
      return (value) => (types.isUint8Array(value) ? value : UNFIT);
  }
}
