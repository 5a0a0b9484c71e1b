import type { JsonWebKey, KeyObject } from "node:crypto";
import { atMost, bytesOf, oneOf, optionsOf, textOf } from "../arguments.js";
import { nodeCrypto, parameterOf } from "./checks.js";
import type { Key } from "./contract.js";
import { MOST_KEY_BITS, plainDer, readPem } from "./key-files.js";

const KINDS = ["rsa", "rsa-pss", "ec", "ed25519", "ed448", "x25519", "x448"];
export const CURVES = ["prime256v1", "secp256k1", "secp384r1", "secp521r1"];
const CURVE_NAMES = [...CURVES, "P-256", "P-384", "P-521"];
const MOST_GENERATED_BITS = 4096;
const MOST_EXPONENT_BITS = 32;
const UNCOMPRESSED = 4;
const JWK_FIELDS = ["kty", "crv", "x", "y", "n", "e", "d", "p", "q", "dp", "dq", "qi"];
const PAIR_OPTIONS = [
  "modulusLength",
  "publicExponent",
  "namedCurve",
  "hashAlgorithm",
  "mgf1HashAlgorithm",
  "saltLength",
];

function checkKind(kind: unknown): void {
  if (!KINDS.includes(kind as string))
    throw new TypeError(`A sandbox has no keys of type ${String(kind)}. Use one of: ${KINDS.join(", ")}.`);
}

export function curveOf(name: unknown): string {
  if (CURVE_NAMES.includes(name as string)) return name as string;
  throw new TypeError(`A sandbox has only these named curves: ${CURVE_NAMES.join(", ")}.`);
}

const derOf = (key: KeyObject) =>
  key.export({ format: "der", type: key.type === "private" ? "pkcs8" : "spki" });

/** Refuses a key that would be slow to use. */
function describe(key: KeyObject): Key {
  const kind = key.asymmetricKeyType;
  checkKind(kind);
  // This comes first, as it throws for a broken key on which Node's other accessors would end the process.
  const bytes = derOf(key);
  const details = { ...key.asymmetricKeyDetails };
  if (kind === "ec") curveOf(details.namedCurve);
  atMost(details.modulusLength ?? 0, MOST_KEY_BITS, "bits in a key");
  atMost(details.publicExponent?.toString(2).length ?? 0, MOST_EXPONENT_BITS, "bits in a public exponent");
  return { type: key.type, bytes, kind, details };
}

function fromDer(given: Buffer, form: unknown, isPrivate: boolean, passphrase?: Buffer): KeyObject {
  const { createPrivateKey, createPublicKey } = nodeCrypto();
  const input = { key: plainDer(given, passphrase), format: "der", type: form as "pkcs1" } as const;
  return isPrivate ? createPrivateKey(input) : createPublicKey(input);
}

function fromJwk(given: unknown, isPrivate: boolean): KeyObject {
  const { createPrivateKey, createPublicKey } = nodeCrypto();
  const key = optionsOf(given, JWK_FIELDS) as JsonWebKey;
  for (const field of Object.values(key))
    if (typeof field === "string")
      atMost((Buffer.byteLength(field, "base64url") - 1) * 8, MOST_KEY_BITS, "bits in a key");
  return (isPrivate ? createPrivateKey : createPublicKey)({ key, format: "jwk" });
}

/** A public key as the web has it: the bare point. */
export function importPoint(point: unknown, curve: unknown): Key {
  const crv = textOf(curve, 100);
  const bytes = parameterOf(point);
  if (!crv.startsWith("P-"))
    return describe(fromJwk({ kty: "OKP", crv, x: bytes.toString("base64url") }, false));
  const name = crv === "P-256" ? "prime256v1" : `secp${crv.slice(2)}r1`;
  const both = (nodeCrypto().ECDH.convertKey(bytes, curveOf(name)) as Buffer).subarray(1);
  const [x, y] = [both.subarray(0, both.length / 2), both.subarray(both.length / 2)].map((half) =>
    half.toString("base64url"),
  );
  return describe(fromJwk({ kty: "EC", crv, x, y }, false));
}

export function exportPoint(key: unknown): Buffer {
  const { x = "", y } = keyOf(key).export({ format: "jwk" });
  const decode = (part: string) => Buffer.from(part, "base64url");
  return Buffer.concat(y === undefined ? [decode(x)] : [Buffer.of(UNCOMPRESSED), decode(x), decode(y)]);
}

export function importKey(
  type: unknown,
  data: unknown,
  format: unknown,
  form: unknown,
  secret: unknown,
): Key {
  const isPrivate = type === "private";
  const passphrase = secret === undefined ? undefined : parameterOf(secret);
  if (oneOf(format, ["pem", "der", "jwk"]) === "jwk") return describe(fromJwk(data, isPrivate));
  if (format === "der") return describe(fromDer(parameterOf(data), form, isPrivate, passphrase));
  const [der, found] = readPem(parameterOf(data).toString("latin1"), isPrivate, passphrase);
  const { X509Certificate } = nodeCrypto();
  return describe(
    found === "x509" ? new X509Certificate(der).publicKey : fromDer(der, found, isPrivate, passphrase),
  );
}

/** A key that the guest has kept, and may have changed. */
export function keyOf(value: unknown): KeyObject {
  const { type, bytes } = value as Key;
  if (type === "secret") return nodeCrypto().createSecretKey(bytesOf(bytes));
  const key = fromDer(bytesOf(bytes), type === "private" ? "pkcs8" : "spki", type === "private");
  describe(key);
  return key;
}

export const publicKeyOf = (key: unknown): Key => describe(nodeCrypto().createPublicKey(keyOf(key)));

export function exportKey(key: unknown, given: unknown): unknown {
  const options = optionsOf(given, ["format", "type", "cipher", "passphrase"]);
  if (options.passphrase !== undefined) options.passphrase = parameterOf(options.passphrase);
  return keyOf(key).export(options as { format: "jwk" });
}

export function generateKeyPair(kind: unknown, given: unknown): [publicKey: Key, privateKey: Key] {
  checkKind(kind);
  const options = optionsOf(given, PAIR_OPTIONS);
  const { modulusLength, publicExponent, namedCurve } = options;
  if (kind === "ec") curveOf(textOf(namedCurve));
  atMost(Number(modulusLength), MOST_GENERATED_BITS, "bits in a generated RSA key");
  // OpenSSL may search for ever for primes that suit any other.
  if (typeof publicExponent === "number" && (publicExponent < 3 || publicExponent % 2 !== 1))
    throw new RangeError("The public exponent must be odd, and at least 3.");
  // Node can deadlock when a fresh KeyObject is read while its job is collected, so the key comes as DER.
  const { privateKey } = nodeCrypto().generateKeyPairSync(kind as "ed25519", {
    ...options,
    publicKeyEncoding: { format: "der", type: "spki" },
    privateKeyEncoding: { format: "der", type: "pkcs8" },
  });
  const key = fromDer(privateKey, "pkcs8", true);
  return [describe(nodeCrypto().createPublicKey(key)), describe(key)];
}
