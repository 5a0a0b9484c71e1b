import type { DataType, ScalarKind } from "./contract.js";

const MAX_LISTED = 8;
const MAX_QUOTED = 40;

const SCALARS: Record<ScalarKind, string> = {
  boolean: "a boolean",
  string: "a string",
  number: "a number",
  int: "an int",
  long: "a long",
  double: "a double",
  decimal: "a decimal",
  bigint: "a bigint",
  date: "a date",
  bytes: "bytes",
};

export const quote = (text: string): string =>
  JSON.stringify(text.length > MAX_QUOTED ? `${text.slice(0, MAX_QUOTED)}...` : text);

function either<Item>(items: readonly Item[], show: (item: Item) => string): string {
  const shown = items.slice(0, MAX_LISTED).map(show).join(" or ");
  return items.length > MAX_LISTED ? `${shown} or one of ${items.length - MAX_LISTED} more` : shown;
}

/** Completes "the contract expects ...". */
export function describeType(type: DataType): string {
  switch (type.kind) {
    case "any":
      return "any value";
    case "null":
      return "null";
    case "named":
      return type.name.replace(/^\{[^}]*\}/, "");
    case "nullable":
      return `${describeType(type.type)} or null`;
    case "enum":
      return either(type.values, (value) => (typeof value === "string" ? quote(value) : String(value)));
    case "union":
      return either(type.options, describeType);
    case "tuple":
      return `an array of ${type.items.length} items`;
    case "array":
      return "an array";
    case "record":
    case "set":
    case "map":
      return `a ${type.kind}`;
    default: {
      const from = type.min === undefined ? "" : ` from ${type.min}`;
      return SCALARS[type.kind] + from + (type.max === undefined ? "" : ` up to ${type.max}`);
    }
  }
}
