import { types } from "node:util";
import { fromErrorRecord, isError, toErrorRecord } from "../../errors/error-record.js";
import { isObject } from "../../util/objects.js";
import { sendsJson } from "../../wire/codec/hidden-state.js";
import { Decimal, Double, PreciseDate } from "../../wire/codec/values.js";
import { PASSABLES, quote } from "../describe.js";
import { handleKindOf } from "./passing.js";

const STAND_IN = "an object with toJSON";

/** What an object is on a wire, unless that is a record. */
function exoticKind(value: object): string | undefined {
  if (Array.isArray(value)) return "an array";
  if (value instanceof Double) return `the number ${value.value}`;
  if (value instanceof Decimal) return `the decimal ${quote(value.digits)}`;
  if (value instanceof PreciseDate) return "a date";
  if (types.isDate(value)) return Number.isNaN(value.getTime()) ? "an invalid date" : "a date";
  if (types.isMap(value)) return "a map";
  if (types.isSet(value)) return "a set";
  if (ArrayBuffer.isView(value) || types.isAnyArrayBuffer(value)) return "bytes";
  const kind = handleKindOf(value);
  if (kind) return PASSABLES[kind];
  return !isError(value) && sendsJson(value) ? STAND_IN : undefined;
}

/** Whether the result of its `toJSON` will cross in its place. */
export const hasStandIn = (value: unknown): boolean => isObject(value) && exoticKind(value) === STAND_IN;

/** A copy whose fields may be changed. An error, which fits a record by its own fields, stays one. */
export function copyOfRecord(record: Record<string, unknown>): Record<string, unknown> {
  if (!isError(record)) return { ...record };
  return fromErrorRecord(toErrorRecord(record, undefined)) as unknown as Record<string, unknown>;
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
      return value === null ? "null" : (exoticKind(value) ?? (isError(value) ? "an error" : "a record"));
    default:
      return `a ${typeof value}`;
  }
}
