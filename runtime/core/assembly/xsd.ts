import type { Location } from "../monitor/problem.js";

export interface SimpleType {
  /** What a valid text looks like, for messages. */
  readonly expected: string;
  /** Undefined if the text is not of this type. */
  parse(text: string): unknown;
}

const MAX_INTEGER_DIGITS = 10_000;
const BOOLEANS = new Map(Object.entries({ true: true, 1: true, false: false, 0: false }));
const SPECIAL_FLOATS = new Map(Object.entries({ INF: Infinity, "+INF": Infinity, "-INF": -Infinity, NaN }));
const DATE_TIME = /^(\d{4}-\d\d-\d\d)(T\d\d:\d\d:\d\d(?:\.\d+)?)(Z|[+-]\d\d:\d\d)?$/;

export const parseBoolean = (text: string): boolean | undefined => BOOLEANS.get(text.trim());

export const TEXT: SimpleType = { expected: "text", parse: (text) => text };

/** XSD ignores white space around every type but strings. */
const trimmed = (expected: string, parse: (text: string) => unknown): SimpleType => ({
  expected,
  parse: (text) => parse(text.trim()),
});

function integer(least?: bigint, most?: bigint): SimpleType {
  const range = (least === undefined ? "" : ` from ${least}`) + (most === undefined ? "" : ` up to ${most}`);
  return trimmed(`a whole number${range}`, (text) => {
    if (text.length > MAX_INTEGER_DIGITS || !/^[+-]?\d+$/.test(text)) return undefined;
    const value = BigInt(text);
    if (value < (least ?? value) || value > (most ?? value)) return undefined;
    return Number.isSafeInteger(Number(value)) ? Number(value) : value;
  });
}

const signed = (bits: bigint) => integer(-(2n ** (bits - 1n)), 2n ** (bits - 1n) - 1n);
const unsigned = (bits: bigint) => integer(0n, 2n ** bits - 1n);

const FLOAT = trimmed("a number, such as 1.5, 2e3 or INF", (text) => {
  const isFinite = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text) && Number.isFinite(Number(text));
  return isFinite ? Number(text) : SPECIAL_FLOATS.get(text);
});

function parseDateTime(text: string): Date | undefined {
  const [, day = "", time = "", zone = "Z"] = DATE_TIME.exec(text) ?? [];
  const date = new Date(day + time + zone);
  // Date would roll 30 February into March.
  const isReal = day !== "" && !Number.isNaN(date.getTime()) && new Date(day).toISOString().startsWith(day);
  return isReal ? date : undefined;
}

function binary(expected: string, encoding: "hex" | "base64"): SimpleType {
  return trimmed(expected, (text) => {
    const digits = encoding === "hex" ? text.toLowerCase() : text.replace(/\s/g, "");
    const bytes = Buffer.from(digits, encoding);
    return bytes.toString(encoding) === digits ? new Uint8Array(bytes) : undefined;
  });
}

const TOKEN = trimmed("text", (text) => text.replace(/[ \t\n\r]+/g, " "));
const TOKENS =
  "token language Name NCName NMTOKEN NMTOKENS ID IDREF IDREFS ENTITY ENTITIES NOTATION QName anyURI " +
  "date time duration gYear gYearMonth gMonth gMonthDay gDay";

/** By local name. */
export const SIMPLE_TYPES: ReadonlyMap<string, SimpleType> = new Map([
  ...Object.entries({
    string: TEXT,
    boolean: trimmed("true or false", parseBoolean),
    int: signed(32n),
    long: signed(64n),
    double: FLOAT,
    float: FLOAT,
    decimal: trimmed("a decimal number, such as 19.90", (text) =>
      /^[+-]?(\d+(\.\d*)?|\.\d+)$/.test(text) ? text : undefined,
    ),
    integer: integer(),
    dateTime: trimmed("a date and time, such as 2025-01-31T09:30:00Z", parseDateTime),
    base64Binary: binary("bytes in base64", "base64"),
    hexBinary: binary("pairs of hexadecimal digits", "hex"),
    short: signed(16n),
    byte: signed(8n),
    unsignedLong: unsigned(64n),
    unsignedInt: unsigned(32n),
    unsignedShort: unsigned(16n),
    unsignedByte: unsigned(8n),
    positiveInteger: integer(1n),
    nonNegativeInteger: integer(0n),
    negativeInteger: integer(undefined, -1n),
    nonPositiveInteger: integer(undefined, 0n),
    normalizedString: { expected: "text", parse: (text: string) => text.replace(/[\t\n\r]/g, " ") },
    anySimpleType: TEXT,
    anyType: TEXT,
  }),
  ...TOKENS.split(" ").map((name) => [name, TOKEN] as const),
]);

/** Its message follows the name of a property. */
export class InvalidValue extends Error {
  constructor(
    fault: string,
    readonly remedy: string,
    readonly location?: Location,
  ) {
    super(fault);
  }
}

/** Throws InvalidValue. */
export function parseSimple(text: string, type: SimpleType, name: string, location?: Location): unknown {
  const value = type.parse(text);
  if (value !== undefined) return value;
  throw new InvalidValue(
    `is "${text.trim()}", which is not a valid ${name}`,
    `Write ${type.expected}.`,
    location,
  );
}
