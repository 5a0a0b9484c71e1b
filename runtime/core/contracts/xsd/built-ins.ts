import { ANY, type DataType, type ScalarKind } from "../contract.js";

const TEXTS =
  "string normalizedString token language Name NCName NMTOKEN ID IDREF ENTITY NOTATION QName anyURI " +
  "anySimpleType time duration gYear gYearMonth gMonth gMonthDay gDay";

const SCALARS: Record<string, readonly [kind: ScalarKind, min?: bigint | undefined, max?: bigint]> = {
  boolean: ["boolean"],
  double: ["double"],
  float: ["double"],
  decimal: ["decimal"],
  dateTime: ["date"],
  date: ["date"],
  base64Binary: ["bytes"],
  hexBinary: ["bytes"],
  int: ["int"],
  short: ["int", -32768n, 32767n],
  byte: ["int", -128n, 127n],
  unsignedShort: ["int", 0n, 65535n],
  unsignedByte: ["int", 0n, 255n],
  long: ["long"],
  unsignedInt: ["long", 0n, 2n ** 32n - 1n],
  unsignedLong: ["bigint", 0n, 2n ** 64n - 1n],
  integer: ["bigint"],
  positiveInteger: ["bigint", 1n],
  nonNegativeInteger: ["bigint", 0n],
  negativeInteger: ["bigint", undefined, -1n],
  nonPositiveInteger: ["bigint", undefined, 0n],
};

/** By local name. */
export const BUILT_IN_TYPES: ReadonlyMap<string, DataType> = new Map<string, DataType>([
  ["anyType", ANY],
  ...Object.entries(SCALARS).map(([xsd, [kind, min, max]]) => [xsd, { kind, xsd, min, max }] as const),
  ...TEXTS.split(" ").map((xsd) => [xsd, { kind: "string", xsd }] as const),
  ...["NMTOKEN", "IDREF", "ENTITY"].map(
    (xsd) =>
      [
        xsd === "ENTITY" ? "ENTITIES" : `${xsd}S`,
        { kind: "array", item: { kind: "string", xsd }, isTextList: true },
      ] as const,
  ),
]);
