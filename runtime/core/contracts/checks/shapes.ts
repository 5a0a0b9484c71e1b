import { types } from "node:util";
import { Decimal, Double, PreciseDate } from "../../wire/codec/values.js";
import { quote } from "../describe.js";

/** What an object is on a wire, unless that is a record. */
function exoticKind(value: object): string | undefined {
  if (Array.isArray(value)) return "an array";
  if (value instanceof Double) return `the number ${value.value}`;
  if (value instanceof Decimal) return `the decimal ${quote(value.digits)}`;
  if (value instanceof PreciseDate) return "a date";
  if (types.isDate(value)) return Number.isNaN(value.getTime()) ? "an invalid date" : "a date";
  if (types.isMap(value)) return "a map";
  if (types.isSet(value)) return "a set";
  return ArrayBuffer.isView(value) || types.isAnyArrayBuffer(value) ? "bytes" : undefined;
}

export function crossesAsRecord(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) return false;
  return Object.getPrototypeOf(value) === Object.prototype || exoticKind(value) === undefined;
}

/** Completes "args[0] is ...". */
export function describeValue(value: unknown): string {
  switch (typeof value) {
    case "undefined":
      return "missing";
    case "string":
      return `the string ${quote(value)}`;
    case "number":
      return `the number ${value}`;
    case "boolean":
      return String(value);
    case "bigint":
      return BigInt.asIntN(128, value) === value ? `the bigint ${value}` : "a very large bigint";
    case "object":
      if (Array.isArray(value)) return `an array of ${value.length}`;
      return value === null ? "null" : (exoticKind(value) ?? "a record");
    default:
      return `a ${typeof value}`;
  }
}
