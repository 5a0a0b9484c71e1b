import type { XmlElement } from "../../xml/element.js";
import type { DataType, ResolvedType, ScalarType } from "../contract.js";
import { attribute, childrenNamed, invalid } from "../xml-names.js";

function integerIn(facet: XmlElement): bigint {
  const text = attribute(facet, "value") ?? "";
  if (/^[+-]?\d{1,100}$/.test(text)) return BigInt(text);
  throw invalid(facet, `"${text}" is not a whole number.`, "Correct the value.");
}

function bounded(base: ScalarType, restriction: XmlElement): ScalarType {
  let { min, max } = base;
  for (const facet of childrenNamed(restriction, "minInclusive", "minExclusive"))
    min = integerIn(facet) + (facet.name === "minExclusive" ? 1n : 0n);
  for (const facet of childrenNamed(restriction, "maxInclusive", "maxExclusive"))
    max = integerIn(facet) - (facet.name === "maxExclusive" ? 1n : 0n);
  return { ...base, min, max };
}

/** Applies the facets that a contract can hold: enumerations of strings and ints, and the bounds of integers. */
export function restrict(base: ResolvedType, restriction: XmlElement): DataType {
  const listed = childrenNamed(restriction, "enumeration");
  const kind = base.kind === "enum" ? (typeof base.values[0] === "string" ? "string" : "int") : base.kind;
  if (listed.length > 0 && kind === "string")
    return { kind: "enum", values: listed.map((facet) => facet.attributes.get("value") ?? "") };
  if (listed.length > 0 && kind === "int")
    return { kind: "enum", values: listed.map((facet) => Number(integerIn(facet))) };
  return base.kind === "int" || base.kind === "long" || base.kind === "bigint"
    ? bounded(base, restriction)
    : base;
}
