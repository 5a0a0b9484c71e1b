import type { DataType, Field, RecordType } from "../../../../runtime/spi.js";
import { ANY } from "./type-table.js";

/** Gathers literals into one enumeration, and sets null apart. */
export function unionOf(parts: readonly DataType[]): DataType {
  const inner = parts.map((part) => (part.kind === "nullable" ? part.type : part));
  const flat = inner.flatMap((part) => (part.kind === "union" ? part.options : [part]));
  if (flat.some(({ kind }) => kind === "any")) return ANY;
  const values = [...new Set(flat.flatMap((part) => (part.kind === "enum" ? part.values : [])))];
  const options = flat.filter(({ kind }) => kind !== "enum" && kind !== "null");
  const isBoolean = values.length === 2 && values.includes(true) && values.includes(false);
  if (values.length > 0) options.unshift(isBoolean ? { kind: "boolean" } : { kind: "enum", values });
  const [first, second] = options;
  if (first === undefined) return { kind: "null" };
  const type: DataType = second ? { kind: "union", options } : first;
  return [...parts, ...flat].some(({ kind }) => kind === "null" || kind === "nullable")
    ? { kind: "nullable", type }
    : type;
}

/** A later field replaces an earlier one of its name. */
export function merge(records: readonly RecordType[]): RecordType {
  const fields = new Map(records.flatMap((record) => record.fields).map((field) => [field.name, field]));
  return { kind: "record", fields: [...fields.values()], rest: records.findLast(({ rest }) => rest)?.rest };
}

/** TypeScript's utility types that make one record of another. `keys` is their second argument. */
export const RESHAPERS = new Map<string, (fields: readonly Field[], keys: Set<string>) => readonly Field[]>([
  ["Partial", (fields) => fields.map((field) => ({ ...field, isOptional: true }))],
  ["Required", (fields) => fields.map((field) => ({ ...field, isOptional: false }))],
  ["Pick", (fields, keys) => fields.filter(({ name }) => keys.has(name))],
  ["Omit", (fields, keys) => fields.filter(({ name }) => !keys.has(name))],
]);
