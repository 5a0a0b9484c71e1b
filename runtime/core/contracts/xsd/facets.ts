import type { Reporter } from "../../monitor/monitor.js";
import type { XmlElement } from "../../xml/element.js";
import type { Bound, DataType, Facets, ResolvedType, ScalarType } from "../contract.js";
import { quote } from "../describe.js";
import { attribute, childrenNamed, invalid } from "../xml-names.js";
import { PatternFault, type Patterns } from "./pattern.js";

/** What all the restrictions of one contract share. */
export interface FacetContext {
  readonly monitor: Reporter;
  readonly patterns: Patterns;
}

const LOWER = ["minInclusive", "minExclusive"];
const UPPER = ["maxInclusive", "maxExclusive"];
const LENGTHS = ["length", "minLength", "maxLength"];
const DIGITS = ["totalDigits", "fractionDigits"];
const ALL = [...LOWER, ...UPPER, ...LENGTHS, ...DIGITS, "enumeration", "pattern"];
const NUMERIC = [...LOWER, ...UPPER, ...DIGITS, "enumeration"];
const KEEPS_SPACES = ["string", "normalizedString", "anySimpleType"];

/** The facets that each kind of value can be held to. */
const CHECKED: Partial<Record<ResolvedType["kind"], readonly string[]>> = {
  string: [...LENGTHS, "pattern"],
  bytes: LENGTHS,
  array: LENGTHS,
  int: NUMERIC,
  long: NUMERIC,
  bigint: NUMERIC,
  decimal: NUMERIC,
  double: [...LOWER, ...UPPER, "enumeration"],
};

function valueOf(facet: XmlElement, form: RegExp, wanted: string): string {
  const text = attribute(facet, "value") ?? "";
  if (text.length <= 400 && form.test(text)) return text;
  throw invalid(facet, `${quote(text)} is not ${wanted}.`, "Correct the value.");
}

const integerIn = (facet: XmlElement) => BigInt(valueOf(facet, /^[+-]?\d{1,100}$/, "a whole number"));
const countIn = (facet: XmlElement) => Number(valueOf(facet, /^\+?\d+$/, "a count"));
const numberIn = (facet: XmlElement) =>
  valueOf(facet, /^([+-]?((\d+\.?\d*|\.\d+)([eE][+-]?\d{1,4})?|INF)|NaN)$/, "a number");
const isExclusive = (facet: XmlElement) => facet.name.endsWith("Exclusive");
const boundIn = (facet: XmlElement): Bound => ({ value: numberIn(facet), isExclusive: isExclusive(facet) });

function leaveUnchecked(facet: XmlElement, what: string, monitor: Reporter): void {
  const remedy = "Check it in the component.";
  monitor.warning(
    "UnsupportedSchemaConstruct",
    facet.location,
    `${what}, so values are not held to it.`,
    remedy,
  );
}

/** The patterns of one restriction are alternatives, so one that cannot be checked lets everything pass. */
function patternsIn(
  facets: readonly XmlElement[],
  { monitor, patterns }: FacetContext,
): NonNullable<Facets["patterns"]> {
  const [first] = facets;
  if (first === undefined) return [];
  const written = facets.map(({ attributes }) => attributes.get("value") ?? "").join("|");
  try {
    return [{ written, re2: patterns.toRe2(written) }];
  } catch (error) {
    if (!(error instanceof PatternFault)) throw error;
    leaveUnchecked(first, `The pattern ${quote(written)} ${error.message}`, monitor);
    return [];
  }
}

function facetsOf(inherited: Facets, given: readonly XmlElement[], context: FacetContext): Facets {
  const facets: { -readonly [Key in keyof Facets]: Facets[Key] } = { ...inherited };
  for (const facet of given) {
    const { name } = facet;
    if (name === "length" || name === "minLength") facets.minLength = countIn(facet);
    if (name === "length" || name === "maxLength") facets.maxLength = countIn(facet);
    if (name === "totalDigits" || name === "fractionDigits") facets[name] = countIn(facet);
    if (LOWER.includes(name)) facets.lower = boundIn(facet);
    if (UPPER.includes(name)) facets.upper = boundIn(facet);
  }
  const named = (name: string) => given.filter((facet) => facet.name === name);
  const patterns = patternsIn(named("pattern"), context);
  if (patterns.length > 0) facets.patterns = [...(inherited.patterns ?? []), ...patterns];
  if (named("enumeration").length > 0) facets.among = named("enumeration").map(numberIn);
  return facets;
}

function bounded(base: ScalarType, restriction: XmlElement): ScalarType {
  let { min, max } = base;
  for (const facet of childrenNamed(restriction, ...LOWER))
    min = integerIn(facet) + (isExclusive(facet) ? 1n : 0n);
  for (const facet of childrenNamed(restriction, ...UPPER))
    max = integerIn(facet) - (isExclusive(facet) ? 1n : 0n);
  return { ...base, min, max };
}

/** Applies a restriction's facets, with a warning for each that a contract cannot hold. */
export function restrict(base: ResolvedType, restriction: XmlElement, context: FacetContext): DataType {
  const listed = childrenNamed(restriction, "enumeration");
  const kind = base.kind === "enum" ? (typeof base.values[0] === "string" ? "string" : "int") : base.kind;
  if (listed.length > 0 && kind === "string")
    return { kind: "enum", values: listed.map((facet) => facet.attributes.get("value") ?? "") };
  if (listed.length > 0 && kind === "int")
    return { kind: "enum", values: listed.map((facet) => Number(integerIn(facet))) };
  // The base's own warning says that nothing is checked.
  if (base.kind === "any") return base;
  const checked = CHECKED[base.kind] ?? [];
  const unchecked = childrenNamed(restriction, ...ALL).find(({ name }) => !checked.includes(name));
  if (unchecked)
    leaveUnchecked(unchecked, `<${unchecked.name}> is not supported on this type`, context.monitor);
  if (checked.length === 0) return base;
  const isInteger = base.kind === "int" || base.kind === "long" || base.kind === "bigint";
  const type = isInteger ? bounded(base, restriction) : (base as ScalarType);
  const given = childrenNamed(restriction, ...checked).filter(
    ({ name }) => !isInteger || ![...LOWER, ...UPPER].includes(name),
  );
  const [spaces] = childrenNamed(restriction, "whiteSpace");
  const isCollapsed =
    type.kind === "string" &&
    (spaces ? attribute(spaces, "value") === "collapse" : !KEEPS_SPACES.includes(type.xsd ?? "string"));
  if (given.length === 0 && !(isCollapsed && spaces)) return type;
  return {
    ...type,
    facets: facetsOf({ ...type.facets, ...(isCollapsed && { isCollapsed }) }, given, context),
  };
}
