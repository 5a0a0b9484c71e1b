// Generates, imports and exports the web's keys.
import { ask } from "../../kit.js";
import { toText } from "../../objects.js";
import { coded, toDictionary } from "../../web/idl.js";
import type { Key } from "../contract.js";
import { fillRandomly, toBigInt, toBytes } from "../shared.js";
import { CURVES, failingAs, fault, toSource, type Algorithm } from "./algorithms.js";
import { checkUsages, createKey, usagesFor, usagesOf, type CryptoKey, type KeyState } from "./crypto-key.js";

const FORMATS = ["raw", "spki", "pkcs8", "jwk"] as const;
const AES_LENGTHS = [128, 192, 256];

export const OWN_FORMATS = { secret: "raw", public: "spki", private: "pkcs8" } as const;

type Format = (typeof FORMATS)[number];

export function toFormat(value: unknown): Format {
  const format = FORMATS.find((known) => known === toText(value));
  if (format) return format;
  throw coded(
    new TypeError(`'${toText(value)}' is not a valid enum value of type KeyFormat.`),
    "ERR_INVALID_ARG_VALUE",
  );
}

const isKdf = (name: string) => name.includes("KDF");

/** Node's `asymmetricKeyType`, or undefined for a secret key. */
function keyKind(name: string): string | undefined {
  if (name.startsWith("RSA")) return "rsa";
  if (name.startsWith("EC")) return "ec";
  return name.endsWith("25519") ? name.toLowerCase() : undefined;
}

/** The "alg" of a JSON Web Key. */
function jwkAlgorithm({ name, hash, length = 0, namedCurve = "" }: Algorithm): string | undefined {
  const bits = hash?.name.slice(4) ?? "";
  if (name.startsWith("AES")) return `A${length}${name.slice(4)}`;
  if (name === "RSA-OAEP") return bits === "1" ? name : `${name}-${bits}`;
  if (name === "ECDSA") return `ES${namedCurve.slice(2).replace("521", "512")}`;
  if (name === "Ed25519") return name;
  return hash && `${name === "RSA-PSS" ? "P" : name.charAt(0)}S${bits}`;
}

/** The bits in a secret key that is generated or derived. Null leaves that to the derivation. */
export function secretLength({ name, hash, length }: Algorithm): number | null {
  if (isKdf(name)) return null;
  const bits = length ?? (/384|512/.test(hash?.name ?? "") ? 1024 : 512);
  if (name === "HMAC" ? bits === 0 : !AES_LENGTHS.includes(bits))
    throw fault("Operation", "Invalid key length");
  if (bits % 8 !== 0) throw fault("NotSupported", "Unsupported algorithm.length");
  return bits;
}

/** A key's `algorithm`, if the key suits the one that was asked for. */
function describe(key: Key, wanted: Algorithm): Algorithm {
  const { name, hash, namedCurve } = wanted;
  const { modulusLength, publicExponent = 0n } = key.details ?? {};
  if (key.kind !== keyKind(name)) throw fault("Data", "Invalid key type");
  if (key.kind === "rsa") {
    const exponent = toBytes(publicExponent, Math.ceil(publicExponent.toString(16).length / 2));
    return { name, modulusLength, publicExponent: exponent, hash };
  }
  if (namedCurve && CURVES.get(namedCurve) !== key.details?.namedCurve)
    throw fault("Data", "Named curve mismatch");
  if (key.kind || isKdf(name)) return namedCurve ? { name, namedCurve } : { name };
  const length = key.bytes.length * 8;
  if (hash && length === 0) throw fault("Data", "Zero-length key is not supported");
  if (hash ? length !== (wanted.length ?? length) : !AES_LENGTHS.includes(length))
    throw fault("Data", "Invalid key length");
  return hash ? { name, hash, length } : { name, length };
}

