// Node's `crypto` module.
import { ask, load } from "../kit.js";
import { toBuffer, toData, withCallback } from "../node/conventions.js";
import { unavailable } from "../node/exports.js";
import { wrongType } from "../node/errors.js";
import { viewOf } from "../web/bytes.js";
import { Cipheriv, Decipheriv } from "./module/ciphers.js";
import { secretOf } from "./module/data.js";
import { hash, Hash, Hmac } from "./module/hashes.js";
import {
  createPrivateKey,
  createPublicKey,
  createSecretKey,
  generateKeyPair,
  generateKeyPairSync,
  generateKeySync,
  KeyObject,
} from "./module/keys.js";
import { diffieHellman, ECDH, rsa, sign, Sign, verify, Verify } from "./module/public-key.js";
import { randomBytes, randomFillSync, randomInt } from "./module/random.js";

const LACKING = `checkPrime checkPrimeSync generatePrime generatePrimeSync createDiffieHellman createDiffieHellmanGroup
  getDiffieHellman DiffieHellman DiffieHellmanGroup Certificate X509Certificate setEngine setFips secureHeapUsed`;

const factory =
  <Args extends unknown[]>(Class: new (...args: Args) => object) =>
  (...args: Args) =>
    new Class(...args);

const webcrypto = () => load("crypto/web").crypto as Crypto;

const pbkdf2Sync = (password: unknown, salt: unknown, rounds: unknown, length: unknown, digest: unknown) =>
  toBuffer(ask("crypto.pbkdf2", toData(password, "password"), toData(salt, "salt"), rounds, length, digest));

const hkdfSync = (digest: unknown, key: unknown, salt: unknown, info: unknown, length: unknown) =>
  (
    ask(
      "crypto.hkdf",
      digest,
      secretOf(key),
      toData(salt, "salt"),
      toData(info, "info"),
      length,
    ) as Uint8Array
  ).buffer;

const scryptSync = (password: unknown, salt: unknown, length: unknown, options: unknown) =>
  toBuffer(ask("crypto.scrypt", toData(password, "password"), toData(salt, "salt"), length, options));

function timingSafeEqual(a: unknown, b: unknown): unknown {
  const [first, second] = [viewOf(a), viewOf(b)];
  if (first && second) return ask("crypto.equal", first, second);
  throw wrongType(
    first ? "buf2" : "buf1",
    "an instance of ArrayBuffer, Buffer, TypedArray, or DataView",
    first ? b : a,
  );
}

export const crypto: object = {
  ...unavailable(
    "crypto",
    LACKING,
    "Do this work in a trusted class or a host service, and reach it through a reference.",
  ),
  Hash,
  Hmac,
  Sign,
  Verify,
  Cipheriv,
  Decipheriv,
  ECDH,
  KeyObject,
  createHash: factory(Hash),
  createHmac: factory(Hmac),
  createSign: factory(Sign),
  createVerify: factory(Verify),
  createCipheriv: factory(Cipheriv),
  createDecipheriv: factory(Decipheriv),
  createECDH: factory(ECDH),
  createSecretKey,
  createPublicKey,
  createPrivateKey,
  generateKeySync,
  generateKey: withCallback(generateKeySync),
  generateKeyPairSync,
  generateKeyPair,
  hash,
  sign,
  verify,
  diffieHellman,
  publicEncrypt: rsa("publicEncrypt"),
  publicDecrypt: rsa("publicDecrypt"),
  privateEncrypt: rsa("privateEncrypt"),
  privateDecrypt: rsa("privateDecrypt"),
  pbkdf2Sync,
  pbkdf2: withCallback(pbkdf2Sync),
  hkdfSync,
  hkdf: withCallback(hkdfSync),
  scryptSync,
  scrypt: withCallback(scryptSync),
  timingSafeEqual,
  randomBytes,
  pseudoRandomBytes: randomBytes,
  prng: randomBytes,
  rng: randomBytes,
  randomFillSync,
  randomFill: withCallback(randomFillSync),
  randomInt,
  randomUUID: () => ask("crypto.randomUUID"),
  getRandomValues: (array: Uint8Array) => webcrypto().getRandomValues(array),
  getHashes: () => ask("crypto.hashes"),
  getCiphers: () => ask("crypto.ciphers"),
  getCurves: () => ask("crypto.curves"),
  getCipherInfo: (name: unknown) => ask("crypto.cipherInfo", name),
  getFips: () => 0,
  constants: {
    RSA_PKCS1_PADDING: 1,
    RSA_NO_PADDING: 3,
    RSA_PKCS1_OAEP_PADDING: 4,
    RSA_X931_PADDING: 5,
    RSA_PKCS1_PSS_PADDING: 6,
    RSA_PSS_SALTLEN_DIGEST: -1,
    RSA_PSS_SALTLEN_MAX_SIGN: -2,
    RSA_PSS_SALTLEN_AUTO: -2,
    POINT_CONVERSION_COMPRESSED: 2,
    POINT_CONVERSION_UNCOMPRESSED: 4,
    POINT_CONVERSION_HYBRID: 6,
  },
  get webcrypto() {
    return webcrypto();
  },
  get subtle() {
    return webcrypto().subtle;
  },
};
