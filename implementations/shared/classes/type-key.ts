import type { ValueType } from "./model.js";

const NUMBER = /^(double|float|decimal|int|long|short|byte|unsigned.*|.*Integer)$/;
const TEXT = /^(string|normalizedString|token|language|anyURI|Name|NCName|ID|IDREF|NMTOKEN)$/;

/** Equal for the types that the same parameter could take. */
export function typeKey({ xsd, name, isMany }: ValueType): string | undefined {
  let key = xsd ?? name?.split(/[.$]/).at(-1);
  if (xsd !== undefined && NUMBER.test(xsd)) key = "double";
  else if (xsd !== undefined && TEXT.test(xsd)) key = "string";
  return key !== undefined && isMany ? `${key}[]` : key;
}

/** An xsd:integer can arrive as a number or as a bigint. */
export const fits = (wanted: string, given: string | undefined): boolean =>
  given === wanted || given?.replace(/^integer/, "double") === wanted;
