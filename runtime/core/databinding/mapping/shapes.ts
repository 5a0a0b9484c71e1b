// What the writers ask of a value before they take it apart.
import { ANY, type DataType, type RecordType, type ScalarType } from "../../contracts/contract.js";
import { hiddenState, sendsJson } from "../../wire/codec/hidden-state.js";
import { isPassable } from "../../wire/codec/passables.js";
import { Decimal, Double, PreciseDate } from "../../wire/codec/values.js";
import { describe, expected, refuse } from "./mismatch.js";

export type Fields = Record<string, unknown>;

export const OPEN_RECORD: RecordType = { kind: "record", fields: [], rest: ANY };

/** Not the box around a double, a decimal or a precise date, nor an object that its fields do not describe. */
export function isUnboxedRecord(value: unknown): value is Fields {
  if (typeof value !== "object" || value === null) return false;
  if (Object.getPrototypeOf(value) === Object.prototype) return true;
  if (isPassable(value)) return false;
  const isBox = value instanceof Double || value instanceof Decimal || value instanceof PreciseDate;
  return !isBox && !(value instanceof Error) && !sendsJson(value) && hiddenState(value) === undefined;
}

export const fieldOf = (record: Fields, name: string): unknown =>
  Object.hasOwn(record, name) ? record[name] : undefined;

export function itemsOf(value: unknown, kind: "array" | "set"): readonly unknown[] {
  if (kind === "set") return value instanceof Set ? [...(value as Set<unknown>)] : expected("a set", value);
  return Array.isArray(value) ? (value as unknown[]) : expected("a list", value);
}

export function checkLength<Item>(items: readonly Item[], types: readonly DataType[]): readonly Item[] {
  return items.length === types.length
    ? items
    : refuse(`has ${items.length} items, but must have ${types.length}.`);
}

/** Python and Ruby give a record for a map whose keys are all strings. */
export function entriesOf(value: unknown): [unknown, unknown][] {
  if (value instanceof Map) return [...(value as Map<unknown, unknown>)];
  return isUnboxedRecord(value) ? Object.entries(value) : expected("a map", value);
}

export function unknownField({ fields }: RecordType): never {
  const names = fields.slice(0, 20).map(({ name }) => name);
  return refuse(`is not in the contract, whose fields there are: ${names.join(", ") || "none"}.`);
}

/** The type of a scalar that no contract describes. Undefined for anything else. */
export function scalarTypeOf(value: unknown): ScalarType | undefined {
  if (typeof value === "string") return { kind: "string" };
  if (typeof value === "boolean") return { kind: "boolean" };
  if (typeof value === "bigint") return { kind: "bigint" };
  if (typeof value === "number") {
    if (!Number.isSafeInteger(value) || Object.is(value, -0)) return { kind: "double" };
    return { kind: (value | 0) === value ? "int" : "long" };
  }
  if (value instanceof Double) return { kind: "double" };
  if (value instanceof Decimal) return { kind: "decimal" };
  if (value instanceof Date || value instanceof PreciseDate) return { kind: "date" };
  return value instanceof Uint8Array ? { kind: "bytes" } : undefined;
}

export function notData(value: unknown): never {
  const remedy =
    value instanceof Error ? "Throw it, or send its message instead." : "Send plain data instead.";
  return refuse(`is ${describe(value)}. ${remedy}`);
}
