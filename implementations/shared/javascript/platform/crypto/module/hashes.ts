// The host keeps nothing between requests, so a hash holds its input until the digest is asked for.
import { ask } from "../../kit.js";
import { toBuffer, toData } from "../../node/conventions.js";
import { checkType, coded, wrongValue } from "../../node/errors.js";
import type { Data } from "../contract.js";
import { chunkOf, secretOf } from "./data.js";
import { Transform, type Done } from "./lazy-stream.js";

interface Options {
  outputLength?: unknown;
  encoding?: unknown;
}

const finalized = () => coded(Error, "ERR_CRYPTO_HASH_FINALIZED", "Digest already called");

/** `detail` is a hash's output length, or an HMAC's key. */
function digest(
  request: string,
  algorithm: unknown,
  chunks: Data[],
  encoding: unknown,
  detail?: unknown,
): Buffer | string {
  const result = ask(request, algorithm, chunks, encoding, detail);
  return typeof result === "string" ? result : toBuffer(result);
}

export class Hash extends Transform {
  readonly #algorithm: unknown;
  readonly #outputLength: unknown;
  #chunks: Data[] | undefined = [];

  constructor(algorithm: unknown, options?: Options) {
    super(options);
    this.#algorithm = algorithm;
    this.#outputLength = options?.outputLength;
    ask("crypto.hash", algorithm, [], "hex", this.#outputLength);
  }

  update(data: unknown, encoding?: unknown): this {
    if (!this.#chunks) throw finalized();
    this.#chunks.push(chunkOf(data, encoding));
    return this;
  }

  digest(encoding?: unknown): Buffer | string {
    const chunks = this.#chunks;
    if (!chunks) throw finalized();
    this.#chunks = undefined;
    return digest("crypto.hash", this.#algorithm, chunks, encoding, this.#outputLength);
  }

  copy(options?: Options): Hash {
    if (!this.#chunks) throw finalized();
    const copy = new Hash(this.#algorithm, options);
    copy.#chunks = [...this.#chunks];
    return copy;
  }

  _transform(chunk: unknown, encoding: unknown, done: Done): void {
    this.update(chunk, encoding);
    done();
  }

  /** As in Node, `digest` still works after this. */
  _flush(done: Done): void {
    if (this.#chunks)
      done(null, digest("crypto.hash", this.#algorithm, this.#chunks, undefined, this.#outputLength));
    else done(finalized());
  }
}

export class Hmac extends Transform {
  readonly #algorithm: unknown;
  readonly #key: Data;
  #chunks: Data[] | undefined = [];

  constructor(algorithm: unknown, key: unknown, options?: Options) {
    super(options);
    this.#algorithm = algorithm;
    this.#key = secretOf(key, options?.encoding);
    ask("crypto.hmac", algorithm, [], "hex", "");
  }

  update(data: unknown, encoding?: unknown): this {
    if (!this.#chunks) throw finalized();
    this.#chunks.push(chunkOf(data, encoding));
    return this;
  }

  /** As in Node, a second digest is empty. */
  digest(encoding?: unknown): Buffer | string {
    const chunks = this.#chunks;
    this.#chunks = undefined;
    if (chunks) return digest("crypto.hmac", this.#algorithm, chunks, encoding, this.#key);
    return encoding && encoding !== "buffer" ? "" : Buffer.alloc(0);
  }

  _transform(chunk: unknown, encoding: unknown, done: Done): void {
    this.update(chunk, encoding);
    done();
  }

  _flush(done: Done): void {
    done(null, this.digest());
  }
}

export function hash(algorithm: unknown, data: unknown, encoding: unknown = "hex"): Buffer | string {
  checkType(encoding, "outputEncoding", "string");
  const result = digest("crypto.hash", algorithm, [toData(data, "input")], encoding);
  if (typeof result !== "string" && !/^buffer$/i.test(encoding as string))
    throw wrongValue("outputEncoding", encoding);
  return result;
}
