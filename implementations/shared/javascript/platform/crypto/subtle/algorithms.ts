// Which algorithms there are, and what each operation needs to be told about them.
import { toText } from "../../objects.js";
import { viewOf } from "../../web/bytes.js";
import { coded, isReference } from "../../web/idl.js";

export interface Algorithm {
  name: string;
  hash?: { name: string };
  length?: number;
  namedCurve?: string;
  modulusLength?: number;
  publicExponent?: Uint8Array;
  iv?: Uint8Array;
  counter?: Uint8Array;
  additionalData?: Uint8Array;
  tagLength?: number;
  label?: Uint8Array;
  saltLength?: number;
  salt?: Uint8Array;
  info?: Uint8Array;
  iterations?: number;
  public?: unknown;
}

type Operation = "digest" | "generate" | "import" | "length" | "sign" | "encrypt" | "wrap" | "derive";

export const fault = (name: string, message: string) => new DOMException(message, `${name}Error`);

const RSA = { generate: "modulusLength publicExponent hash", import: "hash" };
const EC = { generate: "namedCurve", import: "namedCurve" };
const AES = { generate: "length", import: "", length: "length" };
const BARE = { generate: "", import: "" };
const KDF = { import: "", length: "" };

/** The members that each operation reads. One that ends in "?" may be missing. */
const MEMBERS: Record<string, Partial<Record<Operation, string>>> = {
  "SHA-1": { digest: "" },
  "SHA-256": { digest: "" },
  "SHA-384": { digest: "" },
  "SHA-512": { digest: "" },
  HMAC: { generate: "hash length?", import: "hash length?", length: "hash length?", sign: "" },
  "AES-GCM": { ...AES, encrypt: "iv additionalData? tagLength?" },
  "AES-CBC": { ...AES, encrypt: "iv" },
  "AES-CTR": { ...AES, encrypt: "counter length" },
  "AES-KW": { ...AES, wrap: "" },
  PBKDF2: { ...KDF, derive: "hash salt iterations" },
  HKDF: { ...KDF, derive: "hash salt info" },
  ECDSA: { ...EC, sign: "hash" },
  ECDH: { ...EC, derive: "public" },
  Ed25519: { ...BARE, sign: "" },
  X25519: { ...BARE, derive: "public" },
  "RSASSA-PKCS1-v1_5": { ...RSA, sign: "" },
  "RSA-PSS": { ...RSA, sign: "saltLength" },
  "RSA-OAEP": { ...RSA, encrypt: "label?" },
};

export const CURVES = new Map([
  ["P-256", "prime256v1"],
  ["P-384", "secp384r1"],
  ["P-521", "secp521r1"],
]);

/** The digest's name in OpenSSL. */
export const digestOf = ({ hash }: Algorithm): string => hash?.name.replace("-", "") ?? "";

export function toSource(value: unknown, name: string): Uint8Array {
  const bytes = viewOf(value);
  if (bytes) return bytes;
  const message = `The ${name} is not instance of ArrayBuffer, Buffer, TypedArray, or DataView.`;
  throw coded(new TypeError(message), "ERR_INVALID_ARG_TYPE");
}

function toMember(name: string, value: unknown): unknown {
  if (name === "public") return value;
  if (name === "hash") return normalize(value, "digest");
  if (name === "namedCurve") {
    if (!CURVES.has(toText(value))) throw fault("NotSupported", "Unrecognized namedCurve");
    return toText(value);
  }
  if (!/length|iterations/i.test(name)) return toSource(value, name);
  const number = Math.trunc(Number(value));
  if (number >= 0 && number < 2 ** 32) return number;
  throw coded(new TypeError(`The ${name} is outside the expected range.`), "ERR_OUT_OF_RANGE");
}

export function normalize(value: unknown, operation: Operation): Algorithm {
  const given = isReference(value) ? value : { name: toText(value) };
  const read = (member: string) => {
    if (given[member] !== undefined) return given[member];
    throw coded(new TypeError(`The algorithm's '${member}' is required.`), "ERR_MISSING_OPTION");
  };
  const wanted = toText(read("name")).toUpperCase();
  const name = Object.keys(MEMBERS).find((known) => known.toUpperCase() === wanted) ?? "";
  const members = MEMBERS[name]?.[operation] ?? (operation === "wrap" ? MEMBERS[name]?.encrypt : undefined);
  if (members === undefined) throw fault("NotSupported", "Unrecognized algorithm name");
  const algorithm: Algorithm & Record<string, unknown> = { name };
  for (const [, member = "", isOptional] of members.matchAll(/(\w+)(\?)?/g))
    if (!isOptional || given[member] !== undefined) algorithm[member] = toMember(member, read(member));
  return algorithm;
}

/** Gives the web's name to what the host throws. A limit of the sandbox keeps its words. */
export function failingAs<Result>(name: "Data" | "Operation", work: () => Result): Result {
  try {
    return work();
  } catch (cause) {
    if (!(cause instanceof Error) || cause instanceof DOMException || cause.name === "InternalError")
      throw cause;
    const usual =
      name === "Data" ? "Invalid keyData" : "The operation failed for an operation-specific reason";
    const message = cause.message.includes("A sandbox") ? cause.message : usual;
    throw Object.defineProperty(fault(name, message), "cause", { value: cause, configurable: true });
  }
}
