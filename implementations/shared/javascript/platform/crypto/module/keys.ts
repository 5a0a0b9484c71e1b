import { ask, load } from "../../kit.js";
import { callBack, inRange, toBuffer, toData } from "../../node/conventions.js";
import { define, isObject, kindOf } from "../../objects.js";
import { wrongType, wrongValue, type Callable } from "../../node/errors.js";
import { viewOf } from "../../web/bytes.js";
import { pick } from "../../web/idl.js";
import type { Key, KeyDetails } from "../contract.js";
import { fillRandomly, keys } from "../shared.js";
import { wrongKeyType } from "./data.js";

type Options = Record<string, unknown>;

const keyOf = (object: KeyObject) => keys.get(object) as Key;

export class KeyObject {
  constructor() {
    throw wrongType("handle", "of type object", undefined);
  }

  static from(key: unknown): KeyObject {
    if (kindOf(key) !== "CryptoKey") throw wrongType("key", "an instance of CryptoKey", key);
    return toKeyObject(keyOf(key as KeyObject));
  }

  get type(): string {
    return keyOf(this).type;
  }

  equals(other: unknown): boolean {
    if (!(other instanceof KeyObject)) throw wrongType("otherKeyObject", "an instance of KeyObject", other);
    // A point may be written in two ways, but a JWK has only one.
    const [a, b] = [this, other]
      .map(keyOf)
      .map((key) =>
        key.kind === "ec" ? Buffer.from(JSON.stringify(exportKey(key, { format: "jwk" }))) : key.bytes,
      );
    return this.type === other.type && a?.length === b?.length && (ask("crypto.equal", a, b) as boolean);
  }

  toCryptoKey(algorithm: unknown, extractable: unknown, usages: unknown): unknown {
    return (load("crypto/subtle").toCryptoKey as Callable)(keyOf(this), algorithm, extractable, usages);
  }

  export(options?: unknown): unknown {
    return exportKey(keyOf(this), options);
  }
}

Object.defineProperty(KeyObject.prototype, Symbol.toStringTag, { value: "KeyObject", configurable: true });

class SecretKeyObject extends KeyObject {
  get symmetricKeySize(): number {
    return keyOf(this).bytes.length;
  }
}

class AsymmetricKeyObject extends KeyObject {
  get asymmetricKeyType(): string | undefined {
    return keyOf(this).kind;
  }

  get asymmetricKeyDetails(): KeyDetails {
    return { ...keyOf(this).details };
  }
}

class PublicKeyObject extends AsymmetricKeyObject {}
class PrivateKeyObject extends AsymmetricKeyObject {}

function toKeyObject(key: Key): KeyObject {
  const { prototype } = { secret: SecretKeyObject, public: PublicKeyObject, private: PrivateKeyObject }[
    key.type
  ];
  const object = Object.create(prototype) as KeyObject;
  keys.set(object, key);
  return object;
}

function exportKey(key: Key, options: unknown): unknown {
  if (!isObject(options) && key.type !== "secret") throw wrongType("options", "of type object", options);
  const exported = ask(
    "crypto.exportKey",
    key,
    pick(options ?? {}, ["format", "type", "cipher", "passphrase"]),
  );
  return exported instanceof Uint8Array ? toBuffer(exported) : exported;
}

/** Whether this is a key with its options, and not the key itself. */
export const hasOptions = (input: unknown): input is Options =>
  isObject(input) && !keys.has(input) && !viewOf(input);

/** Takes a key in any of Node's forms. A private key will do for a public one. */
export function asymmetricKey(input: unknown, type: "public" | "private"): Key {
  const {
    key,
    format = "pem",
    type: form,
    passphrase,
    encoding,
  } = hasOptions(input) ? input : ({ key: input } as Options);
  const known = keys.get(key as object);
  if (known?.type === "private" || known?.type === type) return known;
  if (known) throw wrongKeyType(known.type, type === "public" ? "private or public" : type);
  if (format === "jwk" && !isObject(key)) throw wrongType("key.key", "of type object", key);
  const data = format === "jwk" ? key : toData(key, "key", encoding);
  const secret =
    passphrase === undefined || passphrase === null ? undefined : toData(passphrase, "passphrase", encoding);
  return ask("crypto.importKey", type, data, format, form, secret) as Key;
}

export function createSecretKey(key: unknown, encoding?: unknown): KeyObject {
  const data = toData(key, "key", encoding);
  return toKeyObject({
    type: "secret",
    bytes: typeof data === "string" ? new TextEncoder().encode(data) : new Uint8Array(data),
  });
}

const heldKey = (input: unknown) => keys.get((hasOptions(input) ? input.key : input) as object);

export function createPrivateKey(input: unknown): KeyObject {
  if (heldKey(input))
    throw wrongType(
      "key",
      "of type string or an instance of ArrayBuffer, Buffer, TypedArray, or DataView",
      input,
    );
  return toKeyObject(asymmetricKey(input, "private"));
}

export function createPublicKey(input: unknown): KeyObject {
  const held = heldKey(input);
  if (held && held.type !== "private") throw wrongKeyType(held.type, "private");
  return toKeyObject(held ? (ask("crypto.publicKey", held) as Key) : asymmetricKey(input, "public"));
}

export function generateKeySync(type: unknown, options: unknown): KeyObject {
  if (type !== "hmac" && type !== "aes") throw wrongValue("type", type);
  const { length } = (options ?? {}) as Options;
  if (type === "aes" && length !== 128 && length !== 192 && length !== 256)
    throw wrongValue("options.length", length);
  const bytes = new Uint8Array(inRange(length, "options.length", 8, 2 ** 31 - 1) >> 3);
  return toKeyObject({ type: "secret", bytes: fillRandomly(bytes) });
}

export function generateKeyPairSync(
  type: unknown,
  given?: unknown,
): { publicKey: unknown; privateKey: unknown } {
  const { publicKeyEncoding, privateKeyEncoding, ...options } = (given ?? {}) as Options;
  const [publicKey, privateKey] = ask("crypto.generateKeyPair", type, options) as [Key, Key];
  const encode = (key: Key, encoding: unknown) => (encoding ? exportKey(key, encoding) : toKeyObject(key));
  return {
    publicKey: encode(publicKey, publicKeyEncoding),
    privateKey: encode(privateKey, privateKeyEncoding),
  };
}

export function generateKeyPair(type: unknown, ...rest: unknown[]): void {
  callBack(rest.pop(), () => Object.values(generateKeyPairSync(type, rest[0])));
}

// Its callback gets two keys, of which `util.promisify` would keep only the first.
define(
  generateKeyPair,
  Symbol.for("nodejs.util.promisify.custom"),
  (type: unknown, options: unknown) => new Promise((resolve) => resolve(generateKeyPairSync(type, options))),
  false,
);
