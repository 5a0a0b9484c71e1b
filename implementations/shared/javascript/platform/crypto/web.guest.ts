import { ask, load } from "../kit.js";
import { kindOf } from "../objects.js";
import { viewOf } from "../web/bytes.js";
import { expose, illegalConstructor, need } from "../web/idl.js";
import { MOST_RANDOM_BYTES } from "./contract.js";

const INTEGER_ARRAY = /^(Big)?(Int|Uint)\d/;

export class Crypto {
  constructor() {
    throw illegalConstructor();
  }

  get subtle(): unknown {
    return load("crypto/subtle").subtle;
  }

  getRandomValues(array: unknown): unknown {
    need(arguments.length, "array");
    const bytes = INTEGER_ARRAY.test(kindOf(array)) && viewOf(array);
    if (!bytes)
      throw new DOMException("The data argument must be an integer-type TypedArray", "TypeMismatchError");
    if (bytes.length > MOST_RANDOM_BYTES)
      throw new DOMException("The requested length exceeds 65,536 bytes", "QuotaExceededError");
    bytes.set(ask("crypto.random", bytes.length) as Uint8Array);
    return array;
  }

  randomUUID(): unknown {
    return ask("crypto.randomUUID");
  }
}

expose({ Crypto });

export const crypto = Object.create(Crypto.prototype) as Crypto;
