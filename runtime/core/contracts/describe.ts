import type { Choice, DataType, Facets, ScalarKind } from "./contract.js";

const MAX_LISTED = 8;
const MAX_QUOTED = 40;

export const PASSABLES = {
  function: "a function",
  object: "a handle to an object",
  service: "a service reference",
  stream: "a stream",
};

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

function describeFacets(facets: Facets | undefined): string {
  const {
    minLength,
    maxLength,
    lower,
    upper,
    totalDigits,
    fractionDigits,
    patterns = [],
    among,
  } = facets ?? {};
  const demands = [
    minLength ? `a length of at least ${minLength}` : "",
    maxLength === undefined ? "" : `a length of at most ${maxLength}`,
    lower ? `a value ${lower.isExclusive ? "above" : "of at least"} ${lower.value}` : "",
    upper ? `a value ${upper.isExclusive ? "below" : "of at most"} ${upper.value}` : "",
    totalDigits === undefined ? "" : `at most ${totalDigits} digits`,
    fractionDigits === undefined ? "" : `at most ${fractionDigits} digits after the point`,
    among ? `the value ${either(among, String)}` : "",
    ...patterns.slice(0, MAX_LISTED).map(({ written }) => `the pattern ${quote(written)}`),
  ].filter(Boolean);
  return demands.length === 0 ? "" : ` with ${demands.join(" and ")}`;
}

function describeChoice({ branches, isRequired }: Choice): string {
  const options = either(
    branches,
    ([first = "", ...more]) => quote(first) + (more.length > 0 ? " and its group" : ""),
  );
  return `a record with ${isRequired ? "exactly" : "at most"} one of ${options}`;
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
    case "handle":
      return PASSABLES[type.form];
    case "stream":
    case "record":
    case "set":
    case "map":
      return `a ${type.kind}`;
    default: {
      const from = type.min === undefined ? "" : ` from ${type.min}`;
      const to = type.max === undefined ? "" : ` up to ${type.max}`;
      return SCALARS[type.kind] + from + to;
    }
  }
}

/** What a value was held to. Undefined where nothing at all was expected. */
export type Demand = DataType | ({ readonly kind: "choice" } & Choice) | undefined;

export function describeDemand(demand: Demand): string {
  if (demand === undefined) return "nothing";
  if (demand.kind === "choice") return describeChoice(demand);
  return describeType(demand) + ("facets" in demand ? describeFacets(demand.facets) : "");
}