export function generateKey(wanted: Algorithm, extractable: boolean, usages: string[]): object {
  const { name, modulusLength, namedCurve, publicExponent } = wanted;
  const create = (key: Key) =>
    createKey({
      key,
      algorithm: describe(key, wanted),
      extractable: extractable || key.type === "public",
      usages: usagesFor(key.type, usages),
    });
  checkUsages(name, usages);
  const kind = keyKind(name);
  if (!kind)
    return create({ type: "secret", bytes: fillRandomly(new Uint8Array((secretLength(wanted) ?? 0) / 8)) });
  const options = {
    modulusLength,
    namedCurve,
    publicExponent: publicExponent && Number(toBigInt(publicExponent)),
  };
  const [publicKey, privateKey] = failingAs(
    "Operation",
    () => ask("crypto.generateKeyPair", kind, options) as Key[],
  ).map(create);
  return { publicKey, privateKey };
}

function fromJwk(
  jwk: Record<string, unknown>,
  wanted: Algorithm,
  extractable: boolean,
  usages: string[],
): Key {
  const { name } = wanted;
  const kind = keyKind(name);
  const { kty, use, ext, key_ops: operations, alg } = jwk;
  if (kty !== (kind === undefined ? "oct" : kind.endsWith("25519") ? "OKP" : kind.toUpperCase()))
    throw fault("Data", 'Invalid JWK "kty" Parameter');
  if (usages.length > 0 && use !== undefined && use !== (usagesOf(name).includes("sign") ? "sig" : "enc"))
    throw fault("Data", 'Invalid JWK "use" Parameter');
  if (operations !== undefined) {
    const allowed = [...(operations as Iterable<unknown>)];
    if (new Set(allowed).size < allowed.length) throw fault("Data", "Duplicate key operation");
    if (usages.some((usage) => !allowed.includes(usage)))
      throw fault("Data", "Key operations and usage mismatch");
  }
  if (ext !== undefined && !ext && extractable)
    throw fault("Data", 'JWK "ext" Parameter and extractable mismatch');
  const key: Key = kind
    ? (ask("crypto.importKey", jwk.d === undefined ? "public" : "private", jwk, "jwk") as Key)
    : { type: "secret", bytes: ask("text.encode", jwk.k, "base64") as Uint8Array };
  const expected = jwkAlgorithm(describe(key, wanted));
  if (alg !== undefined && expected !== undefined && (alg === "EdDSA" ? "Ed25519" : alg) !== expected)
    throw fault("Data", 'JWK "alg" does not match the requested algorithm');
  return key;
}

export function importKey(
  format: Format,
  data: unknown,
  wanted: Algorithm,
  extractable: boolean,
  usages: string[],
): CryptoKey {
  const { name } = wanted;
  const kind = keyKind(name);
  const source = format === "jwk" ? toDictionary(data, "keyData") : toSource(data, "keyData");
  checkUsages(name, usages);
  if (isKdf(name) && extractable) throw fault("Syntax", `${name} keys are not extractable`);
  if (format === "raw" ? kind === "rsa" : format === "jwk" ? isKdf(name) : !kind)
    throw fault("NotSupported", `Unable to import ${name} using ${format} format`);
  const key = failingAs("Data", (): Key => {
    if (!(source instanceof Uint8Array)) return fromJwk(source, wanted, extractable, usages);
    if (!kind) return { type: "secret", bytes: source.slice() };
    if (format === "raw") return ask("crypto.importPoint", source, wanted.namedCurve ?? name) as Key;
    return ask("crypto.importKey", format === "spki" ? "public" : "private", source, "der", format) as Key;
  });
  return createKey({ key, algorithm: describe(key, wanted), extractable, usages });
}

export function exportKey(
  format: Format,
  { key, algorithm, extractable, usages }: KeyState,
): Uint8Array | object {
  const { name } = algorithm;
  if (isKdf(name)) throw fault("NotSupported", `${name} key export is not supported`);
  if (!extractable) throw fault("InvalidAccess", "key is not extractable");
  if (format === "jwk") {
    const alg = name === "ECDSA" ? undefined : jwkAlgorithm(algorithm);
    return {
      key_ops: [...usages],
      ext: true,
      ...(alg && { alg }),
      ...(ask("crypto.exportKey", key, { format }) as object),
    };
  }
  if (format === OWN_FORMATS[key.type]) return key.bytes.slice();
  if (format === "raw" && key.type === "public" && key.kind !== "rsa")
    return ask("crypto.exportPoint", key) as Uint8Array;
  throw fault("NotSupported", `Unable to export ${name} ${key.type} key using ${format} format`);
}
