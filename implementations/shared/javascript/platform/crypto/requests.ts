import type { BinaryToTextEncoding, ECDHKeyFormat, Hash } from "node:crypto";
import { atMost, bytesOf, oneOf, optionsOf, settingOf } from "../arguments.js";
import type { Request } from "../contract.js";
import { dataOf, messageOf, MOST_PARAMETER, nodeCrypto, parameterOf } from "./checks.js";
import { CIPHERS, runCipher } from "./ciphers.js";
import { MOST_RANDOM_BYTES } from "./contract.js";
import { hkdf, pbkdf2, scrypt } from "./derivation.js";
import {
  curveOf,
  CURVES,
  exportKey,
  exportPoint,
  generateKeyPair,
  importKey,
  importPoint,
  keyOf,
  publicKeyOf,
} from "./keys.js";

const RSA_OPERATIONS = ["publicEncrypt", "privateDecrypt", "privateEncrypt", "publicDecrypt"] as const;

function digest(
  hash: Pick<Hash, "digest"> & { update(data: Buffer): unknown },
  chunks: unknown,
  encoding: unknown,
): string | Buffer {
  hash.update(messageOf(chunks));
  return hash.digest(settingOf(encoding) as BinaryToTextEncoding);
}

const signingKey = (key: unknown, options: unknown) => ({
  ...optionsOf(options, ["padding", "saltLength", "dsaEncoding"]),
  key: keyOf(key),
});

const served: Record<string, Request> = {
  "crypto.random"(_, size) {
    atMost(Number(settingOf(size)), MOST_RANDOM_BYTES, "random bytes at a time");
    return nodeCrypto().randomBytes(size as number);
  },
  "crypto.randomInt": (_, min, max) =>
    nodeCrypto().randomInt(settingOf(min) as number, settingOf(max) as number),
  "crypto.randomUUID": () => nodeCrypto().randomUUID(),
  "crypto.equal": (_, a, b) => nodeCrypto().timingSafeEqual(bytesOf(a), bytesOf(b)),

  "crypto.hashes": () => nodeCrypto().getHashes(),
  "crypto.ciphers": () =>
    nodeCrypto()
      .getCiphers()
      .filter((name) => CIPHERS.test(name)),
  "crypto.curves": () => CURVES,
  "crypto.cipherInfo"(_, name) {
    const info = nodeCrypto().getCipherInfo(settingOf(name) as string);
    return info && { ...info };
  },

  "crypto.hash"(_, algorithm, chunks, encoding, outputLength) {
    atMost(Number(settingOf(outputLength)), MOST_PARAMETER, "bytes in a digest");
    const options = { outputLength: settingOf(outputLength) as number };
    return digest(nodeCrypto().createHash(settingOf(algorithm) as string, options), chunks, encoding);
  },
  "crypto.hmac": (_, algorithm, chunks, encoding, key) =>
    digest(nodeCrypto().createHmac(settingOf(algorithm) as string, dataOf(key)), chunks, encoding),
  "crypto.pbkdf2": (_, password, salt, rounds, length, hash) =>
    pbkdf2(password, salt, rounds, length, settingOf(hash)),
  "crypto.hkdf": (_, hash, key, salt, info, length) => hkdf(settingOf(hash), key, salt, info, length),
  "crypto.scrypt": scrypt,
  "crypto.cipher": runCipher,

  "crypto.importKey": (_, type, data, format, form, passphrase) =>
    importKey(type, data, format, settingOf(form), passphrase),
  "crypto.exportKey": (_, key, options) => exportKey(key, options),
  "crypto.importPoint": (_, point, curve) => importPoint(point, curve),
  "crypto.exportPoint": (_, key) => exportPoint(key),
  "crypto.publicKey": (_, key) => publicKeyOf(key),
  "crypto.generateKeyPair": (_, kind, options) => generateKeyPair(settingOf(kind), options),

  "crypto.sign": (_, algorithm, chunks, key, options) =>
    nodeCrypto().sign(settingOf(algorithm) as string, messageOf(chunks), signingKey(key, options)),
  "crypto.verify": (_, algorithm, chunks, key, options, signature) =>
    nodeCrypto().verify(
      settingOf(algorithm) as string,
      messageOf(chunks),
      signingKey(key, options),
      dataOf(signature),
    ),
  "crypto.rsa"(_, operation, data, key, given) {
    const options = optionsOf(given, ["padding", "oaepHash", "oaepLabel"]);
    if (options.oaepLabel !== undefined) options.oaepLabel = parameterOf(options.oaepLabel);
    return nodeCrypto()[oneOf(operation, RSA_OPERATIONS)]({ ...options, key: keyOf(key) }, parameterOf(data));
  },
  "crypto.agree": (_, privateKey, publicKey) =>
    nodeCrypto().diffieHellman({ privateKey: keyOf(privateKey), publicKey: keyOf(publicKey) }),
  /** A fresh private key, unless one is given. Then its public key, or the secret that it shares with `peer`. */
  "crypto.ecdh"(_, curve, privateKey, format, peer) {
    const ecdh = nodeCrypto().createECDH(curveOf(curve));
    if (privateKey === undefined) {
      ecdh.generateKeys();
      return ecdh.getPrivateKey();
    }
    ecdh.setPrivateKey(parameterOf(privateKey));
    return peer === undefined
      ? ecdh.getPublicKey(null, settingOf(format) as ECDHKeyFormat)
      : ecdh.computeSecret(parameterOf(peer));
  },
  "crypto.convertPoint": (_, point, curve, format) =>
    nodeCrypto().ECDH.convertKey(
      parameterOf(point),
      curveOf(curve),
      undefined,
      undefined,
      settingOf(format) as ECDHKeyFormat,
    ),
};

/** Node leaves some failures in OpenSSL's queue, where they would fail a later request, perhaps another tenant's. */
const leavingNoErrors =
  (request: Request): Request =>
  (...args) => {
    try {
      return request(...args);
    } catch (error) {
      // This empties the queue.
      nodeCrypto().randomBytes(1);
      throw error;
    }
  };

export const requests = Object.fromEntries(
  Object.entries(served).map(([name, request]) => [name, leavingNoErrors(request)]),
);
