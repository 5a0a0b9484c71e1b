// Signs, encrypts and derives with the web's keys.
import { ask } from "../../kit.js";
import { concat } from "../../web/bytes.js";
import type { CipherResult, CipherSettings } from "../contract.js";
import { BLOCK, toBigInt, toBytes } from "../shared.js";
import { digestOf, failingAs, fault, type Algorithm } from "./algorithms.js";
import { stateOf, type KeyState } from "./crypto-key.js";

const RSA_PKCS1_PSS_PADDING = 6;
const TAG_LENGTHS = [32, 64, 96, 104, 112, 120, 128];
const KEY_WRAP_IV = new Uint8Array(8).fill(0xa6);

const bytesFrom = (request: string, ...args: unknown[]) =>
  failingAs("Operation", () => ask(request, ...args) as Uint8Array);

export function keyFor(usage: string, algorithm: Algorithm, value: unknown): KeyState {
  const state = stateOf(value);
  if (state.algorithm.name !== algorithm.name || !state.usages.includes(usage))
    throw fault("InvalidAccess", "The requested operation is not valid for the provided key");
  return state;
}

function signing(algorithm: Algorithm, state: KeyState, data: Uint8Array): unknown[] {
  const { name, saltLength } = algorithm;
  const options =
    name === "RSA-PSS" ? { padding: RSA_PKCS1_PSS_PADDING, saltLength } : { dsaEncoding: "ieee-p1363" };
  return [digestOf(algorithm) || digestOf(state.algorithm) || null, [data], state.key, options];
}

export function sign(algorithm: Algorithm, state: KeyState, data: Uint8Array): Uint8Array {
  if (algorithm.name !== "HMAC") return bytesFrom("crypto.sign", ...signing(algorithm, state, data));
  return bytesFrom("crypto.hmac", digestOf(state.algorithm), [data], undefined, state.key.bytes);
}

export function verify(
  algorithm: Algorithm,
  state: KeyState,
  signature: Uint8Array,
  data: Uint8Array,
): unknown {
  if (algorithm.name === "HMAC") {
    const expected = sign(algorithm, state, data);
    return expected.length === signature.length && ask("crypto.equal", expected, signature);
  }
  // Node's `verify` throws for an ECDSA signature of the wrong length, where the web says no.
  const { namedCurve } = state.algorithm;
  if (namedCurve && signature.length !== 2 * Math.ceil(Number(namedCurve.slice(2)) / 8)) return false;
  return failingAs("Operation", () => ask("crypto.verify", ...signing(algorithm, state, data), signature));
}

type RunAes = (
  mode: string,
  data: Uint8Array,
  settings: Pick<CipherSettings, "iv"> & Partial<CipherSettings>,
) => Uint8Array;

/** Only the low `length` bits of the counter count, and they wrap around. OpenSSL's carry on into the rest. */
function counterMode(run: RunAes, { counter, length = 0 }: Algorithm, data: Uint8Array): Uint8Array {
  if (counter?.length !== BLOCK) throw fault("Operation", "algorithm.counter must contain exactly 16 bytes");
  if (length === 0 || length > 128)
    throw fault("Operation", "AES-CTR algorithm.length must be between 1 and 128");
  const period = 1n << BigInt(length);
  if (Math.ceil(data.length / BLOCK) > period)
    throw fault("Operation", "The data is too long for the counter's length");
  const start = toBigInt(counter);
  const untilWrap = Number(period - (start % period)) * BLOCK;
  if (data.length <= untilWrap) return run("ctr", data, { iv: counter });
  return concat([
    run("ctr", data.subarray(0, untilWrap), { iv: counter }),
    run("ctr", data.subarray(untilWrap), { iv: toBytes(start - (start % period), BLOCK) }),
  ]);
}

function galoisMode(run: RunAes, algorithm: Algorithm, data: Uint8Array, isDecrypting: boolean): Uint8Array {
  const { iv = null, additionalData, tagLength = 128 } = algorithm;
  if (!TAG_LENGTHS.includes(tagLength))
    throw fault("Operation", `${tagLength} is not a valid AES-GCM tag length`);
  if (iv && iv.length < 12) throw fault("Operation", "algorithm.iv must contain at least 12 bytes");
  const settings = { iv, aad: additionalData && [additionalData], authTagLength: tagLength / 8 };
  if (!isDecrypting) return run("gcm", data, settings);
  const end = data.length - settings.authTagLength;
  if (end < 0) throw fault("Operation", "The provided data is too small.");
  return run("gcm", data.subarray(0, end), { ...settings, authTag: data.subarray(end) });
}

export function crypt(
  isDecrypting: boolean,
  algorithm: Algorithm,
  state: KeyState,
  data: Uint8Array,
): Uint8Array {
  const { name, iv = null, label } = algorithm;
  const { key } = state;
  if (name === "RSA-OAEP") {
    const options = { oaepHash: digestOf(state.algorithm), oaepLabel: label };
    return bytesFrom("crypto.rsa", isDecrypting ? "privateDecrypt" : "publicEncrypt", data, key, options);
  }
  const run: RunAes = (mode, input, rest) => {
    const cipher = `aes${mode === "wrap" ? "" : "-"}${key.bytes.length * 8}-${mode}`;
    const settings = { ...rest, algorithm: cipher, isDecrypting, key: key.bytes };
    const [output, tag] = failingAs(
      "Operation",
      () => ask("crypto.cipher", settings, [input], 0, true) as CipherResult,
    );
    return tag ? concat([output, tag]) : output;
  };
  if (name === "AES-CTR") return counterMode(run, algorithm, data);
  if (name === "AES-GCM") return galoisMode(run, algorithm, data, isDecrypting);
  return name === "AES-KW" ? run("wrap", data, { iv: KEY_WRAP_IV }) : run("cbc", data, { iv });
}

function agree(algorithm: Algorithm, own: KeyState, length: number | null): Uint8Array {
  const peer = stateOf(algorithm.public);
  if (peer.key.type !== "public") throw fault("InvalidAccess", "algorithm.public must be a public key");
  if (peer.algorithm.name !== own.algorithm.name || peer.algorithm.namedCurve !== own.algorithm.namedCurve)
    throw fault("InvalidAccess", "The public and private keys must be of the same type and curve");
  const secret = bytesFrom("crypto.agree", own.key, peer.key);
  if (length === null) return secret;
  if (length > secret.length * 8) throw fault("Operation", "derived bit length is too small");
  return secret
    .slice(0, Math.ceil(length / 8))
    .map((byte, index) => byte & (0xff00 >> Math.min(8, length - index * 8)));
}

export function derive(algorithm: Algorithm, state: KeyState, length: number | null): Uint8Array {
  const { name, salt, info, iterations } = algorithm;
  const { bytes, type } = state.key;
  if (type !== "secret") return agree(algorithm, state, length);
  if (iterations === 0) throw fault("Operation", "iterations cannot be zero");
  if (length === null) throw fault("Operation", "length cannot be null");
  if (length % 8 !== 0) throw fault("Operation", "length must be a multiple of 8");
  if (length === 0) return new Uint8Array();
  return name === "HKDF"
    ? bytesFrom("crypto.hkdf", digestOf(algorithm), bytes, salt, info, length / 8)
    : bytesFrom("crypto.pbkdf2", bytes, salt, iterations, length / 8, digestOf(algorithm));
}
