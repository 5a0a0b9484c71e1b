// The host keeps nothing between requests, so each step runs the cipher anew. Most modes can start from their last
// whole block. The others start from the beginning.
import type { StringDecoder } from "node:string_decoder";
import { ask, builtIn } from "../../kit.js";
import { toBuffer } from "../../node/conventions.js";
import { coded } from "../../node/errors.js";
import { concat } from "../../web/bytes.js";
import type { CipherResult, CipherSettings, Data } from "../contract.js";
import { BLOCK, toBigInt, toBytes } from "../shared.js";
import { chunkOf, copyOf, secretOf } from "./data.js";
import { Transform, type Done } from "./lazy-stream.js";

interface Options {
  authTagLength?: number;
  encoding?: unknown;
}

const asBytes = (data: Data) => (typeof data === "string" ? new TextEncoder().encode(data) : data);
const wrongState = (operation: string) =>
  coded(Error, "ERR_CRYPTO_INVALID_STATE", `Invalid state for operation ${operation}`);

class CipherBase extends Transform {
  readonly #settings: CipherSettings;
  readonly #mode: string;
  #input: Uint8Array[] = [];
  /** How much of the output for `#input` has been returned. */
  #given = 0;
  #isFinished = false;
  #authTag: Uint8Array | undefined;
  #decoder: StringDecoder | undefined;

  constructor(isDecrypting: boolean, algorithm: string, key: unknown, iv: unknown, options?: Options) {
    super(options);
    this.#settings = {
      algorithm,
      isDecrypting,
      key: secretOf(key, options?.encoding),
      iv: iv === null ? null : copyOf(iv, "iv"),
      authTagLength: options?.authTagLength,
    };
    this.#run([], false);
    this.#mode = (ask("crypto.cipherInfo", algorithm) as { mode: string }).mode;
  }

  update(data: unknown, inputEncoding?: unknown, outputEncoding?: unknown): Buffer | string {
    if (this.#isFinished) throw new Error("Trying to add data in unsupported state");
    const input = [...this.#input, asBytes(chunkOf(data, inputEncoding))];
    const [output] = this.#run(input, false);
    this.#input = input;
    this.#given += output.length;
    this.#advance(output);
    return this.#encode(output, outputEncoding, "write");
  }

  final(encoding?: unknown): Buffer | string {
    if (this.#isFinished) throw wrongState("final");
    this.#isFinished = true;
    const [output, authTag] = this.#run(this.#input.splice(0), true);
    this.#authTag = authTag;
    return this.#encode(output, encoding, "end");
  }

  setAutoPadding(isPadded?: unknown): this {
    if (this.#isFinished) throw wrongState("setAutoPadding");
    this.#settings.isUnpadded = !isPadded;
    return this;
  }

  setAAD(data: unknown, options?: Options): this {
    if (this.#input.some(({ length }) => length > 0)) throw wrongState("setAAD");
    return this.#change("setAAD", {
      aad: [...(this.#settings.aad ?? []), copyOf(data, "aadbuf", options?.encoding)],
    });
  }

  setAuthTag(tag: unknown, encoding?: unknown): this {
    if (this.#settings.authTag) throw wrongState("setAuthTag");
    return this.#change("setAuthTag", { authTag: asBytes(copyOf(tag, "buffer", encoding)) });
  }

  getAuthTag(): Buffer {
    if (!this.#authTag) throw wrongState("getAuthTag");
    return Buffer.from(this.#authTag);
  }

  _transform(chunk: unknown, encoding: unknown, done: Done): void {
    done(null, this.update(chunk, encoding));
  }

  _flush(done: Done): void {
    try {
      this.push(this.final());
    } catch (error) {
      done(error);
      return;
    }
    done();
  }

  #run(input: Uint8Array[], isFinal: boolean, settings = this.#settings): CipherResult {
    return ask("crypto.cipher", settings, input, this.#given, isFinal) as CipherResult;
  }

  /** Keeps the change if the host accepts it. */
  #change(operation: string, change: Partial<CipherSettings>): this {
    if (this.#isFinished) throw wrongState(operation);
    this.#run([], false, { ...this.#settings, ...change });
    Object.assign(this.#settings, change);
    return this;
  }

  /** Forgets the whole blocks whose output has been returned. */
  #advance(output: Uint8Array): void {
    const settings = this.#settings;
    const done = this.#given - (this.#given % BLOCK);
    if (done === 0 || !["cbc", "ecb", "ctr"].includes(this.#mode)) return;
    const input = concat(this.#input);
    if (this.#mode === "cbc")
      settings.iv = (settings.isDecrypting ? input : output).slice(done - BLOCK, done);
    if (this.#mode === "ctr")
      settings.iv = toBytes(toBigInt(asBytes(settings.iv ?? "")) + BigInt(done / BLOCK), BLOCK);
    this.#input = [input.slice(done)];
    this.#given -= done;
  }

  #encode(output: Uint8Array, encoding: unknown, step: "write" | "end"): Buffer | string {
    if (!encoding || encoding === "buffer") return toBuffer(output);
    const { StringDecoder: Decoder } = builtIn("string_decoder") as { StringDecoder: typeof StringDecoder };
    const decoder = new Decoder(encoding as BufferEncoding);
    this.#decoder ??= decoder;
    if (Reflect.get(decoder, "encoding") !== Reflect.get(this.#decoder, "encoding"))
      throw new Error("Cannot change encoding");
    return this.#decoder[step](toBuffer(output));
  }
}

export class Cipheriv extends CipherBase {
  constructor(algorithm: string, key: unknown, iv: unknown, options?: Options) {
    super(false, algorithm, key, iv, options);
  }
}

export class Decipheriv extends CipherBase {
  constructor(algorithm: string, key: unknown, iv: unknown, options?: Options) {
    super(true, algorithm, key, iv, options);
  }
}
