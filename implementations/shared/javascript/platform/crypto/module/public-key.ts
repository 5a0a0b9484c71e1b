// Signatures, RSA encryption and key agreement.
import { ask } from "../../kit.js";
import { callBack, toBuffer, toData } from "../../node/conventions.js";
import { coded, wrongType } from "../../node/errors.js";
import { pick } from "../../web/idl.js";
import type { Data } from "../contract.js";
import { chunkOf, copyOf, encoded } from "./data.js";
import { asymmetricKey, hasOptions } from "./keys.js";
import { lazyStream, type Done } from "./lazy-stream.js";

function keyWithOptions(input: unknown, type: "public" | "private"): unknown[] {
  if (!input && type === "private")
    throw coded(Error, "ERR_CRYPTO_SIGN_KEY_REQUIRED", "No key provided to sign");
  const options = pick(hasOptions(input) ? input : {}, [
    "padding",
    "saltLength",
    "dsaEncoding",
    "oaepHash",
    "oaepLabel",
  ]);
  return [asymmetricKey(input, type), options];
}

const signChunks = (algorithm: unknown, chunks: Data[], key: unknown) =>
  ask("crypto.sign", algorithm, chunks, ...keyWithOptions(key, "private"));

const verifyChunks = (algorithm: unknown, chunks: Data[], key: unknown, signature: Data) =>
  ask("crypto.verify", algorithm, chunks, ...keyWithOptions(key, "public"), signature);

const nowOrLater = (callback: unknown, work: () => unknown) => {
  if (callback === undefined) return work();
  callBack(callback, () => [work()]);
  return undefined;
};

export const sign = (algorithm: unknown, data: unknown, key: unknown, callback?: unknown): unknown =>
  nowOrLater(callback, () => toBuffer(signChunks(algorithm, [toData(data, "data")], key)));

export const verify = (
  algorithm: unknown,
  data: unknown,
  key: unknown,
  signature: unknown,
  callback?: unknown,
): unknown =>
  nowOrLater(callback, () =>
    verifyChunks(algorithm, [toData(data, "data")], key, toData(signature, "signature")),
  );

const messages = new WeakMap<object, [algorithm: string, chunks: Data[]]>();

function messageOf(signer: object): [algorithm: string, chunks: Data[]] {
  const message = messages.get(signer);
  if (message) return message;
  throw coded(Error, "ERR_CRYPTO_INVALID_STATE", "Not initialised");
}

function takeMessage(signer: object): [algorithm: string, chunks: Data[]] {
  const message = messageOf(signer);
  messages.delete(signer);
  return message;
}

class Signer extends lazyStream("Writable") {
  constructor(algorithm: unknown, options?: unknown) {
    super(options);
    if (typeof algorithm !== "string") throw wrongType("algorithm", "of type string", algorithm);
    ask("crypto.hmac", algorithm, [], "hex", "");
    messages.set(this, [algorithm, []]);
  }

  update(data: unknown, encoding?: unknown): this {
    messageOf(this)[1].push(chunkOf(data, encoding));
    return this;
  }

  _write(chunk: unknown, encoding: unknown, done: Done): void {
    this.update(chunk, encoding);
    done();
  }
}

export class Sign extends Signer {
  sign(key: unknown, encoding?: unknown): Buffer | string {
    return encoded(signChunks(...takeMessage(this), key), encoding);
  }
}

export class Verify extends Signer {
  verify(key: unknown, signature: unknown, encoding?: unknown): unknown {
    return verifyChunks(...takeMessage(this), key, toData(signature, "signature", encoding));
  }
}

export const rsa =
  (operation: string) =>
  (key: unknown, data: unknown): Buffer => {
    const input = toData(data, "buffer", hasOptions(key) && key.encoding);
    return toBuffer(
      ask(
        "crypto.rsa",
        operation,
        input,
        ...keyWithOptions(key, operation.startsWith("public") ? "public" : "private"),
      ),
    );
  };

export const diffieHellman = (
  { privateKey, publicKey }: Record<string, unknown>,
  callback?: unknown,
): unknown =>
  nowOrLater(callback, () =>
    toBuffer(ask("crypto.agree", asymmetricKey(privateKey, "private"), asymmetricKey(publicKey, "public"))),
  );

export class ECDH {
  readonly #curve: unknown;
  #privateKey: Data | undefined;

  constructor(curve: unknown) {
    ask("crypto.ecdh", curve);
    this.#curve = curve;
  }

  static convertKey(
    key: unknown,
    curve: unknown,
    from?: unknown,
    to?: unknown,
    format?: unknown,
  ): Buffer | string {
    return encoded(ask("crypto.convertPoint", toData(key, "key", from), curve, format), to);
  }

  generateKeys(encoding?: unknown, format?: unknown): Buffer | string {
    this.#privateKey = ask("crypto.ecdh", this.#curve) as Uint8Array;
    return this.getPublicKey(encoding, format);
  }

  setPrivateKey(key: unknown, encoding?: unknown): this {
    const privateKey = copyOf(key, "key", encoding);
    ask("crypto.ecdh", this.#curve, privateKey);
    this.#privateKey = privateKey;
    return this;
  }

  getPrivateKey(encoding?: unknown): Buffer | string {
    const key = Buffer.from(this.#key);
    return encoded(key.subarray(key.findIndex(Boolean)), encoding);
  }

  getPublicKey(encoding?: unknown, format?: unknown): Buffer | string {
    return encoded(ask("crypto.ecdh", this.#curve, this.#key, format), encoding);
  }

  computeSecret(peer: unknown, from?: unknown, to?: unknown): Buffer | string {
    return encoded(ask("crypto.ecdh", this.#curve, this.#key, undefined, toData(peer, "key", from)), to);
  }

  get #key(): Data {
    if (this.#privateKey !== undefined) return this.#privateKey;
    throw coded(Error, "ERR_CRYPTO_OPERATION_FAILED", "There is no key yet. Call generateKeys first.");
  }
}
